"""The `Context` of an xApp in its own process."""

import json
from collections.abc import Mapping
from random import Random
from types import MappingProxyType
from typing import Any, NoReturn

from pydantic import BaseModel

from controller import sdk
from controller.external import v1 as pb
from controller.external.codec import read_ue
from controller.model.errors import parse
from controller.model.network import KINDS, Change


class MirroredContext:
    """A copy of the controller's state. It changes between calls, and never during one."""

    settings: BaseModel

    def __init__(self, welcome: pb.Welcome) -> None:
        self.network, self.now_ms = sdk.Network(), 0
        self.random = Random(welcome.random_seed or None)
        self._ues: dict[str, sdk.Ue] = {}
        self.ues: Mapping[str, sdk.Ue] = MappingProxyType(self._ues)
        self._loads: dict[str, float] = {}
        self._asleep: dict[str, bool] = {}
        self._offsets_db: dict[tuple[str, str], float] = {}
        self._saved: dict[str, Any] = {}

    def load(self, cell: sdk.Cell) -> float:
        return self._loads.get(cell.id, 0.0)

    def is_asleep(self, cell: str) -> bool:
        return self._asleep.get(cell, False)

    def offset_db(self, cell: str, neighbour: str) -> float:
        return self._offsets_db.get((cell, neighbour), 0.0)

    def saved(self, ue: str = "") -> Mapping[str, Any]:
        """Only `on_device_event` saves with a UE, so nothing is kept with one."""
        return MappingProxyType({} if ue else self._saved)

    def secondary_veto(self, ue: sdk.Ue, cell: sdk.Cell) -> NoReturn:
        raise _only_inside("secondary_veto")

    def secondary_bias_db(self, ue: sdk.Ue, cell: sdk.Cell) -> NoReturn:
        raise _only_inside("secondary_bias_db")

    def policies(self, type_id: str) -> NoReturn:
        raise _only_inside("policies")

    def apply(self, changes: pb.Changes) -> None:
        if changes.resources or changes.revision != self.network.revision:
            edits = [self._change_in(each) for each in changes.resources if each.kind in KINDS]
            real = [each for each in edits if each.before or each.after]
            self.network = self.network.after(real, changes.revision)
        self._ues.update((each.id, each) for each in map(read_ue, changes.ues))
        for ue_id in changes.released_ues:
            del self._ues[ue_id]
        self._loads.update(changes.loads)
        self._asleep.update(changes.asleep)
        self._offsets_db.update(((o.cell, o.neighbour), o.offset_db) for o in changes.offsets)
        for name, text in sorted(changes.saved_json.items()):  # A map has no order of its own.
            self._saved[name] = json.loads(text)
            if self._saved[name] is None:
                del self._saved[name]

    def _change_in(self, wire: pb.Resource) -> Change:
        after = parse(KINDS[wire.kind].model, json.loads(wire.json)) if wire.json else None
        key = after.key if after else wire.key
        return Change(wire.kind, key, self.network.collection(wire.kind).get(key), after)


def _only_inside(method: str) -> RuntimeError:
    return RuntimeError(f"context.{method} works only inside the controller")
