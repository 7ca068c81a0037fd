"""ARP and neighbour solicitations, for a back end that has no kernel to answer them."""

import ipaddress
import struct

from .frames import IPV6, ones_sum

ARP, ICMPV6 = 0x0806, 58
SOLICITATION, ADVERTISEMENT = 135, 136


def solicitation(mac, source, target):
    source, target = (ipaddress.ip_address(each).packed for each in (source, target))
    if len(source) == 4:
        request = struct.pack("!HHHBBH", ARP, 1, 0x0800, 6, 4, 1) + mac + source + bytes(6) + target
        return b"\xff" * 6 + mac + request
    group = bytes.fromhex("ff0200000000000000000001ff") + target[13:]
    body = bytes(4) + target + b"\1\1" + mac
    covered = source + group + struct.pack("!IIBx", 4 + len(body), ICMPV6, SOLICITATION) + body
    message = struct.pack("!BxH", SOLICITATION, 0xFFFF - ones_sum(covered)) + body
    header = struct.pack("!HIHBB", IPV6, 6 << 28, len(message), ICMPV6, 255) + source + group
    return b"\x33\x33" + group[12:] + mac + header + message


def is_answer_to_solicitation(frame):
    kind = int.from_bytes(frame[12:14], "big")
    if frame[0] & 1:
        return False
    if kind == ARP:
        return frame[20:22] == b"\0\2"
    return kind == IPV6 and (frame[20], frame[54]) == (ICMPV6, ADVERTISEMENT)
