import contextlib

import pytest

from harness.loop import Loop
from interop.lab import VTY_PORTS, Lab


@pytest.fixture(scope="session")
def booted_lab():
    with contextlib.closing(Loop()) as loop:
        yield Lab(loop)


@pytest.fixture
def lab(booted_lab):
    """What the nodes logged during a test is shown if it fails."""
    before = {node: len(booted_lab.log(node)) for node in VTY_PORTS}
    yield booted_lab
    for node, size in before.items():
        print(f"== osmo-{node}\n{booted_lab.log(node)[size:][-20000:]}")


@pytest.fixture
def start_gateway(lab):
    with contextlib.ExitStack() as running:

        def start(**sections):
            gateway = lab.start_gateway(**sections)
            running.callback(lambda: print(gateway.log))
            running.callback(gateway.stop)
            return gateway

        yield start
