"""What SCTP does between real cells and a gateway."""

import ipaddress
import resource

import pytest

from harness import sctp, values
from harness.asn1 import hnbap

ADDRESS_PARAMETERS = (5, 6)
STRANGER = "001019999999999"


def test_a_cell_is_told_of_no_address_that_it_cannot_reach(start):
    site = start(access={"addresses": ["198.18.1.1", "198.18.1.2"]})
    association = site.cell(to="198.18.1.2").association
    listed = [value for kind, value in association.peer_parameters if kind in ADDRESS_PARAMETERS]
    assert {str(ipaddress.ip_address(address)) for address in listed} <= {"198.18.1.2"}


def test_iuh_is_not_served_on_the_core_side(site):
    stack = site.stack(site.network.core, site.core_host(99))
    association = sctp.Association(stack, 29169, site.core_address, 29169)
    association.open(wait=False)
    for _ in range(2):
        site.loop.settle()
    assert not association.established


@pytest.mark.parametrize("transport", ["raw", "udp"])
def test_a_cell_that_restarts_on_the_same_address_and_port_starts_afresh(start, transport):
    site = start(transport=transport)
    call = site.call()
    cell = call.cell
    cell.association.restart()
    call.iu.expect_release()
    site.gateway.expect_idle(associations=1, cells=0, ues=0)

    cell.send(cell.ue_register_request(call.ue.imsi))
    cell.expect(hnbap.UERegisterReject, Cause=("radioNetwork", "hNB-not-registered"))
    cell.register()
    site.call(cell.register_ue()).check()


def test_messages_queued_before_a_restart_do_not_reach_the_fresh_cell(site):
    cell = site.cell()
    cell.association.stall()
    for _ in range(50):
        site.msc.send(values.paging(STRANGER))
    site.loop.settle()
    cell.association.restart()
    cell.register()
    cell.expect_nothing()


@pytest.mark.parametrize("workers", [0, 1])
def test_a_cell_that_stops_acknowledging_is_closed_after_the_last_retransmission(start, workers):
    timing = dict.fromkeys(["rto_initial", "rto_min", "rto_max"], "300ms")
    site = start(sctp=timing | {"max_retransmissions": 4, "workers": workers})
    call = site.call()
    call.cell.association.vanish()
    call.iu.send(values.direct_transfer())
    call.iu.expect_release()
    site.gateway.expect_idle(associations=0, cells=0, ues=0)


def test_a_cell_that_was_slow_for_a_while_loses_nothing(site):
    connection = site.connect()
    connection.cell.association.stall()
    messages = [values.direct_transfer(bytes([number]) * 200) for number in range(100)]
    for message in messages:
        connection.iu.send(message)
    site.loop.settle()
    connection.cell.association.resume()
    for message in messages:
        connection.iuh.expect(message)


@pytest.mark.parametrize("workers", [0, 1])
def test_a_cell_that_stops_reading_has_a_bounded_queue_and_holds_up_no_other(start, workers):
    site = start(sctp={"cell_queue": 16, "workers": workers})
    slow, other = site.connect(), site.call()
    slow.cell.association.stall()
    message = values.direct_transfer(bytes(2000))
    for _ in range(200):
        if slow.iu.inbox:
            break
        slow.iu.send(message)
        site.link.round_trip()
    slow.iu.expect_release()
    other.check()
    site.gateway.expect_status(cells=1, connections=1)


def test_cells_need_no_file_descriptors(start):
    site = start()
    resource.prlimit(site.gateway.process.pid, resource.RLIMIT_NOFILE, (64, 64))
    cells = [site.cell(address=site.access_host(100)) for _ in range(100)]
    site.gateway.expect_status(cells=100)
    site.connect(cells[-1].register_ue()).check()
