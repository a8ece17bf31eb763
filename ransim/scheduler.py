"""How a cell shares its physical resource blocks (PRBs): round robin, within slices' quotas."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from controller.model.ue import Slice


class Quota(NamedTuple):
    """Shares of a cell's PRBs, like the minimum and maximum ratios of TS 28.541's RRM policy."""

    least: float
    most: float


def schedule(
    wanted: Sequence[float], slices: Sequence[Slice], quotas: Mapping[Slice, Quota]
) -> list[float]:
    """The share of the cell that each UE gets, given the share that it wants and its slice.

    Slices first get what they were promised, scaled down if that is more than the cell has.
    All UEs then share the rest.
    """
    granted, unmet = [0.0] * len(wanted), list(wanted)
    promised = sum(quota.least for named, quota in quotas.items() if named in slices)
    for named, quota in quotas.items():
        members = [n for n, each in enumerate(slices) if each == named]
        capped = _round_robin([wanted[n] for n in members], quota.most)
        first = _round_robin(capped, quota.least / max(promised, 1))
        for n, most, share in zip(members, capped, first, strict=True):
            granted[n], unmet[n] = share, most - share
    rest = _round_robin(unmet, max(1 - sum(granted), 0))
    return [first + more for first, more in zip(granted, rest, strict=True)]


def _round_robin(wanted: list[float], available: float) -> list[float]:
    """Equal shares, except that what one UE does not need goes to the others."""
    for served, share in enumerate(sorted(wanted)):
        if share > (equal := available / (len(wanted) - served)):
            return [min(each, equal) for each in wanted]
        available -= share
    return wanted
