"""TS 25.444."""

from dataclasses import replace

from harness.media import iuup_initialisation, rtp
from sim.bench.rig.client import Flag

from .packets import mux_entry, speech, to_leg


def open_calls(bed, sides, count):
    legs = [replace(sides.call(n)[0], flags=Flag.ACCEPT_MUX) for n in range(count)]
    bed.write(*legs)
    return legs


def test_a_full_datagram_is_split(bed, sides):
    legs = open_calls(bed, sides, 85)
    full = 28 if sides.access_version == 4 else 27
    bed.send(sides.multiplexed(*(mux_entry(legs[n], speech(n)) for n in range(full))))
    bed.check(full)
    bed.send(sides.multiplexed(*(mux_entry(leg, rtp(b"")) for leg in legs)))
    bed.check(85)


def test_entries_of_any_size_keep_their_order(bed, sides):
    (leg,) = open_calls(bed, sides, 1)
    packets = [speech(size, size=size) for size in (239, 0, 1, 2, 3, 238, 5, 31)]
    bed.send(sides.multiplexed(*(mux_entry(leg, packet) for packet in packets)))
    assert [datagram.payload for datagram in bed.check(8)] == packets


def test_a_fragmented_datagram_is_split(bed, sides):
    legs = open_calls(bed, sides, 40)
    bed.send(sides.multiplexed(*(mux_entry(leg, speech()) for leg in legs)))
    bed.check(40, fast=False)


def test_each_entrys_owner_is_checked(bed, sides):
    own, foreign, plain = open_calls(bed, sides, 3)
    bed.write(replace(foreign, senders=[sides.target]), replace(plain, flags=Flag.NONE))
    closed = [replace(own, port=port) for port in (own.port + 100, 2, 2152, 9444, 65534)]
    entries = [mux_entry(leg, speech()) for leg in (own, foreign, plain, *closed, own)]
    bed.send(sides.multiplexed(*entries, mux_entry(own, bytes(12))))
    bed.check(2, wrong_sender=1, mux_not_allowed=1, unknown_leg=5, malformed_rtp=1)


def test_the_entries_before_a_bad_one_are_kept(bed, sides):
    (leg,) = open_calls(bed, sides, 1)
    good = mux_entry(leg, speech())
    compressed = bytes([good[0] | 0x80]) + good[1:]
    for bad in (compressed + good, mux_entry(leg, bytes(11)) + good, good[:-1], good[:4], good[:1]):
        bed.send(sides.multiplexed(good, good, bad))
    bed.check(10, malformed_mux=5)
    bed.send(sides.multiplexed())
    bed.check(0, fast=False, malformed_mux=1)


def test_entries_are_mapped_copied_and_reported_like_any_packet(bed, sides):
    plain, mapped, copied, learning = open_calls(bed, sides, 4)
    second = replace(copied.to[0], address=sides.other_node)
    bed.write(
        replace(mapped, flags=mapped.flags | Flag.MAP_FROM_FIRST, rfci_map={0: 9}),
        replace(
            copied, flags=copied.flags | Flag.MAP_TO_FIRST, rfci_map={0: 1}, to=[*copied.to, second]
        ),
        replace(learning, flags=learning.flags | Flag.LEARN_SOURCE | Flag.WATCH_IUUP),
    )
    initialisation = mux_entry(learning, rtp(iuup_initialisation()), source_port=0x10000 + 4444)
    others = [mux_entry(leg, speech()) for leg in (mapped, copied, plain)]
    bed.send(sides.multiplexed(others[0], initialisation, *others[1:]))
    assert [event["port"] for event in bed.model.events] == [4444, 4444]
    bed.check(5, fast=False)


def test_a_stream_of_datagrams_of_every_length_mixes_with_plain_packets(bed, sides):
    legs = open_calls(bed, sides, 66)
    datagrams = []
    for count in range(1, 67):
        packets = [rtp(bytes([count, n]) + bytes(n % 3), count) for n in range(count)]
        datagrams.append(sides.multiplexed(*map(mux_entry, legs, packets)))
        datagrams.append(to_leg(legs[0], speech(count)))
    # In parts, because a veth queues 256 frames.
    for first in range(0, len(datagrams), 6):
        bed.send(*datagrams[first : first + 6])
        bed.check(3 * (first // 2 + 2) + 3)


def test_entries_may_leave_on_either_side(bed, sides):
    onward, back = open_calls(bed, sides, 2)
    _, to_target = sides.in_handover(*sides.call(1))[1].to
    bed.write(replace(back, to=[to_target]))
    for legs in ([back, back], [onward, back, onward], [onward]):
        bed.send(sides.multiplexed(*(mux_entry(leg, speech(n)) for n, leg in enumerate(legs))))
    bed.check(6)
