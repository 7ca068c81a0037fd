"""A cell that registers and then misbehaves: python3 -m MODULE CONDUCT ADDRESS GATEWAY SECONDS"""

import contextlib
import random
import socket
import struct
import sys
import time
from collections.abc import Callable

from sim.testbed import sctp_packets as sctp

IUH_PORT, DISCARD_PORT, PPID_HNBAP = 29169, 9, 20
WHOLE = sctp.FIRST_FRAGMENT | sctp.LAST_FRAGMENT
MESSAGES_A_PACKET, PACKETS_A_ROUND = 30, 32
PATIENCE_S = 0.01


def hnbap_request(procedure: int, ies: dict[int, str]) -> bytes:
    """The values are in hexadecimal, and short."""
    values = {number: bytes.fromhex(value) for number, value in ies.items()}
    fields = [
        struct.pack("!HBB", number, 0, len(value)) + value for number, value in values.items()
    ]
    body = struct.pack("!BH", 0, len(fields)) + b"".join(fields)
    return bytes([0, procedure, 0, len(body)]) + body


def init_chunk() -> bytes:
    return sctp.chunk(sctp.INIT, struct.pack("!IIHHI", random.getrandbits(31) + 1, 1500, 1, 1, 1))


HNB_REGISTER = hnbap_request(
    1,
    {
        3: "0100" + b"rogue".hex(),
        8: "00",
        9: "00f110",
        11: "0fffff00",
        6: "0fff",
        7: "01",
        10: "0001",
    },
)
UE_REGISTER = hnbap_request(3, {5: "0a00019199999999f9", 12: "40", 13: "15"})
ERROR_INDICATION = hnbap_request(5, {1: "00"})
HEARTBEAT = sctp.chunk(sctp.HEARTBEAT, sctp.chunk(0, b"rogue", 1))
FOR_A_CLOSED_PORT = sctp.packet(IUH_PORT, DISCARD_PORT, 1, HEARTBEAT)
STRANGERS_INIT = sctp.packet(DISCARD_PORT, IUH_PORT, 0, init_chunk())


class Association:
    """It has no congestion control, and sends again from the last acknowledgement on."""

    def __init__(self, sock: socket.socket, gateway: str, window: int) -> None:
        self.sock, self.gateway, self.window = sock, gateway, window
        self.peer_tag = self.acknowledged = self.received = 0
        self.is_up = False
        self.send(init_chunk())
        self.listen(PATIENCE_S)
        self.send(self.data(1, HNB_REGISTER))
        self.listen(PATIENCE_S)

    def packet(self, chunks: bytes) -> bytes:
        return sctp.packet(IUH_PORT, IUH_PORT, self.peer_tag, chunks)

    def send(self, chunks: bytes) -> None:
        self.sock.sendto(self.packet(chunks), (self.gateway, 0))

    @staticmethod
    def data(tsn: int, message: bytes) -> bytes:
        header = struct.pack("!IHHI", tsn, 0, (tsn - 1) % 2**16, PPID_HNBAP)
        return sctp.chunk(sctp.DATA, header + message, WHOLE)

    def listen(self, timeout: float) -> None:
        self.sock.settimeout(timeout)
        with contextlib.suppress(TimeoutError, BlockingIOError):
            while True:
                arrived = self.sock.recv(65535)
                for kind, _, body in sctp.split(arrived[(arrived[0] & 0xF) * 4 + 12 :]):
                    self.take(kind, body)

    def take(self, kind: int, body: bytes) -> None:
        number = int.from_bytes(body[:4], "big")
        if kind == sctp.INIT_ACK:
            self.peer_tag = number
            for _, parameter, value in sctp.split(body[16:]):
                if parameter == sctp.STATE_COOKIE:
                    self.send(sctp.chunk(sctp.COOKIE_ECHO, value))
        elif kind in (sctp.COOKIE_ACK, sctp.ABORT):
            self.is_up = kind == sctp.COOKIE_ACK
        elif kind == sctp.SACK:
            self.acknowledged = number
        elif kind == sctp.DATA and self.window:
            self.received = number

    def send_messages(self, message: bytes) -> int:
        if self.received:
            self.send(sctp.chunk(sctp.SACK, struct.pack("!IIHH", self.received, self.window, 0, 0)))
        for number in range(PACKETS_A_ROUND):
            first = self.acknowledged + 1 + number * MESSAGES_A_PACKET
            tsns = range(first, first + MESSAGES_A_PACKET)
            self.send(b"".join(self.data(tsn, message) for tsn in tsns))
        return PACKETS_A_ROUND

    def repeat(self, packet: bytes) -> int:
        for _ in range(1000):
            self.sock.sendto(packet, (self.gateway, 0))
        return 1000


# With the window that it offers. The stalled one asks and asks, and takes no answer.
CONDUCTS: dict[str, tuple[Callable[[Association], int], int]] = {
    "messages": (lambda association: association.send_messages(ERROR_INDICATION), 1 << 20),
    "heartbeats": (lambda association: association.repeat(association.packet(HEARTBEAT)), 1 << 20),
    "inits": (lambda association: association.repeat(STRANGERS_INIT), 1 << 20),
    "closed port": (lambda association: association.repeat(FOR_A_CLOSED_PORT), 1 << 20),
    "stall": (lambda association: association.send_messages(UE_REGISTER), 0),
}


def main(conduct: str, address: str, gateway: str, seconds: str) -> None:
    """Prints how many packets it has sent."""
    misbehave, window = CONDUCTS[conduct]
    end, packets = time.monotonic() + float(seconds), 0
    with socket.socket(socket.AF_INET, socket.SOCK_RAW, socket.IPPROTO_SCTP) as sock:
        sock.bind((address, 0))
        while time.monotonic() < end:
            association = Association(sock, gateway, window)
            while association.is_up and time.monotonic() < end:
                packets += misbehave(association)
                association.listen(0)
    print(packets)


if __name__ == "__main__":
    main(*sys.argv[1:])
