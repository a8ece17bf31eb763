"""E2 nodes that say what a test tells them to, and a gateway for them to connect to."""

import asyncio
from contextlib import asynccontextmanager, suppress

from controller.sdk import SetSliceQuota, Slice, XApp, hookimpl
from e2gateway import Gateway, GatewaySettings
from e2gateway.codec import e2ap, kpm, rc
from e2gateway.codec.e2ap import Ie, Message
from e2gateway.codec.messages import request_of
from e2gateway.metrics import MEASUREMENTS

GNB, WEST, EAST, FOREIGN = (
    "001-01-gnb-411",
    "001-01-00066C000",
    "001-01-00066C001",
    "001-02-000004000",
)
NETWORK = {
    "base_stations": [
        {"id": "lab", "cells": [{"id": WEST}, {"id": EAST}]},
        {"id": "001-02-gnb-1", "cells": [{"id": FOREIGN}]},
    ]
}
SETTINGS = {
    "report_period_ms": 600_000,
    "gnbs": {
        GNB: {
            "du_cells": {0: WEST, 1: EAST},
            "guami": {"plmn": "001-01", "region": 2, "set": 1},
            "amf_ue_ids": {1: 7, 2: 7},
        }
    },
}
_NAME = {"ranFunction-ShortName": "x", "ranFunction-E2SM-OID": "x", "ranFunction-Description": "x"}


def _function(number, oid, definition):
    return Ie.FUNCTION.holding(
        {
            "ranFunctionID": number,
            "ranFunctionDefinition": definition,
            "ranFunctionRevision": 0,
            "ranFunctionOID": oid,
        }
    )


def kpm_function():
    style = {
        "ric-ReportStyle-Type": 4,
        "ric-ReportStyle-Name": "x",
        "ric-ActionFormat-Type": 4,
        "measInfo-Action-List": [{"measName": name} for name in MEASUREMENTS],
        "ric-IndicationHeaderFormat-Type": 1,
        "ric-IndicationMessageFormat-Type": 3,
    }
    return _function(
        2,
        kpm.OIDS[0],
        kpm.DEFINITION.encode({"ranFunction-Name": _NAME, "ric-ReportStyle-List": [style]}),
    )


def rc_function(action):
    style = {
        "ric-ControlStyle-Type": action.value[0],
        "ric-ControlStyle-Name": "x",
        "ric-ControlAction-List": [
            {"ric-ControlAction-ID": action.value[1], "ric-ControlAction-Name": "x"}
        ],
        "ric-ControlHeaderFormat-Type": 1,
        "ric-ControlMessageFormat-Type": 1,
        "ric-ControlOutcomeFormat-Type": 1,
    }
    definition = {
        "ranFunction-Name": _NAME,
        "ranFunctionDefinition-Control": {"ric-ControlStyle-List": [style]},
    }
    return _function(3, rc.OID, rc.DEFINITION.encode(definition))


def setup_request(functions, du=None, gnb_id=411):
    node = {
        "global-gNB-ID": {"plmn-id": bytes.fromhex("00f110"), "gnb-id": ("gnb-ID", (gnb_id, 22))}
    }
    node |= {} if du is None else {"gNB-DU-ID": du}
    return Message(
        "E2setupRequest",
        {Ie.TRANSACTION_ID: 5, Ie.NODE_ID: ("gNB", node), Ie.FUNCTIONS_ADDED: functions},
    )


class Node:
    def __init__(self, association):
        self.association = association

    def send(self, name, ies):
        self.association.send(Message(name, ies).encode())

    async def expect(self, name):
        message = e2ap.decode(await self.association.receive())
        assert message.name == name, message
        return message

    async def set_up(self, *functions, **identity):
        self.association.send(setup_request(list(functions), **identity).encode())
        await self.expect("E2setupResponse")
        return self

    async def as_cu(self):
        return await self.set_up(rc_function(rc.Action.HANDOVER))

    async def as_du(self, du):
        await self.set_up(kpm_function(), rc_function(rc.Action.SLICE_QUOTA), du=du)
        await self.take_subscription()
        return self

    async def take_subscription(self):
        self.subscription = request_of(await self.expect("RICsubscriptionRequest"))
        self.send("RICsubscriptionResponse", self.subscription.ies)

    async def take_control(self, refusal=None):
        request = await self.expect("RICcontrolRequest")
        if refusal:
            self.send(
                "RICcontrolFailure", request_of(request).ies | {Ie.CAUSE: ("ricRequest", refusal)}
            )
        else:
            self.send("RICcontrolAcknowledge", request_of(request).ies)
        return rc.Control(request[Ie.CONTROL_HEADER], request[Ie.CONTROL_MESSAGE])

    def report(self, *f1ap_ids):
        """Each UE has 1.6 Mbit/s down and 0.2 up, in 20 resource blocks, which are 18%."""
        record = [("real", 1600.0), ("real", 200.0), ("integer", 18), ("integer", 20)]
        reports = [
            {
                "ueID": ("gNB-DU-UEID", {"gNB-CU-UE-F1AP-ID": each}),
                "measReport": {"measData": [{"measRecord": record}]},
            }
            for each in f1ap_ids
        ]
        formats = ("indicationMessage-Format3", {"ueMeasReportList": reports})
        message = kpm.INDICATION.encode({"indicationMessage-formats": formats})
        self.send("RICindication", self.subscription.ies | {Ie.INDICATION_MESSAGE: message})


class Watcher:
    """An xApp, and what it has been told. With `quota`, it wants that for slice 1 of `WEST`."""

    def __init__(self, quota=None):
        self.ues, self.cells = ues, cells = asyncio.Queue(), asyncio.Queue()
        told_ues, told_cells = ues.put_nowait, cells.put_nowait

        class Watch(XApp):
            @hookimpl
            def on_ue_metrics(self, ues):
                told_ues(ues)

            @hookimpl
            def on_cell_metrics(self, cells):
                told_cells(cells)
                return [SetSliceQuota(WEST, Slice(1), *quota)] if quota else []

        self.xapps = {"watch": Watch}

    async def hears(self, node, *f1ap_ids):
        """Reports periodically, as a node does, until the gateway has reached the controller."""
        while True:
            node.report(*f1ap_ids)
            with suppress(TimeoutError):
                async with asyncio.timeout(0.1):
                    return await self.ues.get()


class Pipe:
    """One end of an association in memory."""

    peer = "memory"

    def __init__(self, incoming, outgoing):
        self._incoming, self._outgoing = incoming, outgoing

    async def receive(self):
        if (message := await self._incoming.get()) is None:
            raise ConnectionError("closed")
        return message

    def send(self, message):
        self._outgoing.put_nowait(message)

    def close(self):
        self._outgoing.put_nowait(None)


class MemoryListener:
    def __init__(self):
        self._waiting = asyncio.Queue()

    def connect(self):
        up, down = asyncio.Queue(), asyncio.Queue()
        self._waiting.put_nowait(Pipe(up, down))
        return Node(Pipe(down, up))

    async def accept(self):
        return await self._waiting.get()


@asynccontextmanager
async def serving(controller, listener, settings=SETTINGS):
    async def read_network():
        return controller.engine.configuration.network

    gateway = Gateway(GatewaySettings.model_validate(settings), controller.grpc, read_network)
    task = asyncio.create_task(gateway.serve(listener))
    try:
        yield listener
    finally:
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task


def hand_over(controller, ue, cell):
    return asyncio.create_task(
        controller.api.ok("POST", f"/ues/{ue}/handover", {"target_cell": cell})
    )
