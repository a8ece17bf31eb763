"""os-ken answering each PacketIn with a PacketOut, and a switch that times it."""

import asyncio
import socket
import struct
import time
from statistics import median
from typing import Any

_HELLO, _FEATURES_REQUEST, _FEATURES, _PACKET_IN, _PACKET_OUT, _MULTIPART = 0, 5, 6, 10, 13, 18
_HEADER = struct.Struct("!BBHI")


def _message(kind: int, body: bytes = b"", xid: int = 0) -> bytes:
    return _HEADER.pack(4, kind, _HEADER.size + len(body), xid) + body


_IN_PORT = struct.pack("!HHII4x", 1, 12, 0x80000004, 1)
_PACKET = _message(_PACKET_IN, struct.pack("!IHBBQ", 2**32 - 1, 60, 0, 0, 0) + _IN_PORT + bytes(62))


async def measure(port: int) -> tuple[float, float]:
    """The median round trip in ms, and the events per second."""
    while True:
        try:
            reader, writer = await asyncio.open_connection("127.0.0.1", port)
            break
        except ConnectionRefusedError:
            await asyncio.sleep(0.1)

    async def until(wanted: int) -> int:
        while True:
            _, kind, length, xid = _HEADER.unpack(await reader.readexactly(_HEADER.size))
            await reader.readexactly(length - _HEADER.size)
            if kind == wanted:
                return int(xid)

    writer.write(_message(_HELLO))
    writer.write(
        _message(
            _FEATURES, struct.pack("!QIBB2xII", 1, 0, 1, 0, 0, 0), await until(_FEATURES_REQUEST)
        )
    )
    writer.write(_message(_MULTIPART + 1, struct.pack("!HH4x", 13, 0), await until(_MULTIPART)))
    times_s: list[float] = []
    for _ in range(300):
        await asyncio.sleep(0.002 if times_s else 0.5)
        started_s = time.perf_counter()
        writer.write(_PACKET)
        await until(_PACKET_OUT)
        times_s.append(time.perf_counter() - started_s)
    started_s, events = time.perf_counter(), 5000
    writer.write(_PACKET * events)
    for _ in range(events):
        await until(_PACKET_OUT)
    writer.close()
    return median(times_s) * 1000, events / (time.perf_counter() - started_s)


if __name__ == "__main__":
    from os_ken import cfg
    from os_ken.base.app_manager import AppManager, OSKenApp
    from os_ken.controller import handler, ofp_event, ofp_handler  # noqa: F401

    class Hub(OSKenApp):
        OFP_VERSIONS = (4,)

        @handler.set_ev_cls(ofp_event.EventOFPPacketIn, handler.MAIN_DISPATCHER)
        def flood(self, event: Any) -> None:
            switch = event.msg.datapath
            parser, constants = switch.ofproto_parser, switch.ofproto
            actions = [parser.OFPActionOutput(constants.OFPP_FLOOD)]
            switch.send_msg(
                parser.OFPPacketOut(switch, constants.OFP_NO_BUFFER, 1, actions, event.msg.data)
            )

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    cfg.CONF(args=["--ofp-listen-host", "127.0.0.1", "--ofp-tcp-listen-port", str(port)])
    print(port, flush=True)
    AppManager.run_apps(["__main__", "os_ken.controller.ofp_handler"])
