"""The plan of a handover: its route, and the parts that xApps add."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from controller.engine.answers import one
from controller.engine.configuration import Configuration
from controller.engine.host import Host
from controller.engine.live import Live
from controller.engine.pipeline import Pipeline
from controller.engine.procedures.procedure import Procedure, Refused
from controller.engine.shadows import Shadows
from controller.model.decisions import DecisionKind
from controller.model.identities import Name, Plmn
from controller.model.ue import Ue
from controller.sdk import Candidate, CorePlan, Measurement, Move, Relocation, Report, SecondaryPlan

T = TypeVar("T")

_SECONDARY_PLAN = one(SecondaryPlan)


@dataclass(frozen=True, slots=True)
class CoreChange:
    relocation: Relocation
    plan: CorePlan | None
    default_serves: bool


@dataclass(frozen=True, slots=True)
class Plan:
    target: Candidate
    secondary: SecondaryPlan | None
    """`None` if the UE is to have no secondary node."""
    through: Name | None
    """The UE's core node, if the handover goes through the core."""
    core: CoreChange | None

    def __str__(self) -> str:
        """Without the order of the core nodes, which is drawn by lot."""
        words = f"secondary node {self.secondary.node if self.secondary else 'none'}"
        if core := self.core:
            nodes = (core.plan.nodes if core.plan else ()) or [core.relocation.default]
            words += f", core node {' or '.join(sorted(node.id for node in nodes))}"
        return words


class Planner:
    def __init__(
        self,
        host: Host,
        pipeline: Pipeline,
        live: Live,
        configuration: Configuration,
        shadows: Shadows,
    ) -> None:
        self._pipeline, self._shadows = pipeline, shadows
        self._host, self._live, self._configuration = host, live, configuration

    async def plan(
        self, run: Procedure, target: Candidate, measurements: Sequence[Measurement]
    ) -> Plan:
        ue, node = target.ue, target.cell.base_station
        secondary = await self._plan_secondary(run, target, measurements) if ue.secondary else None
        core = await self._plan_core(run, target) if ue.core_node else None
        direct = node == ue.node or self._configuration.network.linked(ue.node, node)
        if ue.core_node and not (core or direct):
            run.say(f"{ue.node} has no link to {node}, so the handover goes through the core")
        return Plan(target, secondary, ue.core_node if core or not direct else None, core)

    def propose_secondary(self, report: Report) -> tuple[str, SecondaryPlan] | None:
        """The first xApp that wants a change outside a handover, and that change."""
        if self._host.shadows:
            kind = DecisionKind.SECONDARY_NODE
            self._shadows.consult(
                "propose_secondary", SecondaryPlan, kind, report.ue.id, report=report
            )
        for answer in self._host.ask("propose_secondary", _SECONDARY_PLAN, report=report):
            if answer.value and (answer.value.cells or report.ue.secondary):
                return answer.xapp, answer.value
        return None

    def why_not(self, plan: SecondaryPlan, ue: Ue, master: str, plmn: Plmn) -> str | None:
        """The topology, the core's restrictions and the PLMN tables hold for any xApp's plan."""
        network = self._configuration.network
        source = network.cells.get(ue.serving_cell)
        for cell, _ in plan.cells:
            if bar := network.why_not_secondary(cell, ue, master, plmn):
                return bar
            if source and (bar := self._pipeline.why_closed(Move(ue, source, cell, plmn))):
                return bar
        return None

    async def _plan_secondary(
        self, run: Procedure, target: Candidate, measurements: Sequence[Measurement]
    ) -> SecondaryPlan | None:
        plan = await self._first(
            run, "plan_secondary", SecondaryPlan, target=target, measurements=measurements
        )
        if plan is None:
            run.say(f"no xApp keeps secondary node {run.ue.secondary_node}, so it is released")
        elif bar := self.why_not(plan, target.ue, target.cell.base_station, target.plmn):
            run.say(f"{bar}, so the secondary node is released")
        elif plan.cells:
            return plan
        return None

    async def _plan_core(self, run: Procedure, target: Candidate) -> CoreChange | None:
        network, ue = self._configuration.network, target.ue
        pools = network.pools_for(target.cell, target.plmn)
        if not pools or any(node.id == ue.core_node for pool in pools for node in pool.nodes):
            return None
        for pool in pools:
            if up := tuple(node for node in pool.nodes if self._live.reach(node.id)):
                default = next((node for node in up if node.default), up[0])
                run.say(f"the UE moves to pool {pool.name}, whose default node is {default.id}")
                relocation = Relocation(target, pool, default, up)
                plan = await self._first(run, "plan_core", CorePlan, relocation=relocation)
                return CoreChange(relocation, plan, network.serves(default, ue.usage_type))
        raise Refused(f"no core node of pool {pools[0].name} is connected")

    async def _first(
        self, run: Procedure, hook: str, kind: type[T], **arguments: object
    ) -> T | None:
        self._shadows.consult(hook, kind, DecisionKind.HANDOVER, run.ue.id, **arguments)
        async for answer in self._host.consult(hook, one(kind), None, **arguments):
            if answer.value is None:
                run.say(f"{answer.failure}; skipped", answer.xapp)
                continue
            run.say(str(getattr(answer.value, "reason", "")), answer.xapp)
            return answer.value
        return None
