"""Evens the load between cells. Try it with `ranctl demo --xapp examples/load_balancing.py`."""

from collections.abc import Iterator

from pydantic import BaseModel

from controller.sdk import Candidate, Context, Proposal, Report, Ue, Veto, XApp, hookimpl


class Settings(BaseModel, use_attribute_docstrings=True):
    margin: float = 0.1
    """How much busier than a neighbour a cell may be."""
    good_enough_dbm: float = -111
    """A UE is sent to, or kept in, a cell that it hears at least this well."""
    share_per_report: float = 0.3
    """Loads lag behind moves, so only this share of the UEs that could move does so at once."""


class LoadBalancing(XApp[Settings]):
    """Moves UEs from busy cells to quieter ones that they hear well enough."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._content: set[str] = set()

    @hookimpl
    def propose_handover(self, report: Report) -> Iterator[Proposal]:
        settings, load, (here, serving_dbm) = self.settings, self.context.load, report.serving
        self._content.discard(report.ue.id)
        if serving_dbm >= settings.good_enough_dbm:
            self._content.add(report.ue.id)
        for cell, rsrp_dbm in report.neighbours:
            alike = cell.rat is here.rat and report.ue.serving_plmn in cell.plmns
            quieter = load(here) - load(cell) > settings.margin
            drawn = quieter and self.context.random.random() < settings.share_per_report
            if alike and drawn and rsrp_dbm > settings.good_enough_dbm:
                yield Proposal(
                    cell, f"{cell.id} is {load(cell):.0%} full, against {load(here):.0%}"
                )

    @hookimpl
    def filter_target(self, target: Candidate) -> Veto | None:
        """Without this, the stronger signal would pull each UE straight back."""
        if target.ue.id in self._content and target.load > self.context.load(target.source):
            return Veto(f"{target.cell.id} is busier, and the serving cell is good enough")
        return None

    @hookimpl
    def on_ue_released(self, ue: Ue) -> None:
        self._content.discard(ue.id)
