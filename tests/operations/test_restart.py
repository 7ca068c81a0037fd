"""After kill -9, nothing of the dead daemon forwards packets or is in its successor's way."""

import pytest

from harness.centre import SABP_PORT, Centre
from harness.metrics import MANAGEMENT, http_get
from harness.network import core_address
from harness.site import link
from harness.values import CS, PS

EVERY_SOCKET = {
    "management": MANAGEMENT,
    "cell_broadcast": {"listen": f"{core_address(1)}:{SABP_PORT}"},
    "core": {"links": [link(local_port=2905)]},
    "iurh": {"proxy": True},
    "sctp": {"workers": 1},
}


def start_calls(site):
    """Returns their bearers, once every socket has been used."""
    assert http_get(site, "/health") == (200, "ok\n")
    Centre(site).check()
    ue = site.cell().register_ue()
    bearers = [site.call(ue, domain).bearers[1] for domain in (CS, PS)]
    for bearer in bearers:
        site.warm_up(bearer)
    return bearers


def send_on(bearers):
    for bearer in bearers:
        for end in (bearer.cell, bearer.core):
            end.send(end.packet())


@pytest.mark.parametrize(
    ("transport", "backend"),
    [("raw", "software"), ("raw", "xdp"), ("af_xdp", "software"), ("af_xdp", "xdp")],
)
def test_kill_9_leaves_no_program_leg_or_socket(start, transport, backend):
    site = start(transport=transport, backend=backend, **EVERY_SOCKET)
    gateway, host = site.gateway, site.network.gateway
    oldest = start_calls(site)
    gateway.kill()
    site.start()

    gateway.expect_idle(cells=0)
    assert gateway.show("dataplane")["backend"] == backend
    with gateway.rising(
        lambda: sum(gateway.show("dataplane")["drops"].values()) + host.datagrams_for_no_port(),
        2 * len(oldest),
        "packets for no leg",
    ):
        send_on(oldest)
    newest = start_calls(site)

    assert ("xdp" in host.run("ip", "link").stdout) == ("xdp" in transport + backend)
    gateway.kill()
    assert "xdp" not in host.run("ip", "link").stdout
    assert host.run("ss", "--no-header", "--listening", "--tcp", "--udp", "--raw").stdout == ""
    with gateway.rising(host.datagrams_for_no_port, 2 * len(newest), "packets for no socket"):
        send_on(newest)
    assert not any(bearer.cell.inbox or bearer.core.inbox for bearer in oldest + newest)
