"""GTP-U through an anchored bearer (TS 29.281)."""

import ipaddress

import pytest
from pycrate_mobile import TS29281_GTPU

from harness import media
from harness.media import GTPU_PORT, gtpu
from harness.values import PS

RECOVERY, TEID_DATA, PEER_ADDRESS = 14, 16, 133


@pytest.fixture
def bearer(anchor):
    return anchor.call(domain=PS).bearers[1]


def directions(bearer):
    return [(bearer.cell, bearer.core), (bearer.core, bearer.cell)]


def error_ies(teid, address):
    packed = ipaddress.ip_address(address).packed
    return bytes([TEID_DATA, *teid.to_bytes(4, "big"), PEER_ADDRESS, 0, len(packed), *packed])


def expect_error_indication(port, teid, address):
    raw = port.receive("an error indication").raw
    message, error = TS29281_GTPU.parse_GTPU(raw)
    assert not error and isinstance(message, TS29281_GTPU.GTPUErrorInd)
    sequence = int.from_bytes(raw[8:10], "big")
    assert raw == gtpu(0, error_ies(teid, address), media.ERROR_INDICATION, sequence)


def test_optional_fields_and_extension_headers_are_kept(bearer):
    pdcp_number, service_class = (0xC0, b"\x12\x34"), (0x20, b"\x05\x00")
    headers = [
        {"sequence": 0xBEEF},
        {"npdu": 7},
        {"extensions": [pdcp_number]},
        {"sequence": 1, "npdu": 2, "extensions": [service_class, (0x81, bytes(10)), pdcp_number]},
    ]
    for sender, receiver in directions(bearer):
        for header in headers:
            media.cross(sender, receiver, sender.packet(**header))


def test_an_end_marker_follows_the_last_packet(anchor, bearer):
    anchor.warm_up(bearer)
    for sender, receiver in directions(bearer):
        packets = [sender.packet() for _ in range(5)] + [sender.packet(b"", kind=media.END_MARKER)]
        for packet in packets:
            sender.send(packet)
        for packet in packets:
            receiver.expect_relayed(packet)


def test_an_echo_request_is_answered_to_the_port_that_it_came_from(anchor, bearer):
    for end, namespace in [
        (bearer.cell, anchor.network.access),
        (bearer.core, anchor.network.core),
    ]:
        port = media.UdpPort(namespace, end.address)
        port.send_to(gtpu(0, kind=media.ECHO_REQUEST, sequence=77), end.remote.address, GTPU_PORT)
        response = gtpu(0, bytes([RECOVERY, 0]), media.ECHO_RESPONSE, sequence=77)
        port.expect(response, source=(end.remote.address, GTPU_PORT))
    bearer.core.port.expect_nothing()


def test_a_packet_for_no_tunnel_gets_an_error_indication(bearer):
    for end in (bearer.cell, bearer.core):
        unknown = end.remote.teid ^ 0x40000000
        end.send(gtpu(unknown, b"lost"))
        expect_error_indication(end.port, unknown, end.remote.address)
    bearer.check()


def test_an_error_indication_is_translated_for_the_other_side(bearer):
    for sender, receiver in directions(bearer):
        sender.send(gtpu(0, error_ies(sender.teid, sender.address), media.ERROR_INDICATION, 0))
        expect_error_indication(receiver.port, receiver.remote.teid, receiver.remote.address)


def test_a_strangers_error_indication_is_not_passed_on(anchor, bearer):
    stranger = anchor.gtpu_port(anchor.network.access, anchor.access_host(250))
    forged = gtpu(0, error_ies(bearer.cell.teid, bearer.cell.address), media.ERROR_INDICATION, 0)
    stranger.send_to(forged, anchor.access_address, GTPU_PORT)
    stranger.send_to(gtpu(0, kind=media.ECHO_REQUEST, sequence=1), anchor.access_address, GTPU_PORT)
    stranger.receive("an echo response")
    bearer.core.port.expect_nothing()
    bearer.check()


def test_full_size_packets_that_fragment_the_outer_ip_arrive_whole(bearer):
    for sender, receiver in directions(bearer):
        for size in (1460, 1461, 1500, 4000):
            payload = bytes(number % 251 for number in range(size))
            media.cross(sender, receiver, sender.packet(payload, sequence=size))


def test_a_packet_too_big_for_the_outgoing_link_arrives_whole(anchor, bearer):
    anchor.warm_up(bearer)
    anchor.network.gateway.ip("link set acc0 mtu 1300")
    anchor.network.access.ip("link set eth0 mtu 1300")
    anchor.repeat_until_it_crosses(bearer.core, bearer.cell, bearer.core.packet(bytes(1400)))


def test_a_cell_may_send_from_any_port(anchor, bearer):
    port = media.UdpPort(anchor.network.access, bearer.cell.address, 45575)
    packet = bearer.cell.packet(sequence=1)
    port.send_to(packet, bearer.cell.remote.address, GTPU_PORT)
    bearer.core.expect_relayed(packet)
    bearer.downlink()
