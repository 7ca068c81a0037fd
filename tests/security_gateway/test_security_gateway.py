"""A certificate fixes a cell's inner address, and that its identity (TS 25.467 4.1.2, 5.2.2)."""

import re

import pytest

from harness.asn1 import hnbap
from harness.media import UdpPort
from harness.values import CS, PS
from security_gateway.strongswan import Authority
from security_gateway.tunnels import (
    ESP_IN_UDP_PORT,
    IPTABLES,
    PUBLIC_ADDRESS,
    SecuredSite,
)
from vectors.frames import frames_of
from vectors.model import Datagram

FIRST, SECOND = "198.19.0.1", "198.19.0.2"
UNAUTHORISED = ("radioNetwork", "unauthorised-HNB")


@pytest.fixture
def secured(loop, examples, tmp_path):
    return SecuredSite(loop, examples, tmp_path)


@pytest.fixture
def site(secured):
    secured.start()
    secured.gateway.ctl("hnb", "add", "cell-1@example.net", "--address", FIRST)
    secured.gateway.ctl("hnb", "add", "cell-2@example.net", "--address", SECOND)
    yield secured
    secured.gateway.stop()


def test_a_cell_is_served_through_its_tunnel_and_no_other_under_its_identity(site):
    first, second = site.premises("cell-1"), site.premises("cell-2")
    second.dial()
    first.dial()
    assert (first.inner_address, second.inner_address) == (FIRST, SECOND)
    impostor = second.cell("cell-1@example.net")

    def expect_refusal():
        impostor.send(impostor.register_request())
        impostor.expect(hnbap.HNBRegisterReject, Cause=UNAUTHORISED)

    expect_refusal()
    cell = first.cell("cell-1@example.net")
    cell.register()
    ue = cell.register_ue()
    voice, data = site.call_from(first, ue, CS), site.call_from(first, ue, PS)
    expect_refusal()
    voice.check()
    data.check()
    bearer = data.bearers[1]
    bearer.uplink(bearer.cell.packet(bytes(1500)))
    bearer.downlink(bearer.core.packet(bytes(1500)))

    impostor.identity = "cell-2@example.net"
    impostor.register()
    assert {row["identity"]: row["address"] for row in site.gateway.show("hnbs")} == {
        "cell-1@example.net": FIRST,
        "cell-2@example.net": SECOND,
    }


def test_a_cell_gets_its_own_address_whatever_it_asks_for(secured):
    second = secured.premises("cell-2")
    assert "AUTHENTICATION_FAILED" in second.dial(claims="cell-1.example.net")
    assert "no trusted ECDSA public key found for 'cell-1.example.net'" in secured.segw.log

    second.claim(FIRST, "lo")
    assert "FAILED_CP_REQUIRED" in second.dial(asks_for="", sends_from=FIRST)
    assert not second.inner_address
    second.hang_up()
    second.dial(asks_for=FIRST, sends_from="198.19.0.0/16")
    assert second.inner_address == SECOND

    # From another outer address, while the security gateway still holds the old tunnel.
    second.power_off()
    moved = secured.premises("cell-2")
    moved.dial()
    assert moved.inner_address == SECOND


def test_only_a_listed_name_from_the_cells_ca_gets_a_tunnel(secured):
    other_ca = Authority(secured.folder / "other-ca.pem", "Someone else")
    stranger = secured.premises("cell-1", other_ca)
    assert "AUTHENTICATION_FAILED" in stranger.dial()
    # Nor if the security gateway trusts that CA for some other purpose.
    secured.segw.trust(other_ca)
    secured.segw.shell("swanctl --load-creds")
    assert "AUTHENTICATION_FAILED" in stranger.dial()
    assert "constraint check failed: peer not authenticated by CA" in secured.segw.log
    assert "AUTHENTICATION_FAILED" in secured.premises("cell-3").dial()


def test_nobody_else_can_send_from_a_cells_address(secured):
    gateway = UdpPort(secured.network.gateway, secured.access_address)
    second = secured.premises("cell-2")
    second.dial(cipher="aes128-sha256")
    outside = UdpPort(second, second.outer_address)

    def send_in_seconds_tunnel(source, sequence):
        datagram = Datagram(source, 4000, gateway.address, gateway.port, source.encode())
        (frame,) = frames_of(datagram, macs=bytes(12))
        outside.send_to(second.protect(frame[14:], sequence), PUBLIC_ADDRESS, ESP_IN_UDP_PORT)

    send_in_seconds_tunnel(FIRST, 1)
    send_in_seconds_tunnel(SECOND, 2)
    gateway.expect(SECOND.encode())

    def dropped():
        return re.search(r"policy DROP (\d+)", secured.segw.shell(f"{IPTABLES} -nvL FORWARD"))[1]

    secured.internet.ip(f"route add {gateway.address} via {PUBLIC_ADDRESS}")
    in_clear = UdpPort(secured.internet, FIRST)
    before = dropped()
    in_clear.send_to(b"filtered", gateway.address, gateway.port)
    secured.loop.wait(lambda: dropped() != before, "the filter to drop a packet")
    secured.segw.shell(f"{IPTABLES} -P FORWARD ACCEPT")
    in_clear.send_to(b"unfiltered", gateway.address, gateway.port)
    gateway.expect(b"unfiltered")
