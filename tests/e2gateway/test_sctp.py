import sys

import pytest

from e2gateway import SctpListener
from tests.rig.sctp import kernel_has_sctp, run_with_sctp


def test_setup_metrics_a_quota_and_a_handover_over_real_sctp(tmp_path, empty_database):
    command = [sys.executable, "-m", "tests.e2gateway.over_sctp", str(empty_database)]
    printed = run_with_sctp(command, tmp_path)
    assert "the UE has arrived" in printed, printed


@pytest.mark.skipif(kernel_has_sctp(), reason="needs a kernel without SCTP")
def test_a_kernel_without_sctp_is_named_with_the_remedy():
    with pytest.raises(OSError, match=r"this kernel has no SCTP.*modprobe sctp"):
        SctpListener("127.0.0.1", 0)
