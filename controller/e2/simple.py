"""The client for a simulator that knows only signal strength and how to move a UE."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from typing import Any, Self

from controller.e2 import v1 as pb
from controller.e2.blocking import BlockingAgent
from controller.e2.envelope import unwrap
from controller.e2.obliging import Moved, ObligingNodes


class SimpleAgent:
    """Answers every step of every procedure, and tells you only which UEs have moved.

    `cells` lists cell identities, or maps each to its base station's name. `arfcn` gives cells'
    carriers. With `confirms_moves`, a move lasts until you call `arrived` or `failed`. With
    `runs_handovers`, the base stations get one command for a handover. With `sets_power`, you
    promise to apply `tx_power_dbm` after each step; so too with `sets_sleep` and `asleep`, and with
    `sets_offsets` and `offsets_db`. Any other command to a cell is refused. The other options are
    those of `Agent`.

        with SimpleAgent("127.0.0.1:36421", ["001-01-0000101", "001-01-0000201"]) as agent:
            agent.connect(7, "001-01-0000101")
            agent.report(7, {"001-01-0000101": -101, "001-01-0000201": -93})
            for moved in agent.step(500):
                ...
    """

    def __init__(
        self,
        address: str,
        cells: Iterable[str] | Mapping[str, str],
        *,
        arfcn: Mapping[str, int] | None = None,
        confirms_moves: bool = False,
        runs_handovers: bool = False,
        sets_power: bool = False,
        sets_sleep: bool = False,
        sets_offsets: bool = False,
        **options: Any,
    ) -> None:
        stations = cells if isinstance(cells, Mapping) else {cell: cell for cell in cells}
        self._nodes = ObligingNodes(
            stations,
            arfcn=arfcn,
            confirms_moves=confirms_moves,
            runs_handovers=runs_handovers,
            sets_power=sets_power,
            sets_sleep=sets_sleep,
            sets_offsets=sets_offsets,
        )
        self._as_written = {self._nodes.known(cell): cell for cell in stations}
        self._agent = BlockingAgent(address, self._nodes.describe, **options)

    def __enter__(self) -> Self:
        self._agent.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._agent.__exit__()

    @property
    def tx_power_dbm(self) -> dict[str, float]:
        """The cells whose power the controller has set. Any other sends at its own power."""
        return self._by_written_cell(self._nodes.tx_power_dbm)

    @property
    def asleep(self) -> set[str]:
        """The cells that the controller has put to sleep."""
        return {self._as_written[cell] for cell in self._nodes.asleep}

    def offsets_db(self, cell: str) -> dict[str, float]:
        """What the UEs in a cell are to add to each neighbour's signal in event A3."""
        cell, pairs = self._nodes.known(cell), self._nodes.offsets_db.items()
        return self._by_written_cell({other: db for (own, other), db in pairs if own == cell})

    def events(self, cell: str) -> list[pb.SubscriptionRequest]:
        """With `reports_events`, the events that the UEs in a cell are to watch."""
        events = deepcopy(self._agent.events(self._nodes.stations[self._nodes.known(cell)]))
        for event in events:
            offsets_db = self._by_written_cell(event.trigger.cell_offsets_db)
            event.trigger.cell_offsets_db.clear()
            event.trigger.cell_offsets_db.update(offsets_db)
        return events

    def connect(self, ue: int, cell: str, **context: Any) -> None:
        """`context` may set any field of `UeContext`, such as `home_plmn`."""
        self._send(self._nodes.connect(ue, cell, **context))

    def release(self, ue: int) -> None:
        self._send(self._nodes.release(ue))

    def arrived(self, ue: int) -> None:
        """With `confirms_moves`: the UE has reached the cell that `step` named."""
        self._send(self._nodes.arrived(ue))

    def failed(self, ue: int, cause: str = "the UE did not reach the target") -> None:
        """With `confirms_moves`: the UE stays in its cell."""
        self._send(self._nodes.failed(ue, cause))

    def report(self, ue: int, rsrp_dbm: Mapping[str, float], event: str | None = None) -> None:
        """What a UE hears of each cell, its serving one included.

        With an `event`, like "A3", give only the serving cell and the cells that fulfil it.
        """
        self._send(self._nodes.report(ue, rsrp_dbm, event))

    def ue_metrics(self, ue: int, **metrics: Any) -> None:
        """`metrics` may set any field of `UeMetrics`, such as `downlink_mbps`."""
        self._send(self._nodes.ue_metrics(ue, **metrics))

    def load(self, cell: str, load: float, throughput_mbps: float = 0) -> None:
        self._send(self._nodes.load(cell, load, throughput_mbps))

    def step(self, duration_ms: float) -> list[Moved]:
        """Sends what was said and lets time pass: in lock-step, or really if the clock is real."""
        agent = self._agent
        end_ms = agent.now_ms + round(duration_ms)
        if agent.simulated_clock:
            for now_ms in (agent.now_ms, end_ms):
                while self._answer(agent.advance(now_ms)):
                    pass
        while agent.now_ms < end_ms:
            self._answer(agent.receive((end_ms - agent.now_ms) / 1000))
        moves, self._nodes.moves = self._nodes.moves, []
        return [move._replace(cell=self._as_written[move.cell]) for move in moves]

    def _by_written_cell(self, values: Mapping[str, float]) -> dict[str, float]:
        return {self._as_written.get(cell, cell): value for cell, value in values.items()}

    def _answer(self, messages: list[pb.ControllerMessage]) -> bool:
        for message in messages:
            for reply in self._nodes.answer(message):
                self._send(reply)
        return bool(messages)

    def _send(self, message: pb.AgentMessage) -> None:
        self._agent.send(message.node, unwrap(message), message.ue_id)
