"""The bare `grpc.aio` servers to compare with: `python -m benchmarks.baselines echo|a3`."""

import sys
from collections.abc import AsyncIterator
from typing import Any

import grpc
import uvloop

from controller.e2 import v1 as pb
from controller.e2.envelope import CONNECT

FENCE = "fence"
"""A node that is never set up. The error about it shows that all before it has been handled."""


async def echo(frames: AsyncIterator[bytes], context: Any) -> None:
    async for data in frames:
        await context.write(data)


async def a3(frames: AsyncIterator[bytes], context: Any) -> None:
    fence = pb.ControllerFrame(messages=[pb.ControllerMessage(node=FENCE)]).SerializeToString()
    better = 0
    async for data in frames:
        messages = pb.AgentFrame.FromString(data).messages
        for message in messages:
            report = message.measurement_report
            to_beat = report.serving_rsrp_dbm + 3
            for neighbour in report.neighbours:
                if neighbour.rsrp_dbm > to_beat:
                    better += 1
        if messages[-1].node == FENCE:
            await context.write(fence)


async def serve(kind: str) -> None:
    server, (_, service, method) = grpc.aio.server(), CONNECT.split("/")
    handler: Any = grpc.stream_stream_rpc_method_handler({"echo": echo, "a3": a3}[kind])
    server.add_generic_rpc_handlers(
        [grpc.method_handlers_generic_handler(service, {method: handler})]
    )
    port = server.add_insecure_port("127.0.0.1:0")
    await server.start()
    print(f"127.0.0.1:{port}", flush=True)
    await server.wait_for_termination()


if __name__ == "__main__":
    uvloop.run(serve(sys.argv[1]))
