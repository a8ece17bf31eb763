"""KPM's measurements (TS 28.552) as the controller's metrics."""

from collections.abc import Collection, Mapping

from controller.e2 import v1 as pb

_DOWNLINK_KBPS, _UPLINK_KBPS = "DRB.UEThpDl", "DRB.UEThpUl"
_PRBS_PCT, _PRBS = "RRU.PrbTotDl", "RRU.PrbUsedDl"
MEASUREMENTS = (_DOWNLINK_KBPS, _UPLINK_KBPS, _PRBS_PCT, _PRBS)

Values = Mapping[str, float]


def of_ue(ue_id: str, values: Values) -> pb.UeMetrics:
    return pb.UeMetrics(
        ue_id=ue_id,
        downlink_mbps=_mbps(values.get(_DOWNLINK_KBPS)),
        uplink_mbps=_mbps(values.get(_UPLINK_KBPS)),
        prbs=values.get(_PRBS),
    )


def of_cell(cell: str, ues: Collection[Values]) -> pb.CellMetrics:
    """The sum of its UEs' figures."""
    prb_use = min(1, sum(ue.get(_PRBS_PCT, 0) for ue in ues) / 100)
    return pb.CellMetrics(
        cell=cell,
        load=prb_use,
        connected_ues=len(ues),
        throughput_mbps=sum(ue.get(_DOWNLINK_KBPS, 0) for ue in ues) / 1000,
        prb_use=prb_use if all(_PRBS_PCT in ue for ue in ues) else None,
    )


def _mbps(kbps: float | None) -> float | None:
    return None if kbps is None else kbps / 1000
