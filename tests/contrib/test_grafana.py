import json
import re
from collections import defaultdict
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families

from tests.networks import town
from tests.rig.calls import some_traffic

DASHBOARD = json.loads((Path(__file__).parents[2] / "contrib/grafana/ranctl.json").read_text())


def queries():
    """Each with its legend, if it has one."""
    for panel in DASHBOARD["panels"]:
        yield from (f"{each['expr']} {each['legendFormat']}" for each in panel["targets"])
    yield from (each["expr"] for each in DASHBOARD["annotations"]["list"])
    yield from (each["query"] for each in DASHBOARD["templating"]["list"] if "datasource" in each)


async def test_each_metric_label_and_value_that_the_dashboard_names_is_served(start, field):
    controller = await start(town())
    await some_traffic(await field(controller))
    served = defaultdict(list)
    for family in text_string_to_metric_families(await controller.api.get("//metrics")):
        for sample in family.samples:
            served[sample.name].append(sample.labels | {"instance": "added by Prometheus"})
    for query in queries():
        selectors = re.findall(r"(ranctl_\w+)(?:\{(.*?)\})?", query)
        assert selectors, query
        lists = re.findall(r"by \((.*?)\)|\{\{(\w+)\}\}|label_values\(\w+, (\w+)", query)
        grouped = set(re.findall(r"\w+", " ".join(map(" ".join, lists))))
        for metric, matchers in selectors:
            named = grouped | set(re.findall(r"(\w+)=", matchers))
            fixed = dict(re.findall(r'(\w+)="(.*?)"', matchers))
            assert any(
                named <= labels.keys() and fixed.items() <= labels.items()
                for labels in served[metric]
            ), query
