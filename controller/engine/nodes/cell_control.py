"""What xApps want of cells: settled by the operator's order, and kept in force at the nodes."""

from dataclasses import dataclass, field

from google.protobuf.message import Message

from controller import sdk
from controller.e2 import v1 as pb
from controller.engine.hosting.host import XAppHost
from controller.engine.nodes.cell_messages import message_for
from controller.engine.nodes.commands import CommandSender, Unanswered
from controller.engine.runtime.tasks import Tasks
from controller.engine.state.bundle import State
from controller.engine.state.cell_settings import Subject
from controller.engine.state.live import Node
from controller.engine.state.trace import TracedMessage
from controller.model.decisions import CONTROLLER, DecisionKind, Outcome, Reason, time_of

_RETRY_AFTER_MS = 5000


@dataclass(slots=True)
class _Setting:
    """One thing in one cell: what each xApp wants of it, and what its node was last told."""

    example: sdk.CellCommand
    wanted: dict[str, sdk.CellCommand] = field(default_factory=dict)
    sent: Message | None = None
    """`None` if the node has been told nothing since it set up."""
    failure: str | None = None
    sent_ms: int = 0


class CellControl:
    """Holds each xApp's standing commands for each cell, and sends those that count."""

    def __init__(self, host: XAppHost, commands: CommandSender, state: State, tasks: Tasks) -> None:
        self._host, self._commands, self._tasks = host, commands, tasks
        self._configuration, self._clock, _, self._journal, self._live = state
        self._cells: dict[str, dict[Subject, _Setting]] = {}

    def command(self, xapp: str, command: sdk.CellCommand) -> None:
        if (
            command.cell not in self._configuration.network.cells
            and command.cell not in self._cells
        ):
            why = f"there is no cell {command.cell}; the command waits for a node to announce it"
            self._record(command, Outcome.FAILED, [_reason(xapp, command), _own(why)], [])
        setting = self._cells.setdefault(command.cell, {}).setdefault(
            command.subject, _Setting(command)
        )
        setting.wanted[xapp] = command
        if command.value is None:
            del setting.wanted[xapp]
        self._settle(setting, _reason(xapp, command))

    def review(self) -> None:
        """The xApps that run, or their order, may have changed."""
        for setting in [each for settings in self._cells.values() for each in settings.values()]:
            stopped = [xapp for xapp in setting.wanted if not self._host.runs(xapp)]
            for xapp in stopped:
                del setting.wanted[xapp]
            if stopped or setting.wanted:
                names = " and ".join(stopped)
                self._settle(
                    setting, _own(f"the command of {names}, which has stopped, is withdrawn")
                )

    def on_setup(self, node: Node) -> None:
        for cell in self._configuration.network.cells_of(node.name):
            for setting in self._cells.get(cell.id, {}).values():
                setting.sent = setting.failure = None
                self._settle(setting, _own("its node has set up"))

    def _settle(self, setting: _Setting, if_none_stands: Reason) -> None:
        command, reason = setting.example, if_none_stands
        if setting.wanted:
            xapp = min(setting.wanted, key=lambda x: (self._host.xapps[x].wanted_config.order, x))
            command, reason = setting.wanted[xapp], _reason(xapp, setting.wanted[xapp])
        message, _ = message_for(command, withdrawn=not setting.wanted)
        may_retry = setting.failure and self._clock.now_ms - setting.sent_ms >= _RETRY_AFTER_MS
        if message == setting.sent and not may_retry:
            return
        self._live.cells.set(command.subject, command.value if setting.wanted else None)
        cell = self._configuration.network.cells.get(command.cell)
        if cell and self._live.reach(cell.base_station) and (setting.wanted or setting.sent):
            setting.sent, setting.sent_ms = message, self._clock.now_ms
            self._tasks.spawn(self._send(cell.base_station, setting, message, reason))

    async def _send(self, node: str, setting: _Setting, message: Message, reason: Reason) -> None:
        command, earlier = setting.example, setting.failure
        messages = [TracedMessage(self._clock.now_ms, node, "to_node", message)]
        reply, failure = await self._commands.request(node, "", message), None
        if not isinstance(reply, pb.ControlAcknowledge):
            cause = (
                reply.why if isinstance(reply, Unanswered) else f"it refused: {reply.cause[:200]}"
            )
            failure = f"{message.DESCRIPTOR.name} to {node} failed: {cause}"
        if setting.sent is message:
            refused = isinstance(reply, pb.ControlFailure)
            # A node that does not report events has no use for an offset, now or later.
            setting.failure = None if refused and isinstance(message, pb.SetCellOffset) else failure
            if refused and isinstance(message, pb.SetCellSleep):
                self._live.cells.set(command.subject, not message.asleep)
        if failure is None:
            self._record(command, Outcome.COMPLETED, [reason], messages)
        elif isinstance(command, sdk.SetCellOffset):
            applied = _own(f"{failure}; the controller applies it to periodic reports")
            self._record(command, Outcome.COMPLETED, [reason, applied], messages)
        elif failure != earlier:
            self._record(command, Outcome.FAILED, [reason, _own(failure)], messages)

    def _record(
        self,
        command: sdk.CellCommand,
        outcome: Outcome,
        reasons: list[Reason],
        messages: list[TracedMessage],
    ) -> None:
        self._journal.record(
            time=time_of(self._clock.now_ms),
            revision=self._configuration.network.revision,
            kind=DecisionKind.CELL,
            outcome=outcome,
            serving_cell=command.cell,
            target_cell=getattr(command, "neighbour", None),
            reasons=reasons,
            messages=messages,
        )


def _reason(xapp: str, command: sdk.CellCommand) -> Reason:
    _, words = message_for(command, withdrawn=False)
    return Reason(xapp=xapp, message=f"{words}: {command.reason}" if command.reason else words)


def _own(message: str) -> Reason:
    return Reason(xapp=CONTROLLER, message=message)
