"""A back end in a namespace, with a raw socket on each cable and the model beside it."""

import itertools
import socket
from collections import Counter
from dataclasses import dataclass

from harness.daemon import BIN
from harness.network import SO_RCVBUFFORCE, Network, access_address, core_address, with_prefix
from sim.bench.rig.client import Plan, Rig

from .discovery import is_answer_to_solicitation, solicitation
from .frames import BadChecksum, Reassembler, frames_of
from .model import Model

RIG = BIN.parent / "bench/dataplane-rig"
ETH_P_ALL = 3
PEERS = range(2, 6)
PLAN = Plan([side(1, version) for version in (4, 6) for side in (access_address, core_address)])


@dataclass(frozen=True)
class Setup:
    backend: str
    ports: int = 2
    gro: bool = True  # without it XDP cannot send on a veth
    fast_versions: tuple = (4, 6)  # the IP versions that the fast path must forward itself
    checks_frames: bool = False  # it counts damaged datagrams itself, where others leave that to IP
    device: str = ""  # a driver of DPDK's that makes the cable itself, with checksum offload

    def __str__(self):
        words = (self.backend, f"{self.ports}-ports", "" if self.gro else "no-gro", self.device)
        return "-".join(filter(None, words))


def mac(side, host):
    return bytes([2, 0, 0, 0, side, host])


def place_of(address):
    """Its side, 1 or 2, and its host number."""
    parts = address.replace("::", ":").replace(":", ".").split(".")
    return int(parts[-2]), int(parts[-1])


class Bed:
    """Gives the back end and the model the same commands and packets, and compares the results."""

    def __init__(self, loop, setup):
        self.loop, self.setup = loop, setup
        self.network = network = Network(loop, setup.ports)
        self.interfaces = {1: network.access_interface, 2: network.core_interface}
        self._address_the_gateway()
        if not setup.gro:  # before the start: the back end takes up to a second to see a change
            for namespace in (network.access, network.core):
                namespace.configure("ethtool", "-K", "eth0", "gro", "off")
        ports = list(self.interfaces.values())
        if setup.device:
            ports = [f"{setup.device}0,iface=tap0,mac={self._own_mac(1).hex(':')}"] * 2
        self.rig = Rig(network.gateway.command(RIG), setup.backend, PLAN, ports)
        if setup.device:
            network.plug_in("tap0", network.access)
        self.cables = {1: self._tap(network.access)}
        self.cables[2] = self._tap(network.core) if setup.ports == 2 else self.cables[1]
        self.model = Model(PLAN)
        self.reassembler = Reassembler()
        self.received = []
        self.tolerate_damage = False
        self.advertisements = 0
        self.forget()

    def close(self):
        assert self.rig.close() == 0

    def _tap(self, namespace):
        with namespace.entered():
            cable = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
        cable.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 8 << 20)
        cable.bind(("eth0", ETH_P_ALL))
        self.loop.watch(cable, lambda: self._read(cable))
        return cable

    def _own_mac(self, side):
        return mac(side if self.setup.ports == 2 else 1, 1)

    def _address_the_gateway(self):
        commands = []
        for side, address_of in ((1, access_address), (2, core_address)):
            device = f"dev {self.interfaces[side]}"
            commands.append(f"link set {device} address {self._own_mac(side).hex(':')}")
            # So that the kernel's own packets are complete on the cable, too.
            self.network.gateway.configure("ethtool", "-K", self.interfaces[side], "tx", "off")
            for version in (4, 6):
                commands.append(f"address add {with_prefix(address_of(1, version))} {device}")
                for host in PEERS:
                    peer, peer_mac = address_of(host, version), mac(side, host).hex(":")
                    commands.append(f"neigh add {peer} {device} lladdr {peer_mac}")
        if self.setup.backend == "dpdk":
            commands = [line for line in commands if line.startswith("link")]
        self.network.gateway.ip(*sorted(commands, key=lambda line: not line.startswith("link")))
        if self.setup.backend != "dpdk":
            for address_of in (access_address, core_address):
                self.network.gateway.await_local_route(address_of(1, 6))

    def _introduce_the_peers(self):
        """DPDK has its own neighbours, and knows a peer that asked for it for 15 s or more."""
        self.advertisements = 0
        for side, address_of in ((1, access_address), (2, core_address)):
            for version, host in itertools.product((4, 6), PEERS):
                peer, own = address_of(host, version), address_of(1, version)
                self.cables[side].send(solicitation(mac(side, host), peer, own))
        self.loop.wait(lambda: self.advertisements == 4 * len(PEERS), "ARP and ND to be answered")

    def _read(self, cable):
        frame, (_, _, direction, *_) = cable.recvfrom(65536)
        if direction == socket.PACKET_OUTGOING:
            return
        self.advertisements += is_answer_to_solicitation(frame)
        try:
            datagram = self.reassembler.datagram_of(frame)
        except BadChecksum:
            if self.tolerate_damage:
                return
            raise
        if datagram:
            side, host = place_of(datagram.destination)
            assert cable is self.cables[side]
            assert frame[:12] == mac(side, host) + self._own_mac(side)
            self.received.append(datagram)

    def write(self, *legs):
        for leg in legs:
            self.rig.write(leg)
            self.model.write(leg)
        self.rig.barrier()

    def delete(self, *legs):
        for leg in legs:
            self.rig.delete(leg)
            self.model.delete(leg)
        self.rig.barrier()

    def send_own(self, leg, path, packet):
        self.rig.send(leg, path, packet)
        self.model.send(leg, path, packet)

    def frames(self, datagram, **framing):
        side, _ = place_of(datagram.destination)
        macs = self._own_mac(side) + mac(*place_of(datagram.source))
        return list(frames_of(datagram, macs, **framing))

    def put_on_cable(self, datagram, frames):
        """Without the model's knowledge."""
        for frame in frames:
            self.cables[place_of(datagram.destination)[0]].send(frame)

    def send(self, *datagrams, **framing):
        for datagram in datagrams:
            self.model.receive(datagram)
            self.put_on_cable(datagram, self.frames(datagram, **framing))

    def forget(self):
        """Starts the next comparison from here."""
        if self.setup.backend == "dpdk":
            self._introduce_the_peers()
        self.baseline = self.rig.stats()
        self.received.clear()
        self.tolerate_damage = False
        self.rig.events.clear()
        self.model.start_afresh()

    def counts(self):
        """Fast path packets, slow path packets and drops, since the last comparison."""
        now, then = self.rig.stats(), self.baseline
        drops = Counter(now["drops"]) - Counter(then["drops"])
        return now["fast"] - then["fast"], now["slow"] - then["slow"], drops

    def _has_caught_up(self):
        model = self.model
        if len(self.received) < len(model.sent):
            return False
        _, slow, drops = self.counts()
        return (
            slow >= model.slow
            and drops.total() >= model.drops.total()
            and len(self.rig.events) >= len(model.events)
        )

    def check(self, sent, fast=True, **drops):
        """
        Compares with the model, which must have sent and dropped as many as the test says, unless
        `sent` is None. With fast=False the slow path may have done the fast path's work.
        """
        __tracebackhide__ = True
        model = self.model
        assert sent is None or (len(model.sent), model.drops) == (sent, Counter(drops))
        self.loop.wait(
            self._has_caught_up,
            lambda: f"{set(model.sent) - set(self.received)} and {model.drops}: {self.counts()}",
        )
        assert sorted(self.received) == sorted(model.sent)
        assert sorted(self.rig.events, key=str) == sorted(model.events, key=str)
        counts = self.counts()
        assert counts[2] == model.drops
        versions = {6 if ":" in leg.address else 4 for leg in model.legs.values()}
        versions |= {6 if ":" in datagram.source else 4 for datagram in model.sent}
        if fast and versions <= set(self.setup.fast_versions):
            assert counts[:2] == (model.fast, model.slow)
        for key, leg in model.legs.items():
            assert self.rig.leg_stats(leg) == model.leg_counts[key]
        received = list(self.received)
        self.forget()
        return received
