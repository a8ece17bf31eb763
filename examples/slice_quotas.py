"""Keeps a slice's promised throughput while another slice floods the cell.

Try it with `ranctl demo examples/one_cell.yaml --ues 60 --flood --xapp examples/slice_quotas.py`.
"""

import math
from collections.abc import Iterator, Sequence

from pydantic import BaseModel, Field

from controller.sdk import CellLoad, SetSliceQuota, Slice, XApp, hookimpl


class Settings(BaseModel, use_attribute_docstrings=True):
    sst: int = Field(2, ge=0, le=255)
    """The type of the slice that has the promise."""
    promised_mbps: float = Field(2, gt=0)
    """For each of its UEs."""
    headroom: float = Field(1.5, ge=1)
    """Signals change between reports. What the slice does not use goes to the others."""
    most_share: float = Field(0.9, gt=0, le=1)
    """The rest of a cell is never promised."""


class SliceQuotas(XApp[Settings]):
    """Reserves for a slice the resource blocks that its promised throughput takes."""

    @hookimpl
    def on_cell_metrics(self, cells: Sequence[CellLoad]) -> Iterator[SetSliceQuota]:
        settings, promised = self.settings, Slice(self.settings.sst)
        for cell in cells:
            used = next((each for each in cell.slices if each.slice == promised), None)
            if used is None or not used.connected_ues:
                yield SetSliceQuota(cell.cell, promised, None, reason="it has no UEs here")
            elif used.throughput_mbps:
                needed_mbps = settings.promised_mbps * used.connected_ues
                share = settings.headroom * used.prb_use * needed_mbps / used.throughput_mbps
                # In tenths, so that the quota seldom changes. An unchanged one is not sent again.
                share = min(math.ceil(10 * share) / 10, settings.most_share)
                yield SetSliceQuota(cell.cell, promised, share, reason=f"{needed_mbps:g} Mbit/s")
