"""Subscriptions belong to the controller: equal ones are merged, and every node gets them all."""

import itertools

from controller.e2 import v1 as pb
from controller.engine.hosting.answers import many
from controller.engine.hosting.host import XAppHost
from controller.engine.nodes.report_filter import EVERYTHING, ReportFilter
from controller.engine.state.live import LiveState, Node, NodeKind
from controller.sdk import CellMetricsReports, MeasurementReports, Subscription, Trigger

_WIRE_KINDS = {
    MeasurementReports: pb.REPORT_KIND_MEASUREMENTS,
    CellMetricsReports: pb.REPORT_KIND_CELL_METRICS,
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
        answers = [
            a for x in host.implementers("subscribe") for a in host.ask("subscribe", shape, x)
        ]
        wanted = [self._own, *(each for answer in answers for each in answer.value or ())]
        triggers: dict[str, list[Trigger]] = {
            xapp: [] for xapp in host.implementers("propose_handover")
        }
        for xapp, subscriptions, _ in answers:
            reports = [each for each in subscriptions or () if isinstance(each, MeasurementReports)]
            triggers.get(xapp, []).extend(each.trigger or EVERYTHING for each in reports)
        self._report_filter.select(
            [each for own in triggers.values() for each in own or [EVERYTHING]]
        )
        stations = [n for n in self._live.nodes.values() if n.kind is NodeKind.BASE_STATION]
        for subscription in wanted:
            if subscription not in self.active:
                self.active[subscription] = request = pb.SubscriptionRequest(
                    subscription_id=next(self._ids),
                    kind=_WIRE_KINDS[type(subscription)],
                    period_ms=subscription.period_ms,
                )
                for node in stations:
                    node.send(request)
        for subscription in [each for each in self.active if each not in wanted]:
            subscription_id = self.active.pop(subscription).subscription_id
            for node in stations:
                node.subscriptions.pop(subscription_id, None)
                node.send(pb.SubscriptionDelete(subscription_id=subscription_id))

    def on_setup(self, node: Node) -> None:
        if node.kind is NodeKind.BASE_STATION:
            for request in self.active.values():
                node.send(request)

    def on_response(self, node: Node, response: pb.SubscriptionResponse) -> None:
        # An answer may cross the deletion of its subscription, and then means nothing.
        if any(each.subscription_id == response.subscription_id for each in self.active.values()):
            node.subscriptions[response.subscription_id] = response.refusal[:200]
