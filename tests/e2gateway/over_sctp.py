"""A gNB's whole life over real SCTP. `test_sctp.py` runs this on a kernel that has it."""

import asyncio
import shutil
import socket
import sys
from tempfile import TemporaryDirectory

from controller.model.identities import Plmn
from e2gateway import SctpListener
from e2gateway.codec import rc
from e2gateway.transport import MAX_MESSAGE_BYTES, SctpAssociation, sctp_socket
from tests.rig.controller import Controller
from tests.rig.e2_nodes import EAST, NETWORK, Node, Watcher, hand_over, serving


async def scenario(controller, port, watcher):
    def connect():
        client = sctp_socket()
        client.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 2 * MAX_MESSAGE_BYTES)
        client.connect(("127.0.0.1", port))
        return Node(SctpAssociation(client, "gateway"))

    cu, west, east = await connect().as_cu(), await connect().as_du(0), await connect().as_du(1)
    (ue,) = await watcher.hears(west, 1)
    assert ue.prbs == 20
    assert await west.take_control() == rc.slice_quota(Plmn("001-01"), 1, None, 10, 30)

    cu.association.send(bytes(MAX_MESSAGE_BYTES + 1))
    await cu.expect("ErrorIndication")

    decision = hand_over(controller, ue.ue, EAST)
    await cu.take_control()
    east.report(2)
    assert (await decision)["outcome"] == "completed"


async def main(database):
    watcher = Watcher(quota=(0.1, 0.3))
    async with Controller(watcher.xapps, db=f"sqlite:///{database}") as controller:
        await controller.api.ok("PUT", "/network", NETWORK)
        with SctpListener("127.0.0.1", 0) as listener:
            async with serving(controller, listener):
                await scenario(controller, listener.port, watcher)
    print("the UE has arrived")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        asyncio.run(main(shutil.copy(sys.argv[1], folder)))
