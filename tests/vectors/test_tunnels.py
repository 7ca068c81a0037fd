"""GTP-U."""

from dataclasses import replace

from harness.media import ECHO_REQUEST, ECHO_RESPONSE, END_MARKER, gtpu

from .model import error_indication
from .packets import to_leg, user_data

PDCP_NUMBER = (0xC0, b"\x12\x34")


def test_optional_fields_and_extension_headers_are_kept(bed, sides):
    legs = sides.tunnel()
    bed.write(*legs)
    for leg in legs:
        bed.send(*(user_data(leg, size) for size in (0, 1, 63, 1400)))
        bed.send(user_data(leg, sequence=7), user_data(leg, npdu=9))
        bed.send(user_data(leg, extensions=[PDCP_NUMBER]), user_data(leg, 0, kind=END_MARKER))
    bed.check(16)


def test_long_chains_of_extension_headers_are_kept(bed, sides):
    leg, _ = sides.tunnel()
    bed.write(leg)
    bed.send(*(user_data(leg, extensions=[PDCP_NUMBER] * count) for count in range(2, 9)))
    bed.send(user_data(leg, 0, extensions=[(0x81, bytes(1018))]))
    bed.check(8, fast=False)


def test_fragments_arrive_whole(bed, sides):
    legs = sides.tunnel()
    bed.write(*legs)
    for leg in legs:
        bed.send(*(user_data(leg, size, sequence=1) for size in (1500, 4000, 60000)))
    bed.check(6, fast=False)


def test_sizes_around_the_mtu_cross(bed, sides):
    legs = sides.tunnel()
    bed.write(*legs)
    for leg in legs:
        bed.send(*(user_data(leg, size) for size in (1443, 1444)))
    bed.check(4)
    for leg in legs:
        bed.send(*(user_data(leg, size) for size in (1445, 1464, 1465)))
    bed.check(6, fast=False)


def test_garbled_headers_are_dropped(bed, sides):
    leg, _ = sides.tunnel()
    good = gtpu(leg.teid, b"data", extensions=[PDCP_NUMBER])
    garbled = [
        *(good[:size] for size in (0, 7, 8, 15, len(good) - 1)),
        good + b"\0",
        b"\x54" + good[1:],  # version 2
        b"\x24" + good[1:],  # GTP'
        good[:12] + b"\0" + good[13:],  # an extension of no length
        good[:12] + b"\3" + good[13:],  # one that runs past the end
        gtpu(leg.teid, extensions=[PDCP_NUMBER])[:-1] + b"\xc0",  # one that is missing
        b"\x32" + gtpu(leg.teid, b"abc")[1:],  # no room for the optional fields
    ]
    bed.write(leg)
    bed.send(*(to_leg(leg, message) for message in [*garbled, good]))
    bed.check(1, fast=False, malformed_gtpu=len(garbled))


def test_a_stranger_is_neither_forwarded_nor_answered(bed, sides):
    leg, _ = sides.tunnel()
    bed.write(leg)
    bed.send(user_data(leg, source=sides.stranger), user_data(leg))
    bed.check(1, wrong_sender=1)


def test_echo_is_answered_to_the_port_that_asked(bed, sides):
    for leg in sides.tunnel():
        bed.send(to_leg(leg, gtpu(0, kind=ECHO_REQUEST, sequence=0x1234), source_port=777))
        bed.send(to_leg(leg, gtpu(0, kind=ECHO_REQUEST)))
        bed.send(to_leg(leg, gtpu(0, b"\x0e\0", kind=ECHO_RESPONSE, sequence=1)))
    answers = bed.check(4, unsupported_gtpu=2)
    assert (777, "3202000600000000123400000e00") in {(a.port, a.payload.hex()) for a in answers}


def test_an_unknown_tunnel_gets_an_error_indication(bed, sides):
    uplink, downlink = sides.tunnel()
    same_slot = replace(uplink, teid=uplink.teid ^ 0x80000000)
    other_side = replace(uplink, teid=downlink.teid)
    bed.write(uplink, downlink)
    bed.send(user_data(same_slot), user_data(other_side))
    bed.send(user_data(replace(uplink, teid=0)), user_data(same_slot, 0, kind=END_MARKER))
    bed.check(2, unknown_leg=4)


def test_an_error_indication_is_translated_for_the_other_side(bed, sides):
    uplink, downlink = sides.tunnel()
    bed.write(uplink, downlink)
    for lost, reverse in ((uplink, downlink), (downlink, uplink)):
        bed.send(to_leg(reverse, error_indication(lost.to[0].teid, lost.to[0].address)))
        assert len(bed.model.events) == 1
        (told,) = bed.check(1)
        assert (told.destination, told.port) == (lost.senders[0], 2152)
        assert told.payload == error_indication(lost.teid, lost.address)


def test_an_error_indication_must_come_from_the_tunnels_end(bed, sides):
    uplink, downlink = sides.tunnel()
    message = error_indication(downlink.to[0].teid, sides.cell)
    bed.write(uplink, downlink)
    bed.send(to_leg(uplink, message, sides.stranger))
    bed.send(to_leg(uplink, error_indication(1, sides.cell)))
    bed.send(*(to_leg(uplink, gtpu(0, message[12:end], 26, 0)) for end in (12, 17, 20, -1)))
    bed.check(0, wrong_sender=1, unknown_leg=1, malformed_gtpu=4)


def test_one_cells_error_in_a_handover_does_not_reach_the_core(bed, sides):
    uplink, downlink = sides.in_handover(*sides.tunnel())
    bed.write(uplink, downlink)
    bed.send(to_leg(uplink, error_indication(downlink.to[1].teid, sides.target), sides.target))
    assert [event["path"] for event in bed.model.events] == [1]
    bed.check(0)
