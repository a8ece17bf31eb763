import grpc

from controller.e2 import v1 as pb
from controller.e2.envelope import CONNECT, unwrap, wrap


def say(node, body, ue_id=""):
    return wrap(pb.AgentMessage, body, node=node, ue_id=ue_id)


def setup(node, *cells, ues=None):
    """`ues` maps UE ids to their serving cells."""
    request = pb.SetupRequest(
        cells=[pb.CellAnnouncement(id=c) if isinstance(c, str) else c for c in cells],
        ues={ue: pb.UeContext(serving_cell=cell) for ue, cell in (ues or {}).items()},
    )
    return say(node, request)


def measured(serving_dbm, neighbours=None):
    cells = [pb.CellMeasurement(cell=c, rsrp_dbm=dbm) for c, dbm in (neighbours or {}).items()]
    return pb.MeasurementReport(serving_rsrp_dbm=serving_dbm, neighbours=cells)


def only(kind, messages):
    return [body for message in messages if isinstance(body := unwrap(message), kind)]


class Script:
    """A bare gRPC stream, in lock-step with the controller's simulated clock."""

    def __init__(self, address, **call_options):
        self.channel = grpc.aio.insecure_channel(address)
        self.stream = self.channel.stream_stream(CONNECT, None, pb.ControllerFrame.FromString)(
            **call_options
        )
        self.now_ms = 0

    async def __aenter__(self):
        return self

    async def __aexit__(self, *_):
        await self.channel.close()

    async def write(self, *messages, now_ms=None):
        await self.stream.write(pb.AgentFrame(messages=messages, now_ms=now_ms).SerializeToString())

    async def read(self):
        return list((await self.stream.read()).messages)

    async def settled(self):
        received = []
        while True:
            frame = await self.stream.read()
            received += frame.messages
            if frame.HasField("settled_ms"):
                self.now_ms = frame.settled_ms
                return received

    async def tell(self, *messages, after_ms=0):
        """Sends messages, and returns all that the controller says until it has settled."""
        await self.write(*messages, now_ms=self.now_ms + after_ms)
        return await self.settled()

    async def errors(self, *messages):
        return only(pb.ErrorIndication, await self.tell(*messages))

    async def hang_up(self):
        """Returns once the controller has seen the stream end."""
        await self.stream.done_writing()
        await self.stream.code()
