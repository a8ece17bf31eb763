"""The decision journal."""

from pydantic import AwareDatetime, Field

from controller.engine.state.journal import Journal
from controller.model.decisions import Decision, DecisionKind, Outcome, clock_ms_of
from controller.model.errors import NotFound, quoted
from controller.model.identities import CellId, UeKey
from controller.northbound.http.paging import Limit, Page, page
from controller.northbound.http.routing import Call, Routes
from controller.store.journal import Search

routes = Routes("Decisions", by_plmn=True)


class DecisionQuery(Limit):
    """Which decisions to list."""

    ue: UeKey | None = None
    """A UE's id, or a SUPI."""
    cell: CellId | None = None
    """The serving or the target cell."""
    kind: DecisionKind | None = None
    outcome: Outcome | None = None
    since: AwareDatetime | None = None
    """From this time on, like `2030-01-31T08:00:00Z`."""
    until: AwareDatetime | None = None
    """Before this time."""
    before: int | None = Field(None, ge=0, lt=10**15)
    """Lists the decisions with a lower id than this."""


@routes.add("GET", "/api/v1/decisions")
async def list_decisions(call: Call, query: DecisionQuery, journal: Journal) -> Page[Decision]:
    """Search the journal, newest first"""
    search = Search(
        limit=query.limit + 1,
        before_id=query.before,
        ue=query.ue,
        cell=query.cell,
        kind=query.kind,
        outcome=query.outcome,
        since_ms=clock_ms_of(query.since) if query.since else None,
        until_ms=clock_ms_of(query.until) if query.until else None,
    )
    found = await journal.find(call.grant.narrowed(search))
    return page(call, query.limit, ((each.id, each) for each in found), cursor="before")


@routes.add("GET", "/api/v1/decisions/{id}")
async def read_decision(call: Call, journal: Journal) -> Decision:
    """Read one decision"""
    number = call.number
    if number is None or not (
        found := await journal.find(call.grant.narrowed(Search(1, id=number)))
    ):
        raise NotFound(f"the journal has no decision {quoted(call.key)}")
    return found[0]
