import pytest

from harness.loop import Loop
from vectors.bed import Bed, Setup
from vectors.packets import Sides

# Every vector runs through each of these.
SETUPS = [
    Setup("software"),
    Setup("xdp"),
    Setup("xdp", ports=1),
    Setup("xdp", gro=False),
    Setup("fpga-sim", fast_versions=(4,), checks_frames=True),
    Setup("dpdk"),
    Setup("dpdk", ports=1, device="net_tap"),
]


@pytest.fixture(
    scope="package",
    params=[
        pytest.param(setup, id=str(setup), marks=pytest.mark.xdist_group(f"vectors-{setup}"))
        for setup in SETUPS
    ],
)
def shared_bed(request):
    loop = Loop()
    try:
        bed = Bed(loop, request.param)
        yield bed
        bed.close()
    finally:
        loop.close()


@pytest.fixture
def bed(shared_bed):
    """Without legs."""
    shared_bed.delete(*shared_bed.model.legs.values())
    shared_bed.forget()
    return shared_bed


@pytest.fixture
def own_bed(loop):
    """own_bed(setup) is for a test that changes the network or the back end."""

    def own_bed(setup):
        bed = Bed(loop, setup)
        loop.cleanup.callback(bed.close)
        return bed

    return own_bed


@pytest.fixture(params=[Sides(4, 4), Sides(6, 6), Sides(4, 6), Sides(6, 4)], ids=str)
def sides(request):
    return request.param
