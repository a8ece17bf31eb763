import pytest

from controller import sdk
from controller.sdk.testing import Harness


def test_the_harness_fails_with_the_xapp():
    class Unmarked(sdk.XApp):
        def filter_target(self):
            pass

    class Homeless(sdk.XApp):
        @sdk.hookimpl
        def on_start(self):
            return [sdk.Page()]

    for xapp, words in ((Unmarked, "mark it with @hookimpl"), (Homeless, "Page needs a device")):
        with pytest.raises(AssertionError, match=words), Harness(xapp):
            pass
