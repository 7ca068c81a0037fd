"""SCTP over raw IP and UDP, against the harness's own implementation."""

import pytest

from harness import sctp
from harness.asn1 import hnbap
from harness.cell import IUH_PORT, Cell
from harness.site import link

MESSAGE_MAX = 16384


@pytest.mark.parametrize("transport", ["raw", "udp"])
@pytest.mark.parametrize("addresses", [["198.18.1.1", "198.18.1.2"], ["fd18:1::1", "fd18:1::2"]])
def test_replies_leave_from_the_address_that_was_dialled(start, transport, addresses):
    site = start(transport=transport, access={"addresses": addresses})
    for address in addresses:
        # The harness takes only packets from the address that it dialled.
        site.cell(address=site.access_host(50), to=address).register_ue()
    site.gateway.expect_status(cells=2)


def test_cells_behind_one_nat_are_answered_each_at_its_udp_port(start):
    site = start(transport="udp")
    for number, udp_port in enumerate([40001, 40002], 1):
        stack = sctp.Stack(site.network.access, site.access_host(50), "udp", udp_port)
        Cell(stack.connect(site.access_address, IUH_PORT), number).register()
    assert [cell["port"] for cell in site.gateway.show("hnbs")] == [IUH_PORT, IUH_PORT]


def test_a_cell_keeps_its_association_when_its_udp_port_changes(start):
    site = start(transport="udp")
    cell = site.cell()
    old = cell.association.stack
    new = cell.association.stack = sctp.Stack(site.network.access, old.address, "udp", 40001)
    new.associations, old.associations = old.associations, {}
    cell.register_ue()


def test_the_udp_ports_of_both_ends_can_be_set(prepare):
    site = prepare(transport="udp", sctp={"udp_port": 9001}, core={"links": [link(udp_port=9002)]})
    site.link.stack = sctp.Stack(site.network.core, site.link.stack.address, "udp", 9002)
    site.link.listen()
    site.start()
    assert site.link.association.udp_port == 9001


def test_raw_leaves_the_ports_of_other_programs_alone(start):
    site = start(transport="raw", backend="software")
    stack = site.stack(site.network.access, site.access_host(50))
    foreign = sctp.Association(stack, 5000, site.access_address, 5000)
    foreign.open(wait=False)
    site.cell(address=stack.address)
    assert foreign.state == "opening"
    assert site.gateway.show("counters")["sctp_stray_packets"] == 0


def test_a_packet_with_a_wrong_checksum_is_counted(site):
    association = site.cell().association
    packet = sctp.packet(IUH_PORT, IUH_PORT, association.peer_tag, sctp.chunk(sctp.ABORT))
    with site.gateway.counting("sctp_bad_packets"):
        association.stack.transmit(packet[:8] + bytes(4) + packet[12:], site.access_address)
    site.gateway.expect_log("with a wrong checksum")
    site.gateway.expect_status(cells=1)


@pytest.mark.parametrize("size", [MESSAGE_MAX + 1, 400_000])
def test_an_oversize_message_is_a_counted_drop(site, size):
    cell = site.cell()
    with site.gateway.counting("sctp_oversize_messages"):
        cell.send(bytes(size), hnbap)
        cell.register_ue()
    cell.expect_nothing()


def test_a_link_tries_each_address_of_its_peer(prepare):
    site = prepare(sctp={"dial_interval": "100ms"})
    links = [link(addresses=[site.core_host(99), site.link.stack.address])]
    site.gateway.configure(site.config | {"core": site.config["core"] | {"links": links}})
    site.start()
    assert site.gateway.show("core")["links"][0]["peer"] == site.link.stack.address


def test_a_listening_link_refuses_an_address_that_it_does_not_name(start):
    site = start(core={"links": [link(role="listen")]})
    stranger = site.stack(site.network.core, site.core_host(99))
    stranger.connect(site.core_address, site.link.port).expect_closed()
    site.connect().check()
