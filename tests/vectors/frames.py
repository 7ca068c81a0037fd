"""Datagrams as Ethernet frames and back, with every length and checksum verified."""

import ipaddress
import itertools
import struct

from .model import Datagram

IPV4, IPV6, VLAN = 0x0800, 0x86DD, 0x8100
UDP, FRAGMENT_HEADER = 17, 44
FRAGMENT_SIZE = 1232

_ids = itertools.count(1)


def ones_sum(data):
    total = int.from_bytes(data + bytes(len(data) % 2), "big")
    return total % 0xFFFF or (0xFFFF if total else 0)


def _pseudo_header(addresses, size):
    return addresses + struct.pack("!HH", UDP, size)


def _addresses(datagram):
    return b"".join(ipaddress.ip_address(a).packed for a in (datagram.source, datagram.destination))


def _udp(datagram, checksum):
    size = 8 + len(datagram.payload)
    header = struct.pack("!HHH", datagram.source_port, datagram.port, size)
    pseudo = _pseudo_header(_addresses(datagram), size)
    good = 0xFFFF - ones_sum(pseudo + header + datagram.payload) or 0xFFFF
    value = {"good": good, "bad": good % 0xFFFE + 1, "none": 0}
    return header + struct.pack("!H", value[checksum]) + datagram.payload


def _ipv4(addresses, body, ident, offset, more, options):
    size = 20 + len(options)
    start = struct.pack(
        "!BBHHHBB",
        0x40 | size // 4,
        0x20,
        size + len(body),
        ident,
        more << 13 | offset // 8,
        9,
        UDP,
    )
    checksum = 0xFFFF - ones_sum(start + addresses + options)
    return (
        struct.pack("!H", IPV4) + start + struct.pack("!H", checksum) + addresses + options + body
    )


def _ipv6(addresses, body, ident, offset, more, options):
    protocol = UDP
    if offset or more:
        protocol, body = FRAGMENT_HEADER, struct.pack("!BxHI", UDP, offset | more, ident) + body
    elif options:
        protocol, body = 60, bytes([UDP, 0, 1, 4, 0, 0, 0, 0]) + body
    return struct.pack("!HIHBB", IPV6, 0x62012345, len(body), protocol, 9) + addresses + body


def frames_of(datagram, macs, checksum="good", vlan=None, options=False, trailer=0, mtu=1500):
    """The frames that carry it: fragments if it is too long for one."""
    addresses, udp, ident = _addresses(datagram), _udp(datagram, checksum), next(_ids) % 2**16
    build, header_size = (_ipv4, 20) if len(addresses) == 8 else (_ipv6, 40)
    step = len(udp) if header_size + len(udp) <= mtu else FRAGMENT_SIZE
    start = macs + (b"" if vlan is None else struct.pack("!HH", VLAN, vlan))
    for offset in range(0, len(udp), step):
        body, more = udp[offset : offset + step], offset + step < len(udp)
        packet = build(addresses, body, ident, offset, more, b"\1\1\1\0" * options)
        yield (start + packet).ljust(60, b"\0") + bytes(trailer)


class BadChecksum(AssertionError):
    pass


class Reassembler:
    def __init__(self):
        self.pieces = {}

    def datagram_of(self, frame):
        """None if the frame is not UDP, or does not complete a datagram."""
        kind, packet = int.from_bytes(frame[12:14], "big"), frame[14:]
        parse = {IPV4: self._ipv4, IPV6: self._ipv6}.get(kind)
        if not parse or not (parsed := parse(packet)):
            return None
        addresses, traffic_class, udp = parsed
        source_port, port, size, checksum = struct.unpack_from("!HHHH", udp)
        assert size == len(udp), frame.hex()
        if not checksum or ones_sum(_pseudo_header(addresses, size) + udp) != 0xFFFF:
            raise BadChecksum(frame.hex())
        assert traffic_class & 3 == 0, frame.hex()
        half = len(addresses) // 2
        source, destination = (
            str(ipaddress.ip_address(a)) for a in (addresses[:half], addresses[half:])
        )
        return Datagram(source, source_port, destination, port, udp[8:], traffic_class >> 2)

    def _ipv4(self, packet):
        first, traffic_class, size, ident, fragment, hops, protocol = struct.unpack_from(
            "!BBHHHBB", packet
        )
        if protocol != UDP:
            return None
        assert (first, hops, ones_sum(packet[:20])) == (0x45, 64, 0xFFFF), packet.hex()
        assert size <= len(packet) and not any(packet[size:]), packet.hex()
        assert not fragment & 0x4000, "routers must be free to fragment"
        udp = self._whole(ident, fragment % 0x2000 * 8, fragment & 0x2000, packet[20:size])
        return udp and (packet[12:20], traffic_class, udp)

    def _ipv6(self, packet):
        first, size, protocol, hops = struct.unpack_from("!IHBB", packet)
        udp = packet[40:]
        if protocol not in (UDP, FRAGMENT_HEADER):
            return None
        assert (first >> 28, size, hops) == (6, len(udp), 64), packet.hex()
        if protocol == FRAGMENT_HEADER:
            fragment, ident = struct.unpack_from("!2xHI", udp)
            udp = self._whole(ident, fragment & ~7, fragment & 1, udp[8:])
        return udp and (packet[8:40], first >> 20 & 0xFF, udp)

    def _whole(self, ident, offset, more, piece):
        so_far = self.pieces.pop(ident, b"")
        assert offset == len(so_far)
        if more:
            self.pieces[ident] = so_far + piece
            return None
        return so_far + piece
