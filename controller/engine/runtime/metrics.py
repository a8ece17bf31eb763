"""The Prometheus metrics of one controller. No label holds a UE's identity."""

from collections import defaultdict

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

_MAX_NAMES_PER_XAPP = 1000


class Metrics:
    """The counters and gauges that the other parts update."""

    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self.nodes = self._gauge("nodes", "Connected nodes")
        self.remote_nodes = self._gauge("remote_nodes", "Nodes reached through other controllers")
        self.ues = self._gauge("ues", "Connected UEs")
        self.revision = self._gauge("revision", "The revision of the configuration in force")
        self.database_up = self._gauge("database_up", "Whether the latest write succeeded")
        self.messages = self._counter("messages", "Messages from nodes")
        self.reports_shed = self._counter(
            "reports_shed", "Stale reports passed over under overload"
        )
        self.entries_skipped = self._counter(
            "report_entries_skipped", "Entries of reports that were passed over", "reason"
        )
        self.errors = self._counter("error_indications", "Messages not acted on", "code")
        self.decisions = self._counter("decisions", "Journalled decisions", "kind", "outcome")
        pair = ("serving_plmn", "target_plmn")
        self.calls = self._counter("calls", "Calls that began", "serving_plmn")
        self.moves = self._counter("moves", "Attempts to move a UE", "action", "outcome", *pair)
        self.ping_pongs = self._counter("ping_pongs", "Handovers straight back again", *pair)
        self.drops = self._counter("drops", "Lost calls", "cause", *pair)
        self.journal_dropped = self._counter("journal_dropped", "Entries lost to a full queue")
        self.xapp_failures = self._counter("xapp_failures", "Failed hook calls", "xapp", "hook")
        self.xapp_overruns = self._counter("xapp_overruns", "Slow hook calls", "xapp", "hook")
        self.xapp_missed_calls = self._counter(
            "xapp_missed_calls", "Calls that an external xApp was too slow for", "xapp", "hook"
        )
        self.xapp_skips = self._counter("xapp_skips", "Hook calls left out", "xapp", "hook")
        self.xapp_state = self._gauge(
            "xapp_state", "1 for the state an xApp is in", "xapp", "state"
        )
        self._xapp_metric = self._gauge("xapp_metric", "What xApps publish", "xapp", "name")
        self._xapp_names: dict[str, set[str]] = defaultdict(set)
        self.procedure_seconds = Histogram(
            "ranctl_procedure_seconds",
            "From a decision to the end of its procedure, on the controller's clock",
            registry=self.registry,
        )

    def publish(self, xapp: str, name: str, value: float) -> None:
        names = self._xapp_names[xapp]
        if name in names or len(names) < _MAX_NAMES_PER_XAPP:
            names.add(name)
            self._xapp_metric.labels(xapp, name).set(value)

    def _counter(self, name: str, meaning: str, *labels: str) -> Counter:
        return Counter(f"ranctl_{name}", meaning, labels, registry=self.registry)

    def _gauge(self, name: str, meaning: str, *labels: str) -> Gauge:
        return Gauge(f"ranctl_{name}", meaning, labels, registry=self.registry)
