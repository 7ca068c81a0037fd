"""What one cell or one address may take of the gateway."""

import pytest

from harness import values
from harness.asn1 import hnbap, rna
from harness.cell import IUH_PORT
from harness.hnbap_values import radio
from harness.iurh import Neighbour
from sim.testbed.sctp_packets import HEARTBEAT, chunk, packet

RNA_PPID, UNKNOWN_PPID = 42, 99
INFO = chunk(0, b"info", 1)
RATE, WINDOW_S = 20, 4.096


def test_a_flooding_cell_is_told_to_back_off_and_the_others_go_on(start):
    site = start(limits={"cell_messages_per_second": RATE}, timers={"overload_backoff": "40s"})
    quiet, flooder = site.call(), site.cell()
    lost = site.connect(flooder.register_ue())
    for _ in range(int(4 * RATE * WINDOW_S)):  # enough, even if a window ends meanwhile
        flooder.association.send(UNKNOWN_PPID, b"noise")
    assert 40 <= flooder.expect(hnbap.HNBDe_Register, Cause=radio("overload")).BackoffTimer <= 80
    site.loop.wait(lambda: site.gateway.show("counters")["iuh_flood_drops"], "counted drops")
    flooder.association.abort()
    lost.iu.expect_release()
    quiet.check()
    site.gateway.expect_status(cells=1, connections=1)


def test_a_cell_within_its_rate_is_left_alone(start):
    site = start(limits={"cell_messages_per_second": RATE})
    cell = site.cell()
    with site.gateway.counting("unknown_protocol", 3 * RATE):
        for _ in range(3 * RATE):
            cell.association.send(UNKNOWN_PPID, b"noise")
    cell.register_ue()
    assert site.gateway.show("counters")["iuh_flood_drops"] == 0


def test_an_address_gets_only_its_share_of_associations(start):
    site = start(limits={"associations_per_address": 2})
    shared = site.access_host(250)
    first, second = site.cell(address=shared), site.cell(address=shared)
    with site.gateway.counting("iuh_associations_capped"):
        site.stack(site.network.access, shared).connect(site.access_address, IUH_PORT)
    site.cell()
    second.register_ue()
    first.association.abort()
    site.gateway.expect_status(cells=2)
    site.cell(address=shared).register_ue()


def flood_with_heartbeats(association, tag, count=3000):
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


def test_a_flood_on_iurh_closes_that_association_and_no_other(start):
    site = start(limits={"cell_messages_per_second": RATE}, iurh={"proxy": True})
    flooder, one, other = (Neighbour(site) for _ in range(3))
    one.set_up(other)
    flooder.set_up(one)
    flooder.cross(rna.Connect, one, 5)
    with site.gateway.counting("rna_floods"):
        for _ in range(int(2 * RATE * WINDOW_S) + 2):  # enough, even if a window ends meanwhile
            flooder.association.send(RNA_PPID, b"noise")
    one.expect(rna.Disconnect, Iurh_Signalling_Context_ID=5)
    one.cross(rna.Connect, other, 5)
    site.gateway.expect_status(cells=3)
