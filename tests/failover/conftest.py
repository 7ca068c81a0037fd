import pytest

from failover.pair import Pair


@pytest.fixture
def backend():
    return "software"


@pytest.fixture
def installed(loop, examples, backend):
    """A Pair on which nothing runs yet."""
    pair = Pair(loop, examples, user_plane={"backend": backend})
    yield pair
    pair.check_sanitizers()


@pytest.fixture
def pair(installed):
    installed.start()
    return installed
