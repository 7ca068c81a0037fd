import json
import struct
import subprocess

import pytest

from harness.daemon import BIN, SANITIZER_REPORT, Daemon
from harness.network import Network, access_address, core_address
from harness.sctp import with_checksum
from harness.site import default_config, merged

RUN_TIMEOUT_S = 120
SCTP_UDP_PORT = 9899
DATA_CHUNK = 0


class Meddler:
    """
    Stands for the gateway on Iuh over UDP, and passes each uplink DATA chunk that holds the
    landmark through a function. If that gives None, the packet is lost.
    """

    def __init__(self, site, landmark, meddle):
        self.landmark, self.meddle, self.cell = landmark, meddle, None
        self.gateway = (site.options["gateway"], SCTP_UDP_PORT)
        self.socket = site.outside.socket(access_address(99), SCTP_UDP_PORT)
        site.options["gateway"] = access_address(99)
        # From the cell's own address, which is the only one that its bearers may name.
        self.onward = site.outside.socket(site.cell_addresses[0], SCTP_UDP_PORT + 1)
        site.loop.watch(self.socket, self.relay)
        site.loop.watch(self.onward, lambda: self.socket.sendto(self.onward.recv(65535), self.cell))

    def relay(self):
        data, self.cell = self.socket.recvfrom(65535)
        packet, at = bytearray(data), 12
        while at < len(packet):
            kind, _, size = struct.unpack_from(">BBH", packet, at)
            if kind == DATA_CHUNK and self.landmark in packet[at : at + size]:
                if (chunk := self.meddle(bytes(packet[at : at + size]))) is None:
                    return
                packet[at : at + size] = chunk
            at += size + -size % 4
        packet[8:12] = bytes(4)
        self.onward.sendto(with_checksum(bytes(packet)), self.gateway)


class Bench:
    """A gateway, and one namespace in which hnbgw-sim plays both of its sides."""

    def __init__(self, loop, access_ip=4, core_ip=4, **sections):
        network = Network(loop, ports=1)
        config = merged(default_config(network, access_ip, core_ip), sections)
        self.loop, self.outside = loop, network.access
        self.cell_addresses = [access_address(host, access_ip) for host in (11, 12)]
        self.options = {
            "transport": config["transport"],
            "gateway": access_address(1, access_ip),
            "core-address": core_address(2, core_ip),
        }
        for side in (config["access"], config["core"]):
            for address in side["addresses"]:
                network.gateway.claim(address, side["interface"])
        for address in (*self.cell_addresses, self.options["core-address"]):
            self.outside.claim(address)
        self.gateway = Daemon(network.gateway, config)
        self.gateway.start()

    def command(self, *words):
        return self.outside.command(
            BIN / "hnbgw-sim",
            "--json",
            *(f"--{name}={value}" for name, value in self.options.items()),
            *(f"--cell-address={address}" for address in self.cell_addresses),
            *words,
        )

    def sim(self, *words, status=0):
        """The lines of JSON that it printed."""
        result = self.loop.run(self.command(*words), timeout=RUN_TIMEOUT_S)
        assert not SANITIZER_REPORT.search(result.stderr), result.stderr
        assert result.returncode == status, result.stdout + result.stderr
        return [json.loads(line) for line in result.stdout.splitlines()]

    def meddle(self, landmark, meddle):
        Meddler(self, landmark, meddle)

    def start(self, command, **options):
        process = self.loop.cleanup.enter_context(subprocess.Popen(command, **options))
        self.loop.cleanup.callback(process.kill)
        return process

    def start_core(self, *words):
        core = self.start(self.command("core", *words), stderr=subprocess.PIPE, text=True)
        assert "listens" in core.stderr.readline()
        for _ in ("MSC", "SGSN"):
            assert "has an RNC" in core.stderr.readline()
        return core


@pytest.fixture
def bench(loop):
    benches = []

    def bench(**options):
        benches.append(Bench(loop, **options))
        return benches[-1]

    yield bench
    for each in benches:
        each.gateway.stop()
