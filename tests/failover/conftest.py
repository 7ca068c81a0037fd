import pytest

from failover.pair import Pair


@pytest.fixture
def sections():
    """Of both hosts' configuration. A test may parametrize it."""
    return {}


@pytest.fixture
def installed(loop, examples, sections):
    """A Pair on which nothing runs yet."""
    pair = Pair(loop, examples, **sections)
    yield pair
    pair.check_sanitizers()


@pytest.fixture
def pair(installed):
    installed.start()
    return installed
