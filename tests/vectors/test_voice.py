"""RTP and RTCP, with the reports that control asks for."""

from dataclasses import replace

from harness.media import iuup, iuup_acknowledgement, iuup_initialisation, rtcp_receiver_report, rtp
from sim.bench.rig.client import ANYONE, Flag

from .packets import speech, to_leg

INIT, ACK = rtp(iuup_initialisation()), rtp(iuup_acknowledgement())


def test_rtp_and_rtcp_cross_both_ways(bed, sides):
    legs = sides.call()
    bed.write(*legs)
    for leg in legs:
        bed.send(*(to_leg(leg, speech(size, size=size)) for size in (0, 1, 5, 31, 32, 640)))
        bed.send(to_leg(leg, rtcp_receiver_report(), rtcp=True), to_leg(leg, INIT))
    bed.check(16)


def test_only_a_legs_senders_may_use_it(bed, sides):
    leg, _ = sides.call()
    nobodys = replace(sides.call(1)[0], senders=[])
    anybodys = replace(sides.call(2)[0], senders=[None, ANYONE])
    bed.write(leg, nobodys, anybodys)
    bed.send(*(to_leg(each, speech(), sides.stranger) for each in (leg, nobodys, anybodys)))
    bed.send(to_leg(leg, rtcp_receiver_report(), sides.stranger, rtcp=True))
    bed.send(to_leg(leg, speech(), source_port=9))
    bed.check(2, wrong_sender=3)


def test_what_is_not_rtp_is_dropped(bed, sides):
    leg, _ = sides.call()
    bed.write(leg)
    bed.send(*(to_leg(leg, speech()[:size]) for size in (0, 1, 11, 12)))
    bed.send(*(to_leg(leg, rtcp_receiver_report()[:size], rtcp=True) for size in (7, 8)))
    bed.send(to_leg(leg, b"\x40" + speech()[1:]))
    bed.check(2, fast=False, malformed_rtp=5)


def test_a_deleted_leg_forwards_nothing_and_counts_from_zero_again(bed, sides):
    leg, marker = sides.call()[0], sides.call(1)[0]
    bed.write(leg, marker)
    bed.send(to_leg(leg, speech(1)))
    bed.check(1)
    bed.delete(leg)
    bed.send(to_leg(leg, speech(2)), to_leg(marker, speech(3)))
    bed.check(1)
    bed.write(leg)
    bed.send(to_leg(leg, speech(4)))
    bed.check(1)


def test_the_first_rtp_packet_is_reported_once_for_each_write(bed, sides):
    leg = replace(sides.call()[0], flags=Flag.LEARN_SOURCE)
    for port in (4100, 4200):
        bed.write(leg)
        bed.send(to_leg(leg, rtcp_receiver_report(), rtcp=True))
        bed.send(to_leg(leg, INIT, sides.stranger))
        bed.send(*(to_leg(leg, speech(n), source_port=port + 2 * n) for n in range(3)))
        assert [event["port"] for event in bed.model.events] == [port]
        bed.check(4, fast=False, wrong_sender=1)
        bed.send(to_leg(leg, speech()))
        bed.check(1)


def test_packets_wait_in_order_for_a_destination(bed, sides):
    uplink, downlink = sides.call()
    packets = [ACK, speech(1), speech(2)]
    bed.write(uplink, replace(downlink, to=[]))
    bed.send(*(to_leg(downlink, packet) for packet in packets))
    bed.check(0)
    bed.write(replace(downlink, to=[], dscp=1))
    bed.write(downlink)
    assert [datagram.payload for datagram in bed.check(3)] == packets


def test_waiting_packets_go_with_their_leg_or_their_sender(bed, sides):
    deleted, changed = (replace(sides.call(n)[1], to=[]) for n in range(2))
    bed.write(deleted, changed)
    bed.send(to_leg(deleted, ACK), to_leg(changed, ACK))
    bed.check(0)
    bed.delete(deleted)
    bed.write(replace(sides.call(1)[1], senders=[sides.other_node]))
    bed.check(0, no_destination=1, wrong_sender=1)


def test_control_frames_are_watched_or_trapped(bed, sides):
    watched = replace(sides.call(0)[0], flags=Flag.WATCH_IUUP)
    trapped = replace(sides.call(1)[0], flags=Flag.TRAP_IUUP, senders=[sides.target, sides.cell])
    too_long = rtp(iuup(0xE0, 0, bytes(201)))
    bed.write(watched, trapped)
    for leg in (watched, trapped):
        bed.send(*(to_leg(leg, packet, sides.cell) for packet in (INIT, speech(), too_long)))
    assert [event["path"] for event in bed.model.events] == [0, 1]
    bed.check(5)


def test_a_control_frame_is_found_behind_a_longer_rtp_header(bed, sides):
    leg = replace(sides.call()[0], flags=Flag.TRAP_IUUP)
    with_csrc = b"\x81" + INIT[1:12] + bytes(4) + INIT[12:]
    with_extension = b"\x90" + INIT[1:12] + b"\xe0\0\0\1" + bytes(4) + INIT[12:]
    cut_extension = b"\x90" + INIT[1:12] + b"\xe0\0\xff\xff"
    bed.write(leg)
    bed.send(*(to_leg(leg, packet) for packet in (with_csrc, with_extension, cut_extension)))
    bed.check(1)


def test_control_sends_its_own_packet_to_one_destination(bed, sides):
    uplink, downlink = sides.in_handover(*sides.call())
    bed.write(uplink, downlink)
    bed.send_own(downlink, 1, ACK)
    bed.rig.barrier()
    assert bed.check(1)[0].destination == sides.target
