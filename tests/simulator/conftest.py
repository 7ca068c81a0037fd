import json
import subprocess

import pytest

from harness.daemon import BIN, SANITIZER_REPORT, Daemon
from harness.network import Network, access_address, core_address
from harness.site import default_config, merged

RUN_TIMEOUT_S = 120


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
