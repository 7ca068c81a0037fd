"""What a user plane must do, written from the specifications and sharing nothing with the C."""

import ipaddress
import struct
from collections import Counter, defaultdict
from dataclasses import dataclass, replace

from sim.bench.rig.client import ANYONE, GTPU_PORT, Flag

LONGEST_REPORT = 216


@dataclass(frozen=True, order=True)
class Datagram:
    source: str
    source_port: int
    destination: str
    port: int
    payload: bytes
    dscp: int = 0


class Drop(Exception):
    pass


def header_crc(header):
    """By long division (TS 25.415 6.6.3.8)."""
    rest = int.from_bytes(header, "big") << 6
    while rest.bit_length() > 6:
        rest ^= 0b1101111 << rest.bit_length() - 7
    return rest


def with_rfci(frame, rfci):
    """The header CRC stays wrong by as much as it was."""
    error = frame[2] >> 2 ^ header_crc(frame[:2])
    header = bytes([frame[0], frame[1] & 0xC0 | rfci])
    return header + bytes([(header_crc(header) ^ error) << 2 | frame[2] & 3]) + frame[3:]


def split_rtp(packet):
    end = 12 + 4 * (packet[0] & 15)
    if packet[0] & 0x10:
        end += 4 + 4 * int.from_bytes(packet[end + 2 : end + 4], "big")
    return packet[:end], packet[end:]


def parse_gtpu(message):
    """Its type, TEID and what follows the headers."""
    try:
        flags, kind, length, teid = struct.unpack_from("!BBHI", message)
        rest = message[8:]
        valid = flags >> 4 == 3 and length == len(rest)
        if flags & 7:
            more, rest = rest[3] and flags & 4, rest[4:]
            while more and valid:
                size = 4 * rest[0]
                valid, more, rest = size > 0, rest[size - 1], rest[size:]
    except (struct.error, IndexError):
        valid = False
    if not valid:
        raise Drop("malformed_gtpu")
    return kind, teid, rest


def path_message(kind, elements, sequence=b"\0\0"):
    return struct.pack("!BBHI2sH", 0x32, kind, 4 + len(elements), 0, sequence, 0) + elements


def error_indication(teid, address):
    packed = ipaddress.ip_address(address).packed
    return path_message(26, struct.pack("!BIBH", 16, teid, 133, len(packed)) + packed)


class Model:
    def __init__(self, plan):
        self.plan = plan
        self.legs = {}
        self.held = defaultdict(list)
        self.leg_counts = {}
        self.start_afresh()

    def start_afresh(self):
        """Forgets the results so far, and keeps the legs."""
        self.sent, self.events, self.drops = [], [], Counter()
        self.fast = self.slow = 0

    def write(self, leg):
        self.legs[self._key(leg)] = leg
        self.leg_counts.setdefault(self._key(leg), (0, 0))
        if any(leg.to):
            for datagram in self.held.pop(self._key(leg), []):
                self._counting_drops(self._release, leg, datagram)

    def delete(self, leg):
        del self.legs[self._key(leg)], self.leg_counts[self._key(leg)]
        self.drops.update("no_destination" for _ in self.held.pop(self._key(leg), []))

    def send(self, leg, path, packet):
        self.slow += 1
        to = leg.to[path]
        self.sent.append(
            Datagram(to.local_address, to.local_port, to.address, to.port, packet, leg.dscp)
        )

    def receive(self, datagram):
        handlers = {GTPU_PORT: self._gtpu, self.plan.mux_port: self._mux}
        self._counting_drops(handlers.get(datagram.port, self._rtp), datagram)

    @staticmethod
    def _key(leg):
        return leg.address, leg.port, leg.teid

    def _counting_drops(self, handler, *arguments):
        try:
            handler(*arguments)
        except Drop as drop:
            self.drops[str(drop)] += 1

    def _report(self, event, leg, path, datagram=None):
        self.events.append({"event": event, "leg": self.plan.index(leg), "path": path})
        if datagram:
            packet = datagram.payload if len(datagram.payload) <= LONGEST_REPORT else b""
            self.events[-1] |= {
                "source": datagram.source,
                "port": datagram.source_port,
                "packet": packet.hex(),
            }

    @staticmethod
    def _sender(leg, datagram):
        for path, sender in enumerate(leg.senders):
            if sender in (datagram.source, ANYONE):
                return path
        raise Drop("wrong_sender")

    def _mux(self, datagram):
        rest = datagram.payload
        while True:
            if len(rest) < 5 or rest[0] >= 0x80 or not 12 <= rest[2] <= len(rest) - 5:
                raise Drop("malformed_mux")
            mux_id, size, source_id = struct.unpack_from("!HBH", rest)
            entry = replace(
                datagram,
                port=2 * mux_id,
                source_port=2 * (source_id & 0x7FFF),
                payload=rest[5 : 5 + size],
            )
            self._counting_drops(self._rtp, entry, True)
            if not (rest := rest[5 + size :]):
                return

    def _rtp(self, datagram, multiplexed=False):
        packet, is_rtcp = datagram.payload, datagram.port % 2
        leg = self.legs.get((datagram.destination, datagram.port - is_rtcp, 0))
        if not leg and multiplexed:
            raise Drop("unknown_leg")
        if not leg:
            return  # a closed port, which is the kernel's business
        sender = self._sender(leg, datagram)
        if multiplexed and Flag.ACCEPT_MUX not in leg.flags:
            raise Drop("mux_not_allowed")
        if len(packet) < (8 if is_rtcp else 12) or packet[0] >> 6 != 2:
            raise Drop("malformed_rtp")
        if is_rtcp:
            self._forward(leg, sender, datagram)
            return
        header, frame = split_rtp(packet)
        watched = leg.flags & (Flag.WATCH_IUUP | Flag.TRAP_IUUP)
        is_control = frame[:1] and frame[0] >> 4 == 14
        looks_inside = leg.flags & ~(Flag.LEARN_SOURCE | Flag.ACCEPT_MUX)
        slow = Flag.LEARN_SOURCE in leg.flags or (watched and is_control)
        if Flag.LEARN_SOURCE in leg.flags:
            self._report("first_packet", leg, sender, datagram)
            self.legs[self._key(leg)] = replace(leg, flags=leg.flags & ~Flag.LEARN_SOURCE)
        if watched and is_control and len(packet) <= LONGEST_REPORT:
            self._report("iuup_control", leg, sender, datagram)
            if Flag.TRAP_IUUP in leg.flags:
                self.slow += 1
                return
        self._forward(leg, sender, datagram, slow or (looks_inside and packet[0] & 0x1F))

    def _gtpu(self, datagram):
        kind, teid, body = parse_gtpu(datagram.payload)
        leg = self.legs.get((datagram.destination, GTPU_PORT, teid))
        if kind in (254, 255) and leg:
            self._forward(leg, self._sender(leg, datagram), datagram)
            return
        self.slow += 1
        if kind == 1:
            sequence = datagram.payload[8:10] if datagram.payload[0] & 2 else b"\0\0"
            answer = path_message(2, b"\x0e\0", sequence)
            self._tell(datagram.destination, datagram.source, answer, datagram.source_port)
        elif kind == 26:
            self._error_indication(datagram.source, body)
        elif kind in (254, 255):
            if kind == 255 and teid:
                local = datagram.destination
                self._tell(local, datagram.source, error_indication(teid, local))
            raise Drop("unknown_leg")
        else:
            raise Drop("unsupported_gtpu")

    def _tell(self, local, peer, message, port=GTPU_PORT):
        self.sent.append(Datagram(local, GTPU_PORT, peer, port, message))

    def _error_indication(self, source, body):
        size = int.from_bytes(body[6:8], "big")
        if body[0:6:5] != bytes([16, 133]) or size not in (4, 16) or len(body) < 8 + size:
            raise Drop("malformed_gtpu")
        teid, peer = int.from_bytes(body[1:5], "big"), str(ipaddress.ip_address(body[8 : 8 + size]))
        ends = [
            (leg, path)
            for leg in self.legs.values()
            for path, to in enumerate(leg.to)
            if to and leg.port == GTPU_PORT and (to.address, to.teid) == (peer, teid)
        ]
        if not ends or source != peer:
            raise Drop("wrong_sender" if ends else "unknown_leg")
        for leg, path in ends:
            self._report("gtpu_error", leg, path)
            if sum(map(bool, leg.to)) == 1:
                for sender in set(leg.senders) - {None, ANYONE}:
                    self._tell(leg.address, sender, error_indication(leg.teid, leg.address))

    def _forward(self, leg, sender, datagram, slow=False):
        if slow or not any(leg.to):
            self.slow += 1
        if not any(leg.to):
            self.held[self._key(leg)].append(datagram)
            return
        self._copy_out(leg, sender, datagram)
        self.fast += not slow

    def _release(self, leg, datagram):
        self._copy_out(leg, self._sender(leg, datagram), datagram)

    def _copy_out(self, leg, sender, datagram):
        odd, copies = datagram.port % 2, []
        for path, to in enumerate(leg.to):
            if to and (payload := self._payload_for(leg, sender, path, datagram)):
                ends = to.local_address, to.local_port + odd, to.address, to.port + odd
                copies.append(Datagram(*ends, payload, leg.dscp))
        if not copies:
            raise Drop("unmapped_rfci")
        self.sent += copies
        packets, octets = self.leg_counts[self._key(leg)]
        self.leg_counts[self._key(leg)] = packets + 1, octets + len(datagram.payload)

    @staticmethod
    def _payload_for(leg, sender, path, datagram):
        packet = datagram.payload
        if datagram.port == GTPU_PORT:
            return packet[:4] + struct.pack("!I", leg.to[path].teid) + packet[8:]
        header, frame = split_rtp(packet)
        mapped = leg.flags & (
            (Flag.MAP_FROM_FIRST, Flag.MAP_FROM_SECOND)[sender]
            | (Flag.MAP_TO_FIRST, Flag.MAP_TO_SECOND)[path]
        )
        if datagram.port % 2 or not mapped or len(frame) < 3 or frame[0] >> 4 > 1:
            return packet
        rfci = leg.rfci_map.get(frame[1] & 63)
        return None if rfci is None else header + with_rfci(frame, rfci)
