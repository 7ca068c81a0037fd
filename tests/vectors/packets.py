"""The legs and packets that the vectors are made of."""

import struct
from dataclasses import replace

from harness.media import gtpu, iuup_speech, rtp
from harness.network import access_address, core_address
from sim.bench.rig.client import GTPU_PORT, Destination, Leg

from .bed import PLAN
from .model import Datagram


def speech(number=0, rfci=0, size=31):
    payload = bytes((number + 7 * i) % 256 for i in range(size))
    return rtp(iuup_speech(number, rfci, payload), number)


def mux_entry(leg, packet, source_port=4000):
    return struct.pack("!HBH", leg.port // 2, len(packet), source_port // 2) + packet


def to_leg(leg, payload, source=None, source_port=4000, rtcp=False):
    return Datagram(source or leg.senders[0], source_port, leg.address, leg.port + rtcp, payload)


def user_data(leg, size=40, source=None, **header):
    payload = bytes(i % 251 for i in range(size))
    return to_leg(leg, gtpu(leg.teid, payload, **header), source, source_port=45575)


class Sides:
    """The addresses of a gateway and its peers, for one IP version on each side."""

    def __init__(self, access_version, core_version):
        self.access_version, self.core_version = access_version, core_version
        self.access, self.cell, self.target, self.stranger = (
            access_address(host, access_version) for host in range(1, 5)
        )
        self.core, self.node, self.other_node = (
            core_address(host, core_version) for host in range(1, 4)
        )

    def __str__(self):
        return f"ipv{self.access_version}-ipv{self.core_version}"

    def call(self, number=0):
        """Its uplink and downlink legs."""
        access_port, core_port = PLAN.first_port + 2 * number, PLAN.first_port + 1000 + 2 * number
        to_core = Destination(self.node, self.core, 6000 + 2 * number, core_port)
        to_cell = Destination(self.cell, self.access, 4000 + 2 * number, access_port)
        return (
            Leg(self.access, access_port, senders=[self.cell], to=[to_core], dscp=46),
            Leg(self.core, core_port, senders=[self.node], to=[to_cell], dscp=46),
        )

    def tunnel(self, number=0):
        to_core = Destination(self.node, self.core, teid=0xC0DE0000 + number)
        to_cell = Destination(self.cell, self.access, teid=0xCE110000 + number)
        return (
            Leg(self.access, GTPU_PORT, 0x5A5A0002 + 2 * number, [self.cell], [to_core], dscp=10),
            Leg(self.core, GTPU_PORT, 0x5A5A0003 + 2 * number, [self.node], [to_cell]),
        )

    def in_handover(self, uplink, downlink):
        first = downlink.to[0]
        second = replace(first, address=self.target, teid=first.teid and first.teid + 0x100)
        return (
            replace(uplink, senders=[self.cell, self.target]),
            replace(downlink, to=[first, second]),
        )

    def multiplexed(self, *entries, source=None):
        return Datagram(source or self.cell, 5555, self.access, PLAN.mux_port, b"".join(entries))
