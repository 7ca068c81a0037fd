"""For the user plane of legs.c, and for the readers of captures."""

import ipaddress
import struct

from harness import media, sctp
from harness.asn1 import hnbap, ranap, rna, rua
from vectors.discovery import solicitation
from vectors.frames import frames_of
from vectors.model import Datagram

from . import signalling

TEID, FIRST_PORT, MUX_PORT = 0x101, 4000, 9444
GATEWAYS, PEERS = ("198.18.1.1", "fd18::1"), ("198.18.1.2", "fd18::2")
PEER_MAC = bytes([2, 0, 0, 0, 0, 2])
MACS = bytes(6) + PEER_MAC
ECHO_REQUEST, ERROR_INDICATION = 1, 26


def piece(octets):
    return len(bytes(octets)).to_bytes(2, "big") + bytes(octets)


def iuup_frames():
    for frame in (
        media.iuup_speech(1),
        media.iuup_initialisation(),
        media.iuup_initialisation(chained=True),
        media.iuup_acknowledgement(),
        media.iuup(0xE0, 1, b"\x03\x40"),
    ):
        yield frame
        yield frame[4:]


def payloads():
    """Each with its port."""
    speech, control = media.rtp(media.iuup_speech(1)), media.rtp(media.iuup_initialisation())
    for port in range(FIRST_PORT, FIRST_PORT + 6, 2):
        yield from ((port, speech), (port, control), (port + 1, media.rtcp_receiver_report()))
        yield MUX_PORT, 2 * (struct.pack("!HBH", port // 2, len(speech), 2000) + speech)
    lost = struct.pack("!BIBH", 16, TEID, 133, 4) + ipaddress.ip_address(PEERS[0]).packed
    for message in (
        media.gtpu(TEID, bytes(20)),
        media.gtpu(TEID + 1, bytes(20), sequence=1, extensions=[(0xC0, b"ab")]),
        media.gtpu(0, kind=ECHO_REQUEST, sequence=1),
        media.gtpu(0, lost, kind=ERROR_INDICATION, sequence=1),
    ):
        yield media.GTPU_PORT, message


def frames(port, payload, family=0, **options):
    datagram = Datagram(PEERS[family], FIRST_PORT, GATEWAYS[family], port, payload)
    return list(frames_of(datagram, MACS, **options))


def _with_protocol(family, protocol, payload):
    """A frame whose checksums are left to be mended."""
    (frame,) = frames(0, payload[8:], family)
    at, start = ((23, 34), (20, 54))[family]
    return frame[:at] + bytes([protocol]) + frame[at + 1 : start] + payload


def sctp_packet(*messages):
    chunks = (
        sctp.chunk(0, struct.pack("!IHHI", tsn, 0, 0, ppid) + message, flags=3)
        for tsn, (ppid, message) in enumerate(messages)
    )
    return sctp.packet(29169, 29169, 1, b"".join(chunks))


def packets():
    yield from (payload for _, payload in payloads())
    for family in (0, 1):
        for options in ({}, {"vlan": 5}, {"options": True}):
            (frame,) = frames(FIRST_PORT, bytes(20), family, **options)
            yield from (frame, frame[14:])
    yield sctp_packet((20, bytes(8)))
    yield sctp.packet(1, 2, 0, sctp.chunk(1, bytes(16)))


def series_of_frames():
    for family in (0, 1):
        series = [frames(*each, family, checksum="none") for each in payloads()]
        series += [frames(FIRST_PORT, media.rtp(bytes(20)), family, options=True)]
        for size in (1600, 6000):
            fragments = frames(media.GTPU_PORT, media.gtpu(TEID, bytes(size)), family)
            series += [fragments, fragments[::-1]]
        asking = solicitation(PEER_MAC, PEERS[family], GATEWAYS[family])
        answer = (
            asking[:54] + b"\x88" + asking[55:] if family else asking[:21] + b"\2" + asking[22:]
        )
        echo = _with_protocol(family, (1, 58)[family], bytes([(8, 128)[family]]) + bytes(15))
        series += [[asking, answer], [echo], [_with_protocol(family, 132, sctp_packet((20, b"x")))]]
        yield from (b"".join(map(piece, each)) for each in series)


def captures_and_messages():
    messages = [(20, raw) for raw in signalling.some_of_each(hnbap, 1)]
    for family, (link_type, skipped) in enumerate([(1, 0), (101, 14)]):
        frame = _with_protocol(family, 132, sctp_packet(*messages[:2]))[skipped:]
        header = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, link_type)
        yield header + struct.pack("<IIII", 0, 0, len(frame), len(frame)) + frame
    yield from (raw for _, raw in messages)
    for protocol in (rua, rna, ranap):
        yield from signalling.some_of_each(protocol, 1)
    yield from signalling.nas_messages()
    yield from signalling.diameter_messages()
    yield from iuup_frames()
    # CP-DATA with a submission, and with a delivery (TS 24.011 7.2.1).
    yield bytes.fromhex("09 01 11 00 01 00 02 9121 0a 01 00 02 81 21 00 00 02 e834")
    yield bytes.fromhex("09 01 17 01 01 02 9121 00 10 04 02 81 21 00 00 00000000000000 02 e834")
