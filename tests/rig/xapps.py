"""xApps for tests to write to files."""

VETO = """
from controller.sdk import Veto, XApp, hookimpl

class Picky(XApp):
    @hookimpl
    def filter_target(self, target):
        return Veto("not there") if target.cell.id == "{}" else None
"""
