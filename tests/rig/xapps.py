"""xApps for tests."""

from typing import ClassVar

from controller import sdk
from controller.e2 import v1 as pb
from tests.rig.nodes import CELLS
from tests.rig.script import say

VETO = """
from controller.sdk import Veto, XApp, hookimpl

class Picky(XApp):
    @hookimpl
    def filter_target(self, target):
        return Veto("not there") if target.cell.id == "{}" else None
"""


def puppet():
    """An xApp that returns, on cell metrics, whatever the test has put in its `intents`."""

    class Puppet(sdk.XApp):
        intents: ClassVar = []

        @sdk.hookimpl
        def on_cell_metrics(self):
            while self.intents:
                yield self.intents.pop(0)

    return Puppet


def nudge(node):
    """Has a `puppet` called."""
    return say(node, pb.CellMetricsReport(cells=[pb.CellMetrics(cell=CELLS[node])]))
