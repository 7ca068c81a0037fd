"""hnbgw-sim's cells and handsets, as subscribers of the lab's core."""

import json

from harness.daemon import BIN
from harness.network import access_address

from .lab import GGSN_TUNNEL_ADDRESS, KEY, OPC

FRAMES, PINGS = 50, 10
STEP_TIMEOUT_S = 40


class Handsets:
    """Two cells with a handset each, which the core has not met before."""

    def __init__(self, lab, namespace=None, addresses=None, gateway=None):
        self.namespace = namespace or lab.network.access
        self.addresses = addresses or [access_address(10), access_address(11)]
        self.gateway = gateway or access_address(1)
        self.imsis, self.msisdns = zip(*lab.take_subscribers(2), strict=True)
        for address in self.addresses:
            self.namespace.claim(address)

    def run(self, *flows, ping_size=1500):
        """Each flow must pass. Returns their results by name."""
        options = {
            "gateway": self.gateway,
            "imsi": self.imsis[0],
            "msisdn": self.msisdns[0],
            "key": KEY,
            "opc": OPC,
            "ping": GGSN_TUNNEL_ADDRESS,
            "frames": FRAMES,
            "pings": PINGS,
            "ping-size": ping_size,
            "timeout": STEP_TIMEOUT_S,
        }
        done = self.namespace.run(
            BIN / "hnbgw-sim",
            "cells",
            "--json",
            *(f"--cell-address={address}" for address in self.addresses),
            *(f"--{name}={value}" for name, value in options.items()),
            *flows,
            timeout=3 * STEP_TIMEOUT_S,
        )
        print(done.stdout, done.stderr)
        assert done.returncode == 0, done.stdout + done.stderr
        results = {result["flow"]: result for result in map(json.loads, done.stdout.splitlines())}
        assert all(results[flow]["passed"] for flow in flows)
        return results
