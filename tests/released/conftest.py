import pytest

from tests.released.comparison import RELEASES


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    """The folder of each locked release."""
    return request.param
