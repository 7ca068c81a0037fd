"""The layers below UDP, and packets that were garbled at random."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from harness.media import gtpu, iuup_initialisation, rtp
from sim.bench.rig.client import Flag

from .model import error_indication
from .packets import mux_entry, speech, to_leg, user_data


def open_legs(bed, sides):
    """Returns a datagram for each way through a fast path: 6 packets leave in all."""
    voice, copied = sides.in_handover(*sides.call())
    data, _ = sides.tunnel()
    bed.write(replace(voice, flags=Flag.ACCEPT_MUX), copied, data)
    return [
        to_leg(voice, speech()),
        to_leg(copied, speech()),
        user_data(data, 1001),
        sides.multiplexed(mux_entry(voice, speech(1)), mux_entry(voice, speech(2))),
    ]


@pytest.mark.parametrize("framing", [{"vlan": 0}, {"trailer": 9}], ids=["tag", "trailer"])
def test_a_vlan_tag_or_a_trailer_is_left_behind(bed, sides, framing):
    bed.send(*open_legs(bed, sides), **framing)
    bed.check(6)


def test_ip_options_are_left_behind(bed, sides):
    bed.send(*open_legs(bed, sides), options=True)
    bed.check(6, fast=False)


def test_ipv4_needs_no_udp_checksum(bed, sides):
    for datagram in open_legs(bed, sides):
        bed.send(datagram, checksum="good" if ":" in datagram.source else "none")
    bed.check(6)


def test_a_bad_udp_checksum_is_never_made_good(bed, sides):
    datagrams = open_legs(bed, sides)
    bed.tolerate_damage = True
    for datagram in datagrams:
        bed.put_on_cable(datagram, bed.frames(datagram, checksum="bad"))
    # On the same ways, and so behind them.
    markers = [replace(each, payload=each.payload[:-1] + b"!") for each in datagrams]
    bed.send(*markers)
    bed.loop.wait(lambda: len(bed.received) >= 6, "the good packets")
    assert sorted(bed.received) == sorted(bed.model.sent)


def test_damaged_headers_are_not_forwarded(bed, sides):
    marker, *_ = datagrams = open_legs(bed, sides)
    for datagram in datagrams:
        (frame,) = bed.frames(datagram)
        udp_length = len(frame) - len(datagram.payload) - 3
        damaged = [frame[:size] for size in (14, 33, 41, len(frame) - 1)]
        damaged.append(frame[:14] + bytes([frame[14] ^ 0x10]) + frame[15:])
        damaged.append(frame[: udp_length - 1] + b"\x7f" + frame[udp_length:])
        if ":" in datagram.source:
            damaged += bed.frames(datagram, checksum="none")
        else:
            damaged.append(frame[:22] + b"\x77" + frame[23:])
            # That one, and the one that lacks its last octet.
            bed.model.drops += Counter(receive_failed=2 * bed.setup.checks_frames)
        bed.put_on_cable(datagram, damaged)
    counted = dict(bed.model.drops)
    bed.send(marker, *datagrams)
    bed.check(7, **counted)


def garbled(rng, payload):
    octets = bytearray(payload)
    for _ in range(rng.choice((0, 1, 1, 2, 5))):
        place = rng.randrange(len(octets) if rng.random() < 0.3 else min(len(octets), 20))
        octets[place] ^= rng.choice((1 << rng.randrange(8), rng.randrange(256)))
    return bytes(octets[: rng.randrange(len(octets))] if rng.random() < 0.1 else octets)


def random_voice(rng):
    if rng.random() < 0.1:
        return rtp(iuup_initialisation())
    return speech(rng.randrange(1000), rng.randrange(5), rng.randrange(40))


def random_tunnel_message(rng, leg):
    if rng.random() < 0.2:
        return error_indication(leg.to[0].teid, leg.to[0].address)
    extensions = [(0xC0, rng.randbytes(rng.choice((2, 6))))] * rng.randrange(4)
    # An end marker, because the answers to G-PDUs for unknown tunnels are rationed by the clock.
    return gtpu(leg.teid, rng.randbytes(rng.randrange(99)), 254, extensions=extensions)


def random_datagram(rng, sides, calls, tunnels):
    source = rng.choice((sides.cell, sides.cell, sides.target, sides.stranger))
    if rng.random() < 0.2:
        entries = (mux_entry(rng.choice(calls), random_voice(rng)) for _ in range(5))
        return sides.multiplexed(garbled(rng, b"".join(entries)), source=source)
    leg = rng.choice(calls + tunnels)
    source = source if leg.address == sides.access else sides.node
    if leg in tunnels:
        return to_leg(leg, garbled(rng, random_tunnel_message(rng, leg)), source)
    return to_leg(leg, garbled(rng, random_voice(rng)), source, rtcp=rng.random() < 0.1)


def test_garbled_packets_meet_the_models_fate(bed, sides):
    rng = random.Random(str(sides))
    calls = [*sides.call(), *sides.in_handover(*sides.call(1))]
    tunnels = [*sides.tunnel(), *sides.in_handover(*sides.tunnel(1))]
    bed.write(*tunnels)
    for _ in range(12):
        for leg in calls:
            rfci_map = {rfci: rng.randrange(64) for rfci in range(4)}
            flags = Flag(rng.randrange(256) & rng.randrange(256) & ~Flag.LEARN_SOURCE)
            bed.write(replace(leg, flags=flags ^ Flag.ACCEPT_MUX, rfci_map=rfci_map))
        bed.send(*(random_datagram(rng, sides, calls, tunnels) for _ in range(50)))
        assert bed.model.sent and bed.model.drops
        bed.check(None, fast=False)
