"""A message that was exchanged, kept as it is until someone wants to read it."""

from typing import Literal, NamedTuple

from google.protobuf.json_format import MessageToDict
from google.protobuf.message import Message

from controller.model.decisions import CONTROLLER, Exchange, time_of


class Traced(NamedTuple):
    time_ms: int
    node: str
    direction: Literal["to_node", "from_node"]
    body: Message
    peer: str = CONTROLLER

    def exchange(self) -> Exchange:
        fields = MessageToDict(self.body, preserving_proto_field_name=True)
        fields.pop("transaction_id", None)
        return Exchange(
            time=time_of(self.time_ms),
            node=self.node,
            direction=self.direction,
            peer=self.peer,
            message=self.body.DESCRIPTOR.name,
            fields=fields,
        )

    def summary(self) -> str:
        """The message with what it decides, and without times, which differ from run to run."""
        fields = MessageToDict(self.body)
        said = [f"#{fields['cause']}"] if "cause" in fields else []
        said += [
            a.removeprefix("APPLY_ACTION_") for _, a in sorted(fields.get("actions", {}).items())
        ]
        said += [
            "allowed" if each.get("allowed") else "barred" for each in fields.get("accesses", ())
        ]
        return self.body.DESCRIPTOR.name + (f" ({', '.join(said).lower()})" if said else "")
