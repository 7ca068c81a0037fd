"""A gateway under `hnbgw-sim load`, and what each phase costs it."""

import contextlib
import json
import os
import re
import subprocess
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sim.bench.figures import cpu_nanoseconds
from sim.testbed.testbed import (
    Config,
    Network,
    Testbed,
    TestbedError,
    add_cell_addresses,
    gateway_config,
    namespace_network,
    running,
    testbed,
)

PROGRAMS = Path("build/bin")
MORE_CELL_HOSTS = range(13, 19)
PATIENCE_S, SETTLE_S = 300, 10
OF_A_CALL = ("connections", "sccp_connections", "bearers", "legs")


def open_network() -> Network:
    network = namespace_network()
    if not network:
        raise TestbedError("this benchmark needs root, for network namespaces")
    add_cell_addresses(network, MORE_CELL_HOSTS)
    return network


def take_priority() -> None:
    """For this process and all that it starts, so that other work leaves their delays alone."""
    os.sched_setscheduler(0, os.SCHED_RR, os.sched_param(2))


def config_for(network: Network, backend: str = "software", **limits: int) -> Config:
    config = gateway_config(network, backend)
    return config | {"iurh": {"proxy": False}, "limits": config["limits"] | limits}


@dataclass(frozen=True)
class Phase:
    result: dict[str, Any]
    cpu_seconds: float
    """Of the daemon and its workers, with the kernel's work in their system calls."""

    @property
    def microseconds_each(self) -> float:
        return 1e6 * self.cpu_seconds / int(self.result["done"])

    @property
    def seconds(self) -> float:
        return int(self.result["milliseconds"]) / 1000


class Load:
    def __init__(self, bed: Testbed, simulator: "subprocess.Popen[str]") -> None:
        self.bed, self.simulator = bed, simulator
        self.pids = bed.pids()
        self.first = self.await_result(0)

    def cpu_seconds(self) -> float:
        return sum(map(cpu_nanoseconds, self.pids)) / 1e9

    def resident_bytes(self) -> int:
        """Pages that the processes share count once."""
        texts = (Path(f"/proc/{pid}/smaps_rollup").read_text() for pid in self.pids)
        return 1024 * sum(int(re.findall(r"^Pss: +(\d+)", text, re.M)[0]) for text in texts)

    def await_idle(self) -> None:
        """Fails if anything of a call is left."""
        deadline = time.monotonic() + SETTLE_S
        while left := {
            name: count
            for name, count in self.bed.show("status").items()
            if name in OF_A_CALL and count
        }:
            if time.monotonic() > deadline:
                raise self.bed.failure(f"left over: {left}")
            time.sleep(0.1)

    def await_result(self, cpu_before: float) -> Phase:
        assert self.simulator.stdout
        result = json.loads(self.simulator.stdout.readline() or "{}")
        if not result.get("passed"):
            raise self.bed.failure(f"the load failed: {result.get('error', 'see above')}")
        return Phase(result, self.cpu_seconds() - cpu_before)

    def run(self, phase: str) -> Phase:
        """The phases that it needs must have been run."""
        before = self.cpu_seconds()
        print(phase, file=self.simulator.stdin, flush=True)
        return self.await_result(before)


@contextlib.contextmanager
def loaded(
    network: Network, config: Config, options: Sequence[str], wrapper: Sequence[str] = ()
) -> Iterator[Load]:
    """Its cells are registered. The cost of that, in `first`, includes the gateway's start."""
    addresses = [f"--cell-address={network.access_prefix}.{host}" for host in MORE_CELL_HOSTS]
    arguments = ["--json", f"--timeout={PATIENCE_S}", *addresses, *options, "-"]
    with testbed(PROGRAMS, network, config, wrapper) as bed:
        command = bed.simulator("load", *arguments)
        with running(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as simulator:
            yield Load(bed, simulator)
