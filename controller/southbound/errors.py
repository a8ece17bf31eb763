"""Why a node's message is not acted on."""

from controller.e2 import v1 as pb
from controller.engine.runtime.metrics import Metrics
from controller.engine.state.live import Link


class Rejected(Exception):
    """A message is out of order. One that is malformed raises `ValueError` instead."""

    def __init__(self, code: pb.ErrorCode.ValueType, detail: str) -> None:
        super().__init__(detail)
        self.code = code


def exhausted(detail: str) -> Rejected:
    return Rejected(pb.ERROR_CODE_RESOURCE_EXHAUSTED, detail)


def reject(link: Link, metrics: Metrics, error: Exception, node: str = "", ue_id: str = "") -> None:
    """Tells the agent why something was not acted on."""
    code = error.code if isinstance(error, Rejected) else pb.ERROR_CODE_MALFORMED
    metrics.errors.labels(pb.ErrorCode.Name(code)).inc()
    indication = pb.ErrorIndication(code=code, detail=str(error))
    link.send(pb.ControllerMessage(node=node[:128], ue_id=ue_id[:128], error_indication=indication))
