"""The ends of bearers: RTP with Iu UP (TS 25.414, 25.415), and GTP-U (TS 29.281)."""

import itertools
import socket
import struct
from dataclasses import dataclass

from .message import Inbox
from .rab import Transport

GTPU_PORT = 2152
ECHO_REQUEST, ECHO_RESPONSE, ERROR_INDICATION, END_MARKER, G_PDU = 1, 2, 26, 254, 255
IP_MTU_DISCOVER = 10
AMR_FORMATS = {0: (81, 103, 60), 1: (39, 0, 0), 2: (0, 0, 0)}


def _crc(data, width, polynomial):
    register = 0
    for octet in data:
        for shift in range(7, -1, -1):
            feedback = (register >> (width - 1) ^ octet >> shift) & 1
            register = (register << 1) % (1 << width) ^ (polynomial if feedback else 0)
    return register


def iuup(first, second, payload=b""):
    """A frame of PDU type 0 or 14, from its first two octets."""
    header = bytes([first, second])
    return (
        header + struct.pack("!H", _crc(header, 6, 0x2F) << 10 | _crc(payload, 10, 0x233)) + payload
    )


def iuup_speech(number, rfci=0, payload=bytes(31), quality=0):
    return iuup(number % 16, quality << 6 | rfci, payload)


def iuup_initialisation(formats=AMR_FORMATS, number=0, versions=1, chained=False):
    """`formats` gives the subflow sizes of each RFCI, in the order in which they are listed."""
    payload = bytes([len(next(iter(formats.values()))) << 1 | chained])
    for place, (rfci, sizes) in enumerate(formats.items(), 1):
        payload += bytes([(place == len(formats)) << 7 | rfci, *sizes])
    return iuup(0xE0 | number, 0, payload + struct.pack("!HB", versions, 0))


def iuup_acknowledgement(number=0, procedure=0, version=1):
    return iuup(0xE4 | number, (version - 1) << 4 | procedure)


def rtp(payload, sequence=0, ssrc=0x11223344):
    return struct.pack("!BBHII", 0x80, 96, sequence % 2**16, sequence * 320 % 2**32, ssrc) + payload


def rtcp_receiver_report(ssrc=0x11223344):
    return struct.pack("!BBHI", 0x80, 201, 1, ssrc)


def gtpu(teid, payload=b"", kind=G_PDU, sequence=None, npdu=None, extensions=()):
    """An extension header is (type, content), and its content is 4n - 2 octets long."""
    flags = 0x30 | bool(extensions) << 2 | (sequence is not None) << 1 | (npdu is not None)
    optional = b""
    if flags & 7:
        optional = struct.pack("!HB", sequence or 0, npdu or 0)
        for extension, content in extensions:
            optional += bytes([extension, (len(content) + 2) // 4]) + content
        optional += b"\0"
    return struct.pack("!BBHI", flags, kind, len(optional + payload), teid) + optional + payload


def with_teid(packet, teid):
    return packet[:4] + struct.pack("!I", teid) + packet[8:]


@dataclass
class Datagram:
    raw: bytes
    source: tuple
    dscp: int

    def __bytes__(self):
        return self.raw

    def __repr__(self):
        return f"{self.raw[:48].hex()} ({len(self.raw)} octets) from {self.source}"


class UdpPort(Inbox):
    """The kernel has checked the checksums of what arrives here, and reassembled it."""

    def __init__(self, namespace, address, port=0):
        self.sock = namespace.socket(address, port)
        self.address, self.port = address, self.sock.getsockname()[1]
        super().__init__(namespace.loop, f"[{address}]:{self.port}")
        if ":" in address:
            self.sock.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_RECVTCLASS, 1)
        else:
            self.sock.setsockopt(socket.IPPROTO_IP, socket.IP_RECVTOS, 1)
            self.sock.setsockopt(socket.IPPROTO_IP, IP_MTU_DISCOVER, 0)
        self.loop.watch(self.sock, self._read)

    def send_to(self, data, address, port):
        self.log("->", f"{data[:48].hex()} ({len(data)} octets) to {address, port}")
        self.sock.sendto(data, (address, port))

    def _read(self):
        data, ((_, _, traffic_class),), _, source = self.sock.recvmsg(65535, 64)
        self.on_datagram(Datagram(data, source[:2], max(traffic_class) >> 2))

    def on_datagram(self, datagram):
        self.deliver(datagram)


class RtpEnd(UdpPort):
    """`remote` is the Transport that it was told to send to."""

    ports = itertools.cycle(range(4000, 9000, 2))

    def __init__(self, namespace, address, form="nsap"):
        super().__init__(namespace, address, next(self.ports))
        self.rtcp = UdpPort(namespace, address, self.port + 1)
        self.transport = Transport(address, port=self.port, form=form)
        self.remote = None
        self.sequence = itertools.count()

    def packet(self, frame=None):
        """The next RTP packet, with that Iu UP frame or with speech that no other packet has."""
        number = next(self.sequence)
        speech = struct.pack("!HI", self.port, number).ljust(31, b"\0")
        return rtp(frame or iuup_speech(number, payload=speech), number, ssrc=self.port)

    def send(self, packet):
        self.send_to(packet, self.remote.address, self.remote.port)

    def expect_relayed(self, packet):
        """It must come from where this end sends to (TS 25.414 5.1.3.2)."""
        __tracebackhide__ = True
        return self.expect(packet, source=(self.remote.address, self.remote.port))


class GtpuPort(UdpPort):
    """Its inbox has the messages that are for none of its tunnels."""

    def __init__(self, namespace, address):
        super().__init__(namespace, address, GTPU_PORT)
        self.tunnels = {}

    def on_datagram(self, datagram):
        self.tunnels.get(int.from_bytes(datagram.raw[4:8], "big"), self).deliver(datagram)


class GtpuEnd(Inbox):
    teids = itertools.count(0xA0B00001)

    def __init__(self, port, form="raw"):
        self.port, self.address, self.teid = port, port.address, next(self.teids)
        super().__init__(port.loop, f"[{port.address}]/{self.teid:x}")
        self.transport = Transport(port.address, teid=self.teid, form=form)
        self.remote = None
        self.sequence = itertools.count()
        port.tunnels[self.teid] = self

    def packet(self, payload=None, **header):
        if payload is None:
            payload = struct.pack("!II", self.teid, next(self.sequence)).ljust(40, b"\0")
        return gtpu(self.remote.teid, payload, **header)

    def send(self, packet):
        self.port.send_to(packet, self.remote.address, GTPU_PORT)

    def expect_relayed(self, packet):
        __tracebackhide__ = True
        datagram = self.expect(with_teid(packet, self.teid))
        assert datagram.source[0] == self.remote.address
        return datagram


def cross(sender, receiver, packet=None):
    """Sends a packet, which must be the next to arrive at the other end."""
    __tracebackhide__ = True
    packet = packet or sender.packet()
    sender.send(packet)
    return receiver.expect_relayed(packet)
