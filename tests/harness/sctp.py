"""A small SCTP (RFC 9260) over raw IP or UDP (RFC 6951) that can misbehave on demand."""

import random
import socket
import struct
import time
from collections import deque

from sim.testbed.sctp_packets import (
    ABORT,
    COOKIE_ACK,
    COOKIE_ECHO,
    DATA,
    FIRST_FRAGMENT,
    HEARTBEAT,
    HEARTBEAT_ACK,
    INIT,
    INIT_ACK,
    LAST_FRAGMENT,
    SACK,
    SHUTDOWN,
    SHUTDOWN_ACK,
    SHUTDOWN_COMPLETE,
    STATE_COOKIE,
    TAG_REFLECTED,
    chunk,
    packet,
    split,
    with_checksum,
)

from .network import family

UDP_PORT = 9899
HEARTBEAT_INFO = 1
FRAGMENT_SIZE = 1200
WINDOW = 1 << 20
STREAMS = 16
MAX_IN_FLIGHT = 32
RETRANSMIT_S = 0.5


def _not_after(tsn, other):
    return (other - tsn) % 2**32 < 2**31


class Stack:
    """The SCTP of one address."""

    def __init__(self, namespace, address, transport="raw", udp_port=UDP_PORT):
        self.loop, self.address = namespace.loop, address
        self.over_udp = transport == "udp"
        if self.over_udp:
            self.sock = namespace.socket(address, udp_port)
        else:
            self.sock = namespace.socket(address, 0, socket.SOCK_RAW, socket.IPPROTO_SCTP)
        self.associations = {}
        self.listeners = {}  # port: called with each new association
        self.loop.watch(self.sock, self._read)
        self.loop.tickers.append(self._tick)

    def connect(self, address, port, local_port=None):
        taken = {key[0] for key in self.associations}
        local_port = local_port or next(p for p in range(port, 65536) if p not in taken)
        association = Association(self, local_port, address, port)
        association.open()
        return association

    def transmit(self, data, address, udp_port=UDP_PORT):
        self.sock.sendto(data, (address, udp_port if self.over_udp else 0))

    def _tick(self):
        for association in self.associations.values():
            association.tick()

    def _read(self):
        data, (address, udp_port, *_) = self.sock.recvfrom(65535)
        if not self.over_udp and family(address) == socket.AF_INET:
            data = data[(data[0] & 0xF) * 4 :]
        assert data == with_checksum(data), "the gateway sent a bad SCTP checksum"
        port, local_port, tag = struct.unpack_from("!HHI", data)
        association = self.associations.get((local_port, address, port))
        if data[12] == INIT and local_port in self.listeners:
            association = association or Association(self, local_port, address, port)
            association.udp_port = udp_port
        if association:
            association.handle(tag, list(split(data[12:])))


class Association:
    def __init__(self, stack, local_port, address, port):
        self.stack, self.loop = stack, stack.loop
        self.local_port, self.address, self.port = local_port, address, port
        self.udp_port = UDP_PORT
        self.on_message = None  # called with the payload protocol, the stream and the message
        self._reset()
        stack.associations[local_port, address, port] = self

    def _reset(self):
        self.state = "closed"  # or opening, established, closing, vanished
        self.ended_by = None  # "abort" or "shutdown", if the gateway ended it
        self.stalled = False
        self.tag, self.peer_tag = random.randrange(1, 2**32), 0
        self.next_tsn = random.randrange(2**32)
        self.sequences = [0] * STREAMS
        self.waiting, self.in_flight = deque(), deque()
        self.control = None  # the chunk of the handshake that awaits its answer
        self.sent_at = 0
        self.fragments = b""
        self.peer_parameters = []

    @property
    def established(self):
        return self.state == "established"

    def open(self, wait=True):
        self.state = "opening"
        self._send_control(chunk(INIT, self._init_body()))
        if wait:
            self.loop.wait(lambda: self.state != "opening", f"an association with {self.address}")

    def restart(self, wait=True):
        """Comes back from the same address and port, with all state lost (RFC 9260 5.2.2)."""
        self._reset()
        self.open(wait)

    def vanish(self):
        """Loses power: nothing is sent or answered any more."""
        self.state = "vanished"

    def stall(self):
        """Stops reading: the window closes, but heartbeats are still answered."""
        self.stalled = True
        self._acknowledge()

    def resume(self):
        self.stalled = False
        self._acknowledge()

    def heartbeat(self):
        self.transmit(chunk(HEARTBEAT, chunk(0, b"anyone there", HEARTBEAT_INFO)))

    def abort(self):
        self.transmit(chunk(ABORT))
        self.state = "closed"

    def shut_down(self):
        self.loop.wait(lambda: not self.in_flight, "acknowledgement of all data")
        self.state = "closing"
        self._send_control(chunk(SHUTDOWN, struct.pack("!I", self.received_tsn)))
        self.expect_closed()

    def expect_closed(self):
        self.loop.wait(lambda: self.state == "closed", "the association to end")

    def send(self, ppid, message, stream=0):
        assert self.established, f"the association is {self.state}"
        message = bytes(message)
        for start in range(0, len(message), FRAGMENT_SIZE):
            end = start + FRAGMENT_SIZE
            flags = (start == 0) * FIRST_FRAGMENT | (end >= len(message)) * LAST_FRAGMENT
            header = struct.pack("!IHHI", self.next_tsn, stream, self.sequences[stream], ppid)
            self.waiting.append((self.next_tsn, chunk(DATA, header + message[start:end], flags)))
            self.next_tsn = (self.next_tsn + 1) % 2**32
        if message:
            self.sequences[stream] = (self.sequences[stream] + 1) % 2**16
        self._flush()

    def transmit(self, chunks):
        data = packet(self.local_port, self.port, self.peer_tag, chunks)
        self.stack.transmit(data, self.address, self.udp_port)

    def tick(self):
        if self.state in ("closed", "vanished") or time.monotonic() < self.sent_at + RETRANSMIT_S:
            return
        self.sent_at = time.monotonic()
        for data in [self.control] if self.control else [data for _, data in self.in_flight]:
            self.transmit(data)

    def handle(self, tag, chunks):
        for kind, flags, body in chunks:
            reflected = kind in (ABORT, SHUTDOWN_COMPLETE) and flags & TAG_REFLECTED
            ours = tag == (self.peer_tag if reflected else self.tag) and self.state != "closed"
            if self.state != "vanished" and (ours or kind == INIT) and kind in self.HANDLERS:
                self.HANDLERS[kind](self, flags, body)

    def _init_body(self):
        return struct.pack("!IIHHI", self.tag, WINDOW, STREAMS, STREAMS, self.next_tsn)

    def _send_control(self, data):
        self.control, self.sent_at = data, time.monotonic()
        self.transmit(data)

    def _flush(self):
        while self.waiting and len(self.in_flight) < MAX_IN_FLIGHT:
            if not self.in_flight:
                self.sent_at = time.monotonic()
            self.in_flight.append(self.waiting.popleft())
            self.transmit(self.in_flight[-1][1])

    def _acknowledge(self):
        window = 0 if self.stalled else WINDOW
        self.transmit(chunk(SACK, struct.pack("!IIHH", self.received_tsn, window, 0, 0)))

    def _learn_peer(self, body):
        self.peer_tag, _, _, self.outbound_streams, tsn = struct.unpack_from("!IIHHI", body)
        self.received_tsn = (tsn - 1) % 2**32
        self.peer_parameters = [(high << 8 | low, value) for high, low, value in split(body[16:])]

    def _on_init(self, _, body):
        if body[:4] != struct.pack("!I", self.peer_tag):
            self._reset()
            self._learn_peer(body)
            self.state = "opening"
        self.transmit(chunk(INIT_ACK, self._init_body() + chunk(0, b"cookie42", STATE_COOKIE)))

    def _on_init_ack(self, _, body):
        if not self.peer_tag:
            self._learn_peer(body)
            self._send_control(chunk(COOKIE_ECHO, dict(self.peer_parameters)[STATE_COOKIE]))

    def _on_cookie_echo(self, *_):
        self.transmit(chunk(COOKIE_ACK))
        if self.state == "opening":
            self.state = "established"
            self.stack.listeners[self.local_port](self)

    def _on_cookie_ack(self, *_):
        if self.state == "opening":
            self.state, self.control = "established", None

    def _on_data(self, flags, body):
        tsn, stream, _, ppid = struct.unpack_from("!IHHI", body)
        # What follows a gap is dropped, and comes again.
        taken = tsn == (self.received_tsn + 1) % 2**32 and not self.stalled
        if taken:
            self.received_tsn = tsn
            self.fragments += body[12:]
        self._acknowledge()
        if taken and flags & LAST_FRAGMENT:
            message, self.fragments = self.fragments, b""
            self.on_message(ppid, stream, message)

    def _on_sack(self, _, body):
        (acknowledged,) = struct.unpack_from("!I", body)
        while self.in_flight and _not_after(self.in_flight[0][0], acknowledged):
            self.in_flight.popleft()
            self.sent_at = time.monotonic()
        self._flush()

    def _on_heartbeat(self, _, body):
        self.transmit(chunk(HEARTBEAT_ACK, body))

    def _on_abort(self, *_):
        self.state, self.ended_by = "closed", "abort"

    def _on_shutdown(self, *_):
        self.state, self.ended_by = "closing", "shutdown"
        self._send_control(chunk(SHUTDOWN_ACK))

    def _on_shutdown_ack(self, *_):
        self.transmit(chunk(SHUTDOWN_COMPLETE))
        self.state = "closed"

    def _on_shutdown_complete(self, *_):
        self.state = "closed"

    HANDLERS = {
        DATA: _on_data,
        INIT: _on_init,
        INIT_ACK: _on_init_ack,
        SACK: _on_sack,
        HEARTBEAT: _on_heartbeat,
        ABORT: _on_abort,
        SHUTDOWN: _on_shutdown,
        SHUTDOWN_ACK: _on_shutdown_ack,
        COOKIE_ECHO: _on_cookie_echo,
        COOKIE_ACK: _on_cookie_ack,
        SHUTDOWN_COMPLETE: _on_shutdown_complete,
    }
