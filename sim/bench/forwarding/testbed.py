"""
A relay between two veth pairs, and the CPU time that it takes.

Every interface polls in a kernel thread of its own, so the kernel's work for the relay is in the
relay's threads and in two polling threads, and none of the traffic generator's is. All run on one
CPU at real-time priorities, in the order in which a burst passes through them. So no other load
gets in between, and every relay sees the same batches.
"""

import os
import random
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from sim.bench.figures import cpu_nanoseconds

ACCESS, CORE = 0, 1
GATEWAY = ("198.18.1.1", "198.18.2.1")
NODE = "198.18.2.2"
CELLS = [f"198.18.1.{host}" for host in range(2, 202)]
GATEWAY_MAC, PEER_MAC = "02:00:00:00:00:01", "02:00:00:00:00:02"  # as in traffic.c
MUX_PORT = 9444
TRAFFIC = "build/bench/bench-traffic"
CPU = max(os.sched_getaffinity(0))
GENERATOR_PRIORITY, RECEIVE_PRIORITY, RELAY_PRIORITY, SINK_PRIORITY = 4, 3, 2, 1


class BenchError(Exception):
    pass


@dataclass(frozen=True)
class Stream:
    side: int
    source: str
    source_port: int
    destination: str
    port: int
    port_out: int


def run(*command: str, script: str | None = None) -> str:
    return subprocess.run(
        command, input=script, text=True, check=True, stdout=subprocess.PIPE
    ).stdout


def run_isolated(module: str, main: Callable[[], None]) -> None:
    """Starts the module again, with a network namespace and a sysfs of its own, to run main()."""
    if sys.argv[1:] != ["--inside"]:
        if os.geteuid() != 0:
            sys.exit("this benchmark needs root, for namespaces and XDP")
        command = [sys.executable, "-B", "-m", module, "--inside"]
        os.execvp("unshare", ["unshare", "--net", "--mount", *command])
    try:
        run("mount", "-t", "sysfs", "sysfs", "/sys")
        main()
    except (BenchError, OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"the benchmark failed: {error}")


def shuffled(streams: Sequence[Stream]) -> list[Stream]:
    return random.Random(1).sample(streams, len(streams))


def schedule(pid: int, priority: int) -> None:
    for thread in Path(f"/proc/{pid}/task").iterdir():
        os.sched_setaffinity(int(thread.name), {CPU})
        os.sched_setscheduler(int(thread.name), os.SCHED_FIFO, os.sched_param(priority))


def polling_threads(interface: str) -> list[int]:
    Path(f"/sys/class/net/{interface}/threaded").write_text("1")
    found = []
    for line in run("ps", "-e", "-o", "pid=,comm=").splitlines():
        pid, name = line.split(maxsplit=1)
        if name.startswith(f"napi/{interface}-"):
            found.append(int(pid))
    if not found:
        raise BenchError("the kernel's polling threads are not visible: run this on the host")
    return found


class Testbed:
    """Needs a network namespace and a sysfs of its own. The peers' ends have no addresses."""

    def __init__(self) -> None:
        # Kernel threads are named after interfaces, across all namespaces.
        tag = f"{os.getpid():x}"
        self.inner, self.outer = (f"a{tag}", f"c{tag}"), (f"x{tag}", f"y{tag}")
        self.threads: list[int] = []
        self.sequence = 0
        commands = ["link set lo up"]
        for side, peers in enumerate((CELLS, [NODE])):
            inner, outer = self.inner[side], self.outer[side]
            commands += [
                f"link add {inner} up address {GATEWAY_MAC} type veth peer name {outer}",
                f"link set {outer} up",
                f"address add {GATEWAY[side]}/24 dev {inner}",
                *(f"neigh add {peer} dev {inner} lladdr {PEER_MAC}" for peer in peers),
            ]
        run("ip", "-batch", "-", script="\n".join(commands))
        for interface in self.inner + self.outer:
            # A veth hands packets to a polling peer only if it has no segmentation offload. The
            # relay keeps checksum offload, as on a real card.
            run("ethtool", "-K", interface, "tso", "off", "gro", "on")

    def take_over(self, relay: int | None) -> None:
        """After the relay has started, since attaching XDP can renew the polling threads."""
        self.threads = [relay] if relay else []
        if relay:
            schedule(relay, RELAY_PRIORITY)
        for interface in self.inner:
            for thread in polling_threads(interface):
                schedule(thread, RECEIVE_PRIORITY)
                self.threads.append(thread)
        for interface in self.outer:
            for thread in polling_threads(interface):
                schedule(thread, SINK_PRIORITY)

    def measure(
        self, streams: Sequence[Stream], burst: int, frames: int, entries: int = 0
    ) -> float:
        """CPU nanoseconds for each frame. Every frame must arrive."""
        bursts = frames // burst
        command: Iterable[object] = (
            *("taskset", "-c", CPU, "chrt", "--fifo", GENERATOR_PRIORITY, TRAFFIC, *self.outer),
            *(burst, bursts, entries, MUX_PORT, self.sequence),
        )
        script = "".join(" ".join(map(str, vars(stream).values())) + "\n" for stream in streams)
        before = sum(map(cpu_nanoseconds, self.threads))
        arrived = int(run(*map(str, command), script=script))
        spent = sum(map(cpu_nanoseconds, self.threads)) - before
        self.sequence += arrived // len(streams)
        if arrived != burst * bursts:
            raise BenchError(f"only {arrived} of {burst * bursts} frames arrived")
        return spent / arrived
