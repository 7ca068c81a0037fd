"""The packet format of SCTP (RFC 9260 3), for peers that misbehave."""

import struct
from collections.abc import Iterator

DATA, INIT, INIT_ACK, SACK, HEARTBEAT, HEARTBEAT_ACK, ABORT, SHUTDOWN, SHUTDOWN_ACK = range(9)
COOKIE_ECHO, COOKIE_ACK, SHUTDOWN_COMPLETE = 10, 11, 14
STATE_COOKIE = 7
LAST_FRAGMENT, FIRST_FRAGMENT, TAG_REFLECTED = 1, 2, 1


def _crc_entry(value: int) -> int:
    for _ in range(8):
        value = value >> 1 ^ (0x82F63B78 if value & 1 else 0)
    return value


CRC_TABLE = [_crc_entry(octet) for octet in range(256)]


def with_checksum(packet: bytes) -> bytes:
    crc = 0xFFFFFFFF
    for octet in packet[:8] + bytes(4) + packet[12:]:
        crc = crc >> 8 ^ CRC_TABLE[(crc ^ octet) & 0xFF]
    return packet[:8] + struct.pack("<I", crc ^ 0xFFFFFFFF) + packet[12:]


def chunk(kind: int, body: bytes = b"", flags: int = 0) -> bytes:
    return struct.pack("!BBH", kind, flags, 4 + len(body)) + body + bytes(-len(body) % 4)


def packet(source_port: int, port: int, tag: int, chunks: bytes) -> bytes:
    return with_checksum(struct.pack("!HHII", source_port, port, tag, 0) + chunks)


def split(data: bytes) -> Iterator[tuple[int, int, bytes]]:
    """The (first octet, second octet, body) of each chunk or parameter."""
    while data:
        kind, flags, length = struct.unpack_from("!BBH", data)
        assert 4 <= length <= len(data), "an SCTP chunk overruns its packet"
        yield kind, flags, data[4:length]
        data = data[length + -length % 4 :]
