"""An xApp with state and a repeating timer of its own. Each release keeps a copy."""

from controller.sdk import Publish, Save, StartTimer, XApp, hookimpl


class Ticker(XApp):
    """Counts quarters of an hour."""

    @hookimpl
    def on_start(self):
        if self.context.saved():
            return []
        return [Save("count", 100), StartTimer("tick", 900_000, repeat=True)]

    @hookimpl
    def on_timer(self):
        count = self.context.saved()["count"] + 1
        return [Save("count", count), Publish("ticker.ticked", {"count": count})]
