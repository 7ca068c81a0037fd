"""Handsets use an Osmocom core through the gateway on XDP. The core's own view is checked too."""

import re
from collections import Counter

import pytest

from harness.network import core_address
from interop.handsets import FRAMES, PINGS, Handsets
from interop.lab import CONFIGS, STP_ADDRESS, expect_nodes

pytestmark = pytest.mark.xdist_group("osmocom")


@pytest.fixture
def gateway(start_gateway):
    gateway = start_gateway()
    expect_nodes(gateway, msc="ready", sgsn="ready")
    yield gateway
    gateway.expect_idle()


def expect_fast_path(gateway, packets):
    """The first few may take the slow path while a next hop is resolved."""
    dataplane = gateway.show("dataplane")
    assert dataplane["backend"] == "xdp"
    assert dataplane["fast_path_packets"] >= 0.75 * packets


def msc_counters(lab):
    lines = re.findall(r"^ *(\S+): +(\d+) \(", lab.vty("msc", "show rate-counters"), re.MULTILINE)
    return Counter({name: int(count) for name, count in lines})


def test_location_update_with_authentication_and_security_mode(lab, gateway):
    handsets = Handsets(lab)
    handsets.run("location-update")
    for imsi in handsets.imsis:
        assert f"SUBSCR(IMSI-{imsi}) AUTH established UMTS security context" in lab.log("msc")
        subscriber = lab.vty("msc", f"show subscriber imsi {imsi}")
        assert "RAN type: UTRAN-Iu" in subscriber
        assert re.search(r"Location conf. in HLR: +true", subscriber)


def test_call_between_two_cells_with_paging_and_speech_both_ways(lab, gateway):
    before = msc_counters(lab)
    speech = Handsets(lab).run("location-update", "call")["call"]["speech_frames"]
    assert speech["sent"] == speech["received"] == 2 * FRAMES
    expect_fast_path(gateway, 4 * FRAMES)
    seen = msc_counters(lab) - before
    assert seen["paging_resp:accepted"] == seen["call:mo_connect_ack"] == 1


def test_short_message(lab, gateway):
    before = msc_counters(lab)
    Handsets(lab).run("location-update", "sms")
    seen = msc_counters(lab) - before
    assert seen["sms:submitted"] == seen["deliver:ack"] == 1


@pytest.mark.parametrize("size", [100, 1500], ids=["small", "fragmented"])
def test_attach_pdp_context_and_ping(lab, gateway, size):
    handsets = Handsets(lab)
    pings = handsets.run("data", ping_size=size)["data"]["pings"]
    assert pings["sent"] == pings["received"] == 2 * PINGS
    for imsi in handsets.imsis:
        assert f"PDP({imsi}:5): Successful PDP Context Creation" in lab.log("ggsn")
    if size == 100:
        expect_fast_path(gateway, 4 * PINGS)


def test_service_resumes_after_the_stp_restarts(lab, gateway):
    lab.kill("stp")
    expect_nodes(gateway, msc="unreachable", sgsn="unreachable")
    lab.start("stp")
    expect_nodes(gateway, msc="ready", sgsn="ready")
    Handsets(lab).run("location-update")


def test_a_successor_on_the_same_port_replaces_a_killed_gateway_at_the_stp(lab, start_gateway):
    """As in a takeover. The STP never hears that the first has gone."""
    link = {"name": "stp", "addresses": [STP_ADDRESS], "local_port": 2905}
    first = start_gateway(core={"links": [link]})
    expect_nodes(first, msc="ready", sgsn="ready")
    first.kill()
    successor = start_gateway(core={"links": [link]})
    expect_nodes(successor, msc="ready", sgsn="ready")
    assert successor.show("counters")["m3ua_links_lost"] == 0
    Handsets(lab).run("location-update")


def test_an_msc_that_dies_is_noticed_through_the_stp_and_reset_when_it_is_back(lab, gateway):
    lab.kill("msc")
    expect_nodes(gateway, msc="unreachable", sgsn="ready")
    lab.start("msc")
    expect_nodes(gateway, msc="ready", sgsn="ready")
    Handsets(lab).run("location-update")


def test_msc_and_sgsn_connect_without_an_stp(lab, start_gateway):
    links = [{"name": name, "role": "listen"} for name in ("first", "second")]
    gateway = start_gateway(core={"links": links})
    try:
        for node in ("msc", "sgsn"):
            config = (CONFIGS / f"osmo-{node}.cfg").read_text()
            direct = config.replace(f"remote-ip {STP_ADDRESS}", f"remote-ip {core_address(1)}")
            lab.restart(node, direct)
        expect_nodes(gateway, msc="ready", sgsn="ready")
        Handsets(lab).run("location-update", "sms", "data")
    finally:
        for node in ("msc", "sgsn"):
            lab.restart(node)
