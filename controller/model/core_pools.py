"""Pools of core nodes, and the kinds of UE that each node is dedicated to."""

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, IPvAnyAddress, PlainSerializer, PlainValidator, model_validator

from controller.model.errors import quoted
from controller.model.identities import Choice, Name, Plmn
from controller.model.resource import Claim, Flag, Integer, Reference, Resource, Tac, Unique, Value

Octet = Annotated[Integer, Field(ge=0, le=255)]


class UsageType(Resource):
    """The operator's name for a UE usage type (TS 29.272 §7.3.202)."""

    name: Name
    value: Octet

    def claims(self) -> Iterator[Claim]:
        yield Claim(("value",), f"value {self.value}")


def _read_usage_type(value: object) -> int | Name:
    if isinstance(value, str):
        return Name(value)
    if type(value) is not int or not 0 <= value <= 255:
        raise ValueError(f"{quoted(value)} is no usage type; write 0 to 255, or a type's name")
    return value


NumberOrName = Annotated[
    int | Name,
    PlainValidator(_read_usage_type, json_schema_input_type=Octet | Name),
    PlainSerializer(lambda value: value if isinstance(value, int) else str(value)),
]


class CoreKind(Choice):
    MME = "mme"
    SGSN = "sgsn"
    AMF = "amf"


class CoreNode(Value):
    """An MME, SGSN or AMF."""

    id: Name
    code: Octet | None = None
    """The MME code, which ends the GUMMEI. For an AMF, the last 8 bits of its AMF id."""
    nri: Annotated[Integer, Field(ge=0, le=1023)] | None = None
    """An SGSN's network resource identifier."""
    address: IPvAnyAddress | None = None
    """Where other core nodes reach it. Without one, a request can only be rerouted to it."""
    usage_types: Unique[NumberOrName] = ()
    weight: Annotated[Integer, Field(ge=1, le=255)] = 100
    """Its relative capacity."""
    default: Flag = False
    """Other pools send it their UEs. If no node is marked, the first is the default."""


class CorePool(Resource):
    """Core nodes that together serve some tracking areas of one PLMN."""

    name: Name
    kind: CoreKind = CoreKind.MME
    plmn: Plmn
    group_id: Annotated[Integer, Field(ge=0, le=0xFFFF)] | None = None
    """The MME group id. For AMFs, the first 16 bits of their AMF ids."""
    tacs: Unique[Tac] = Field(min_length=1)
    """Its tracking areas or, for SGSNs, location areas. Pools may overlap."""
    nodes: tuple[CoreNode, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _nodes_have_identities_of_its_kind(self) -> Self:
        wanted, other = ("nri", "code") if self.kind is CoreKind.SGSN else ("code", "nri")
        if (self.group_id is None) != (self.kind is CoreKind.SGSN):
            raise ValueError("give a group_id for a pool of MMEs or AMFs, and none for SGSNs")
        for index, node in enumerate(self.nodes):
            if getattr(node, wanted) is None or getattr(node, other) is not None:
                raise ValueError(
                    f"nodes[{index}]: give each {self.kind.upper()} its {wanted}, and no {other}"
                )
        return self

    def references(self) -> Iterator[Reference]:
        for index, node in enumerate(self.nodes):
            for position, usage_type in enumerate(node.usage_types):
                if isinstance(usage_type, Name):
                    path = ("nodes", index, "usage_types", position)
                    yield Reference(path, "usage_types", usage_type)

    def claims(self) -> Iterator[Claim]:
        for index, node in enumerate(self.nodes):
            yield Claim(("nodes", index, "id"), f"a node {node.id}")
            if node.nri is None:
                gummei = f"{self.plmn}/{self.group_id}/{node.code}"
                yield Claim(("nodes", index, "code"), f"the {self.kind.upper()} identity {gummei}")
            else:
                yield Claim(("nodes", index, "nri"), f"NRI {node.nri} in pool {self.name}")
            if node.default:
                yield Claim(("nodes", index, "default"), f"the default node of {self.name}")
