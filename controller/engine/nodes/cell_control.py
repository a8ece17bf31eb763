"""What xApps want of cells: settled by the operator's order, and kept in force at the nodes."""

import math

from controller import sdk
from controller.e2 import v1 as pb
from controller.engine.hosting.host import XAppHost
from controller.engine.nodes.commands import CommandSender, Unanswered
from controller.engine.runtime.tasks import Tasks
from controller.engine.state.bundle import State
from controller.engine.state.live import Node
from controller.engine.state.trace import TracedMessage
from controller.model.decisions import CONTROLLER, DecisionKind, Outcome, Reason, time_of


class CellControl:
    """Holds each xApp's standing command for each cell, and sends the one that counts."""

    def __init__(self, host: XAppHost, commands: CommandSender, state: State, tasks: Tasks) -> None:
        self._host, self._commands, self._state, self._tasks = host, commands, state, tasks
        self._standing: dict[str, dict[str, sdk.SetCellPower]] = {}
        self._sent: dict[str, float | None] = {}

    def command(self, xapp: str, command: sdk.SetCellPower) -> None:
        known = self._state.configuration.network.cells
        if command.cell not in known and command.cell not in self._standing:
            why = f"there is no cell {command.cell}; the command waits for a node to announce it"
            reasons = [_reason(xapp, command), Reason(xapp=CONTROLLER, message=why)]
            self._record(command, Outcome.FAILED, reasons, [])
        by_xapp = self._standing.setdefault(command.cell, {})
        by_xapp[xapp] = command
        if command.tx_power_dbm is None:
            del by_xapp[xapp]
        self._settle(command.cell, _reason(xapp, command))

    def review(self) -> None:
        """The xApps that run, or their order, may have changed."""
        for cell, by_xapp in list(self._standing.items()):
            stopped = [xapp for xapp in by_xapp if not self._host.runs(xapp)]
            for xapp in stopped:
                del by_xapp[xapp]
            why = f"the command of {' and '.join(stopped)}, which has stopped, is withdrawn"
            self._settle(cell, Reason(xapp=CONTROLLER, message=why))

    def on_setup(self, node: Node) -> None:
        for cell in self._state.configuration.network.cells_of(node.name):
            self._sent.pop(cell.id, None)
            if cell.id in self._standing:
                self._settle(cell.id, Reason(xapp=CONTROLLER, message="its node has set up"))

    def _settle(self, cell_id: str, if_none_stands: Reason) -> None:
        if by_xapp := self._standing[cell_id]:
            xapp = min(by_xapp, key=lambda name: (self._host.xapps[name].wanted_config.order, name))
            command, reason = by_xapp[xapp], _reason(xapp, by_xapp[xapp])
        else:
            del self._standing[cell_id]
            command, reason = sdk.SetCellPower(cell_id, None), if_none_stands
        cell = self._state.configuration.network.cells.get(cell_id)
        changed = command.tx_power_dbm != self._sent.get(cell_id)
        if cell and changed and self._state.live.reach(cell.base_station):
            self._sent[cell_id] = command.tx_power_dbm
            self._tasks.spawn(self._send(cell.base_station, command, reason))

    async def _send(self, node: str, command: sdk.SetCellPower, reason: Reason) -> None:
        wire = pb.SetCellPower(cell=command.cell, tx_power_dbm=command.tx_power_dbm)
        messages = [TracedMessage(self._tasks.clock.now_ms, node, "to_node", wire)]
        reply = await self._commands.request(node, "", wire)
        if isinstance(reply, pb.ControlAcknowledge):
            self._record(command, Outcome.COMPLETED, [reason], messages)
            return
        if isinstance(reply, Unanswered):  # Its power is unknown, so the next command is sent.
            self._sent[command.cell] = math.nan
        cause = reply.why if isinstance(reply, Unanswered) else f"it refused: {reply.cause[:200]}"
        failure = Reason(xapp=CONTROLLER, message=f"SetCellPower to {node} failed: {cause}")
        self._record(command, Outcome.FAILED, [reason, failure], messages)

    def _record(
        self,
        command: sdk.SetCellPower,
        outcome: Outcome,
        reasons: list[Reason],
        messages: list[TracedMessage],
    ) -> None:
        self._state.journal.record(
            time=time_of(self._tasks.clock.now_ms),
            revision=self._state.configuration.network.revision,
            kind=DecisionKind.CELL,
            outcome=outcome,
            serving_cell=command.cell,
            reasons=reasons,
            messages=messages,
        )


def _reason(xapp: str, command: sdk.SetCellPower) -> Reason:
    power = "its own power" if command.tx_power_dbm is None else f"{command.tx_power_dbm:g} dBm"
    return Reason(xapp=xapp, message=": ".join(filter(None, (f"send at {power}", command.reason))))
