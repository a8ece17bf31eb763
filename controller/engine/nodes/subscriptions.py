"""Subscriptions belong to the controller: equal ones are merged, and every node gets them all."""

import itertools
from dataclasses import asdict

from controller.e2 import v1 as pb
from controller.engine.hosting.answers import many
from controller.engine.hosting.host import XAppHost
from controller.engine.nodes.report_filter import EVERYTHING, ReportFilter
from controller.engine.state.live import LiveState, Node, NodeKind
from controller.sdk import (
    CellMetricsReports,
    EventReports,
    MeasurementReports,
    Subscription,
    Trigger,
    UeMetricsReports,
)

_WIRE_KINDS = {
    MeasurementReports: pb.REPORT_KIND_MEASUREMENTS,
    CellMetricsReports: pb.REPORT_KIND_CELL_METRICS,
    EventReports: pb.REPORT_KIND_EVENTS,
    UeMetricsReports: pb.REPORT_KIND_UE_METRICS,
}


class Subscriptions:
    """Keeps the base stations subscribed to what the xApps ask for."""

    def __init__(
        self, host: XAppHost, live: LiveState, report_filter: ReportFilter, own: Subscription
    ) -> None:
        self.active: dict[Subscription, pb.SubscriptionRequest] = {}
        self._host, self._live, self._own = host, live, own
        self._report_filter = report_filter
        self._ids = itertools.count(1)

    def refresh(self) -> None:
        """Asks the xApps what they want, and tells the nodes the difference."""
        host, shape = self._host, many(Subscription)
        by_xapp = {
            xapp: [each for a in host.ask("subscribe", shape, xapp) for each in a.value or ()]
            for xapp in host.implementers("subscribe")
        }
        proposers = [by_xapp.get(xapp, []) for xapp in host.implementers("propose_handover")]
        proposers += [[] for _ in host.implementers("on_reports")]  # They want every report.
        self._report_filter.select([each for own in proposers for each in _triggers(own)])
        # An xApp that proposes and names no reports lives on those that the others ask for.
        may_fall_back = all(
            any(isinstance(each, MeasurementReports | EventReports) for each in own)
            for own in proposers
        )
        wanted: dict[Subscription, pb.SubscriptionRequest] = {}
        for each in itertools.chain([self._own], *by_xapp.values()):
            request = wanted.setdefault(each, _request_for(each, may_fall_back))
            request.fallback &= isinstance(each, MeasurementReports) and each.fallback
        self._change_to(wanted)

    def _change_to(self, wanted: dict[Subscription, pb.SubscriptionRequest]) -> None:
        stations = [n for n in self._live.nodes.values() if n.kind is NodeKind.BASE_STATION]
        earlier, self.active = self.active, {}
        for subscription, request in wanted.items():
            if subscription in earlier and earlier[subscription].fallback == request.fallback:
                self.active[subscription] = earlier.pop(subscription)
                continue
            request.subscription_id, self.active[subscription] = next(self._ids), request
            for node in stations:
                node.send(request)
        for ended in earlier.values():
            for node in stations:
                node.subscriptions.pop(ended.subscription_id, None)
                node.send(pb.SubscriptionDelete(subscription_id=ended.subscription_id))

    def on_setup(self, node: Node) -> None:
        if node.kind is NodeKind.BASE_STATION:
            for request in self.active.values():
                node.send(request)

    def on_response(self, node: Node, response: pb.SubscriptionResponse) -> None:
        # An answer may cross the deletion of its subscription, and then means nothing.
        if any(each.subscription_id == response.subscription_id for each in self.active.values()):
            node.subscriptions[response.subscription_id] = response.refusal[:200]


def _triggers(own: list[Subscription]) -> list[Trigger]:
    """Those of an xApp that proposes handovers."""
    triggers = [each.trigger or EVERYTHING for each in own if isinstance(each, MeasurementReports)]
    return triggers if triggers or any(isinstance(s, EventReports) for s in own) else [EVERYTHING]


def _request_for(subscription: Subscription, fallback: bool) -> pb.SubscriptionRequest:
    kind, trigger = _WIRE_KINDS[type(subscription)], None
    if isinstance(subscription, EventReports):
        fields = asdict(subscription)
        del fields["period_ms"]
        fields["event"] = f"MEASUREMENT_EVENT_{subscription.event.name}"
        fields["cell_offsets_db"] = dict(subscription.cell_offsets_db)
        trigger = pb.EventTrigger(**fields)
    return pb.SubscriptionRequest(
        kind=kind, period_ms=subscription.period_ms, trigger=trigger, fallback=fallback
    )
