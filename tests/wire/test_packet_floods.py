"""Floods of SCTP packets: whose are dropped, and that they take no room in the shared queue."""

from pathlib import Path

import pytest

from harness import values
from harness.cell import IUH_PORT
from sim.testbed.sctp_packets import HEARTBEAT, INIT, chunk, packet

INFO = chunk(0, b"info", 1)
RATE = 20
FLOOD = 3000
SOME = 100


def flood_with_heartbeats(association, tag, count=FLOOD):
    """Each is cheap to send, and the stack would answer it."""
    heartbeat = packet(association.local_port, association.port, tag, chunk(HEARTBEAT, INFO))
    for _ in range(count):
        association.stack.transmit(heartbeat, association.address)


def expect_policing(site, flood):
    def is_policed():
        flood()
        return site.gateway.show("counters")["sctp_packets_policed"]

    site.loop.wait(is_policed, "packets to be dropped")


@pytest.mark.parametrize("workers", [0, 1])
def test_a_flood_of_packets_is_dropped_before_the_stack_and_ends_no_call(start, workers):
    site = start(limits={"cell_messages_per_second": RATE}, sctp={"workers": workers})
    quiet, noisy = site.call(), site.call()
    association = noisy.cell.association
    expect_policing(site, lambda: flood_with_heartbeats(association, association.peer_tag))
    quiet.check()
    noisy.check()


def test_forged_packets_do_not_spend_the_share_of_the_cell_that_they_name(start):
    site = start(limits={"cell_messages_per_second": RATE})
    call = site.connect()
    association, message = call.cell.association, values.direct_transfer()
    association.tick = lambda: None  # what is dropped stays lost

    def flood():
        flood_with_heartbeats(association, association.peer_tag ^ 1, 1000)
        call.uplink(message)

    expect_policing(site, flood)


def test_an_address_gets_only_its_share_of_packets_once_that_is_set(start):
    site = start(limits={"cell_messages_per_second": 0})
    quiet, association = site.call(), site.cell().association
    flood_with_heartbeats(association, association.peer_tag ^ 1)
    site.loop.settle()
    assert site.gateway.show("counters")["sctp_packets_policed"] == 0
    site.gateway.ctl("set", "limits.address_packets_per_second", 400)
    expect_policing(site, lambda: flood_with_heartbeats(association, association.peer_tag ^ 1))
    quiet.check()


def queued_octets(site):
    """In the raw and UDP sockets of the gateway's namespace."""
    folder = Path(f"/proc/{site.gateway.process.pid}/net")
    tables = [(folder / name).read_text() for name in ("raw", "raw6", "udp", "udp6")]
    rows = [line.split() for table in tables for line in table.splitlines()[1:]]
    return sum(int(row[4].split(":")[1], 16) for row in rows)


def is_queued(site, send):
    """The gateway is stopped, so it reads nothing and lifts no bar."""
    before = queued_octets(site)
    send()
    return queued_octets(site) > before


def expect_bar(site, flood, spared=None):
    def is_barred():
        flood()
        with site.gateway.stopped():
            if is_queued(site, flood):
                return False
            assert not spared or is_queued(site, spared)
            return True

    site.loop.wait(is_barred, "the kernel to drop the flood")
    assert site.gateway.show("counters")["sctp_senders_barred"]


@pytest.mark.parametrize("version", [4, 6])
@pytest.mark.parametrize("transport", ["raw", "udp"])
@pytest.mark.parametrize("is_forged", [False, True])
def test_the_kernel_drops_a_flood_and_nothing_else_until_it_ends(
    start, transport, version, is_forged
):
    site = start(transport=transport, access_ip=version, limits={"cell_messages_per_second": RATE})
    call = site.connect()
    noisy = call.cell.association
    spared = noisy if is_forged else site.cell(address=call.cell.address).association
    expect_bar(
        site,
        lambda: flood_with_heartbeats(noisy, noisy.peer_tag ^ is_forged),
        lambda: flood_with_heartbeats(spared, spared.peer_tag, 1),
    )
    site.gateway.expect_log(f"dropping a flood of packets from {call.cell.address}")
    site.loop.wait(
        lambda: site.gateway.show("counters")["sctp_packets_policed"] > FLOOD,
        "the kernel's drops to be counted",
    )
    call.uplink(values.direct_transfer())


def test_the_kernel_drops_a_flood_of_inits(start):
    site = start(transport="raw", limits={"cell_messages_per_second": RATE})
    stack = site.stack(site.network.access, site.access_host(250))
    init = packet(9, IUH_PORT, 0, chunk(INIT, bytes.fromhex("00000001 00010000 00010001 00000001")))

    def flood():
        for _ in range(FLOOD):
            stack.transmit(init, site.access_address)

    expect_bar(site, flood)
    site.cell(address=stack.address).register_ue()


def test_the_kernel_drops_what_an_address_sends_beyond_its_share(start):
    limits = {"cell_messages_per_second": 0, "address_packets_per_second": 400}
    site = start(transport="raw", limits=limits)
    noisy, spared = site.cell(), site.cell().association
    expect_bar(
        site,
        lambda: flood_with_heartbeats(noisy.association, 1),
        lambda: flood_with_heartbeats(spared, spared.peer_tag, 1),
    )
    noisy.register_ue()


@pytest.mark.parametrize("version", [4, 6])
def test_raw_packets_for_a_port_that_is_not_ours_are_not_queued(start, version):
    site = start(transport="raw", access_ip=version)
    stack, link_port = site.cell().association.stack, site.link.association.port

    def send_to(port):
        return lambda: stack.transmit(packet(9, port, 1, chunk(HEARTBEAT)), site.access_address)

    site.loop.settle()
    with site.gateway.stopped():
        assert not is_queued(site, send_to(IUH_PORT + 1))
        assert not is_queued(site, send_to(link_port))
        assert is_queued(site, send_to(IUH_PORT))


def test_a_port_that_a_link_has_dialled_from_is_ours_until_the_link_ends(start):
    site = start(transport="raw")
    first = site.link.association
    first.abort()
    site.loop.wait(lambda: site.link.association is not first, "the gateway to dial again")
    site.link.expect_active()
    second = site.link.association
    site.loop.settle()
    with site.gateway.stopped():
        assert not is_queued(site, lambda: flood_with_heartbeats(first, 1, 1))
        assert is_queued(site, lambda: flood_with_heartbeats(second, 1, 1))


@pytest.mark.parametrize("version", [4, 6])
def test_without_bpf_the_daemon_drops_a_flood_itself(prepare, version):
    site = prepare(transport="raw", access_ip=version, limits={"cell_messages_per_second": RATE})
    site.start("setpriv", "--bounding-set=-bpf,-sys_admin")
    site.gateway.expect_log("must be read to be dropped")
    call = site.connect()
    association = call.cell.association
    expect_policing(site, lambda: flood_with_heartbeats(association, association.peer_tag))
    call.uplink(values.direct_transfer())
    assert site.gateway.show("counters")["sctp_senders_barred"] == 0
