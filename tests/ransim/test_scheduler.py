import pytest

from ransim.scheduler import Quota, schedule
from ransim.ue import BROADBAND, STREAMING

SLICES = [STREAMING, BROADBAND, BROADBAND, BROADBAND]


@pytest.mark.parametrize(
    ("wanted", "quotas", "shares"),
    [
        ([0.1, 0.2, 0, 0.3], {}, [0.1, 0.2, 0, 0.3]),
        ([0.6, 1, 1, 1], {}, [0.25] * 4),
        ([0.1, 1, 1, 1], {}, [0.1, 0.3, 0.3, 0.3]),
        ([0.7, 1, 1, 1], {STREAMING: Quota(0.7, 1)}, [0.7, 0.1, 0.1, 0.1]),
        ([0.1, 1, 1, 1], {STREAMING: Quota(0.7, 1)}, [0.1, 0.3, 0.3, 0.3]),
        ([0.1, 1, 1, 1], {BROADBAND: Quota(0, 0.3)}, [0.1] * 4),
        ([1] * 4, {STREAMING: Quota(0.8, 1), BROADBAND: Quota(0.8, 1)}, [0.5, *[0.5 / 3] * 3]),
    ],
)
def test_ues_share_a_cell_equally_within_their_slices_quotas(wanted, quotas, shares):
    assert schedule(wanted, SLICES, quotas) == pytest.approx(shares)
