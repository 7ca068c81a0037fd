"""Two senders, two destinations, and RFCI mapping."""

from dataclasses import replace

from harness.media import END_MARKER, iuup_initialisation, rtcp_receiver_report, rtp
from sim.bench.rig.client import Flag

from .model import header_crc
from .packets import speech, to_leg, user_data


def test_both_cells_send_and_both_receive(bed, sides):
    voice_up, voice_down = sides.in_handover(*sides.call())
    data_up, data_down = sides.in_handover(*sides.tunnel())
    bed.write(voice_up, voice_down, data_up, data_down)
    for cell in (sides.cell, sides.target, sides.stranger):
        bed.send(to_leg(voice_up, speech(), cell), user_data(data_up, source=cell))
    bed.check(4, wrong_sender=2)
    bed.send(to_leg(voice_down, speech()), to_leg(voice_down, rtcp_receiver_report(), rtcp=True))
    bed.send(user_data(data_down, 1400, sequence=3), user_data(data_down, 0, kind=END_MARKER))
    bed.check(8)
    bed.send(user_data(data_down, 1500))
    bed.check(2, fast=False)


def test_the_second_destination_may_stand_alone(bed, sides):
    _, leg = sides.in_handover(*sides.call())
    bed.write(replace(leg, to=[None, leg.to[1]]))
    bed.send(to_leg(leg, speech()))
    assert bed.check(1)[0].destination == sides.target


def test_every_rfci_is_mapped_with_a_good_crc(bed, sides):
    rfci_map = {rfci: (5 * rfci + 3) % 64 for rfci in range(64)}
    leg = replace(sides.call()[0], flags=Flag.MAP_FROM_FIRST, rfci_map=rfci_map)
    bed.write(leg)
    bed.send(*(to_leg(leg, speech(rfci, rfci)) for rfci in range(64)))
    expected = {speech(rfci, rfci_map[rfci]) for rfci in range(64)}
    assert {datagram.payload for datagram in bed.check(64)} == expected


def test_a_bad_header_crc_is_never_made_good(bed, sides):
    leg = replace(sides.call()[0], flags=Flag.MAP_FROM_FIRST, rfci_map={1: 6})
    good = speech(rfci=1)
    bed.write(leg)
    for error in range(1, 64):
        bed.send(to_leg(leg, good[:14] + bytes([good[14] ^ error << 2]) + good[15:]))
    for datagram in bed.check(63):
        assert datagram.payload[14] >> 2 != header_crc(datagram.payload[12:14])


def test_only_the_flagged_cell_is_mapped(bed, sides):
    uplink, downlink = sides.in_handover(*sides.call())
    uplink = replace(uplink, flags=Flag.MAP_FROM_SECOND, rfci_map={2: 0})
    bed.write(uplink)
    for cell in (sides.cell, sides.target):
        bed.send(to_leg(uplink, speech(rfci=2), cell), to_leg(uplink, speech(rfci=3), cell))
    bed.check(3, unmapped_rfci=1)
    for flags in (Flag.MAP_TO_FIRST, Flag.MAP_TO_SECOND):
        bed.write(replace(downlink, flags=flags, rfci_map={0: 2}))
        bed.send(to_leg(downlink, speech(rfci=0)), to_leg(downlink, speech(rfci=1)))
        bed.check(3)


def test_only_data_frames_are_mapped(bed, sides):
    leg = replace(sides.call()[0], flags=Flag.MAP_TO_FIRST, rfci_map={8: 1})
    without_payload_crc = bytes.fromhex("13086c000000000c")
    with_csrc = b"\x81" + speech()[1:12] + bytes(4) + speech(rfci=8)[12:]
    bed.write(leg)
    bed.send(*(to_leg(leg, rtp(without_payload_crc[:size])) for size in (0, 2, 3, 8)))
    bed.send(to_leg(leg, rtp(iuup_initialisation())), to_leg(leg, with_csrc))
    bed.send(to_leg(leg, speech(rfci=8), rtcp=True))
    bed.check(7)


def test_no_packet_is_lost_or_sees_half_of_an_update(bed, sides):
    _, old = sides.tunnel()
    new = replace(old, dscp=63, to=[replace(old.to[0], address=sides.target, teid=0x77777777)])
    packet = user_data(old)
    whole = set()
    for leg in (old, new):
        bed.write(leg)
        bed.send(packet)
        whole.update(bed.check(1))
    frames = bed.frames(packet) * 100
    for batch in range(1, 6):
        # The pipe's buffer lets the rig go on writing while the packets come.
        for leg in (old, new) * 150:
            bed.rig.write(leg)
        bed.put_on_cable(packet, frames)
        bed.loop.wait(lambda sent=100 * batch: len(bed.received) == sent, "every packet")
    assert set(bed.received) <= whole
