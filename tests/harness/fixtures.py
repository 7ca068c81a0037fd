"""The fixtures that every test can ask for."""

import os
from pathlib import Path

import pytest

from .loop import Loop
from .machine import install_examples
from .network import Network
from .site import BACKEND, Site, default_config, merged
from .values import CS, PS


@pytest.fixture
def loop():
    loop = Loop()
    yield loop
    loop.close()


@pytest.fixture
def prepare(loop):
    """prepare(**sections) is a Site whose daemon has not been started. See start()."""
    sites = []

    def prepare(backend=None, ports=2, access_ip=4, core_ip=4, **sections):
        backend = backend or ("transport" not in sections and BACKEND) or "software"
        network = Network(loop, ports)
        config = merged(default_config(network, access_ip, core_ip), sections)
        sites.append(Site(network, merged(config, {"user_plane": {"backend": backend}})))
        return sites[-1]

    yield prepare
    for site in sites:
        site.gateway.stop()


@pytest.fixture
def start(prepare):
    """start(**sections) is a running Site, with those sections merged into its configuration."""

    def start(**options):
        site = prepare(**options)
        site.start()
        return site

    return start


@pytest.fixture
def site(start):
    return start()


@pytest.fixture(params=[BACKEND] if BACKEND else ["software", "xdp"])
def backend(request):
    return request.param


@pytest.fixture
def anchor(start, backend):
    """A running Site, once for each back end that anchors bearers."""
    return start(backend=backend)


@pytest.fixture(params=[CS, PS], ids=["cs", "ps"])
def domain(request):
    return request.param


@pytest.fixture(scope="session")
def examples(tmp_path_factory):
    """What `make install` puts in share/hnbgw, for a Machine."""
    return install_examples(tmp_path_factory.mktemp("examples"))


@pytest.fixture
def captures():
    folder = os.environ.get("HNBGW_CAPTURES")
    if not folder:
        pytest.skip("HNBGW_CAPTURES does not name a folder of captures")
    return Path(folder)
