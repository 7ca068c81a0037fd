"""The xdp back end with many legs: its program's time a packet, and the cost of setting them up."""

import contextlib
import ctypes
import os
import platform
import re
import statistics
import struct
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from sim.bench.figures import cpu_nanoseconds, verdict
from sim.bench.rig.client import Destination, Leg, Plan, Rig

from .relays import DSCP, RIG
from .testbed import (
    ACCESS,
    CELLS,
    CORE,
    NODE,
    BenchError,
    Stream,
    Testbed,
    run,
    run_isolated,
    shuffled,
)

CALLS, CALLS_PER_CELL = 100_000, 4
PAIRS = 25_000  # of ports on each address
POOLS = [[f"198.18.{side + 1}.{host}" for host in (1, 251, 252, 253)] for side in (ACCESS, CORE)]
PLAN = Plan([*POOLS[ACCESS], *POOLS[CORE]], port_pairs=PAIRS)
BURST, PACKETS, ROUNDS = 100, 200_000, 3
STEADY_CALLS, CHURNED_CALLS, REPEATS = 1000, 10_000, 20
TIME_TARGET, SET_UP_TARGET = 3, 200_000
SYS_BPF = {"x86_64": 321, "aarch64": 280}
BPF_ENABLE_STATS = 32


def write_call(rig: Rig, call: int, cells: int) -> list[Stream]:
    """Every cell has an address, and so a next hop, of its own."""
    cell, port = call // CALLS_PER_CELL % cells, PLAN.first_port + 2 * (call % PAIRS)
    peers = ((f"198.19.{cell // 250}.{cell % 250 + 1}", 4000 + 2 * (call % 1000)), (NODE, port))
    local = [pool[call // PAIRS] for pool in POOLS]
    streams = []
    for side in (ACCESS, CORE):
        address, remote_port = peers[1 - side]
        to = [Destination(address, local[1 - side], remote_port, port)]
        rig.write(Leg(local[side], port, 0, [peers[side][0]], to, dscp=DSCP))
        streams.append(Stream(side, *peers[side], local[side], port, remote_port))
    return streams


def write_calls(rig: Rig, calls: range, cells: int = CALLS) -> list[Stream]:
    streams = [stream for call in calls for stream in write_call(rig, call, cells)]
    rig.barrier()
    return shuffled(streams)


@contextlib.contextmanager
def timing_programs() -> Iterator[None]:
    """The kernel times every BPF program for as long as the descriptor is open."""
    attributes = struct.pack("I", 0)
    number = SYS_BPF[platform.machine()]
    fd = ctypes.CDLL(None).syscall(number, BPF_ENABLE_STATS, attributes, len(attributes))
    if fd < 0:
        raise BenchError("the kernel will not time BPF programs")
    try:
        yield
    finally:
        os.close(fd)


def program_nanoseconds(rig: Rig) -> int:
    texts = (path.read_text() for path in Path(f"/proc/{rig.process.pid}/fdinfo").iterdir())
    return sum(int(ns) for text in texts for ns in re.findall(r"run_time_ns:\s+(\d+)", text))


def time_program(testbed: Testbed, rig: Rig, streams: list[Stream]) -> float:
    before, slow = program_nanoseconds(rig), rig.stats()["slow"]
    with timing_programs():
        testbed.measure(streams, BURST, PACKETS)
    if rig.stats()["slow"] != slow:
        raise BenchError("packets took the slow path")
    return (program_nanoseconds(rig) - before) / PACKETS


def measure_program(testbed: Testbed, rig: Rig) -> None:
    streams = write_calls(rig, range(CALLS))
    one_call = write_calls(rig, range(1))
    testbed.take_over(None)
    times = [
        (time_program(testbed, rig, one_call), time_program(testbed, rig, streams))
        for _ in range(ROUNDS)
    ]
    one, many = (statistics.median(column) for column in zip(*times, strict=True))
    ratios = sorted(pair[1] / pair[0] for pair in times)
    ratio = statistics.median(ratios)
    print(
        f"\nXDP program time a packet: {one:.0f} ns for one call, {many:.0f} ns for {CALLS:,}"
        f" in random order\n  ratio {ratio:.2f} ({ratios[0]:.2f} to {ratios[-1]:.2f});"
        f" at most {TIME_TARGET}: {verdict(ratio <= TIME_TARGET)}"
    )


def time_set_ups(testbed: Testbed, rig: Rig, streams: list[Stream], repeats: int) -> str:
    """Testbed.measure() fails if one packet of the steady calls is lost meanwhile."""
    before, packets = cpu_nanoseconds(rig.process.pid), 0
    with ThreadPoolExecutor(1) as thread:
        churn = thread.submit(rig.churn, repeats)
        while not churn.done():
            testbed.measure(streams, BURST, 5 * len(streams))
            packets += 5 * len(streams)
    rate = 1e9 * churn.result() / (cpu_nanoseconds(rig.process.pid) - before)
    return (
        f"{rate:9,.0f}; at least {SET_UP_TARGET:,}: {verdict(rate >= SET_UP_TARGET)}."
        f" Other legs lost none of {packets:,} packets"
    )


def measure_set_ups(testbed: Testbed, rig: Rig, are_cells_idle: bool) -> None:
    """The first bearer of a cell makes the driver ask the kernel for its next hop."""
    streams = write_calls(rig, range(STEADY_CALLS))
    testbed.take_over(None)
    with rig.recording():
        cells = CALLS if are_cells_idle else STEADY_CALLS // CALLS_PER_CELL
        write_calls(rig, range(STEADY_CALLS, STEADY_CALLS + CHURNED_CALLS), cells)
    print(
        "  four at each idle cell  " if are_cells_idle else "  at cells that have calls",
        time_set_ups(testbed, rig, streams, REPEATS),
    )


def main() -> None:
    Path("/proc/sys/net/ipv4/ip_local_port_range").write_text("61000 65000")  # above the plan's
    testbed = Testbed()
    commands = [f"route add 198.19.0.0/16 via {CELLS[0]}"]
    for interface, pool in zip(testbed.inner, POOLS, strict=True):
        commands += [f"address add {address}/24 dev {interface}" for address in pool[1:]]
    run("ip", "-batch", "-", script="\n".join(commands))
    with contextlib.closing(Rig([RIG], "xdp", PLAN, testbed.inner)) as rig:
        measure_program(testbed, rig)
    print("Voice bearers set up and released through the rings, a CPU-second")
    for are_cells_idle in (False, True):
        with contextlib.closing(Rig([RIG], "xdp", PLAN, testbed.inner)) as rig:
            measure_set_ups(testbed, rig, are_cells_idle)


if __name__ == "__main__":
    run_isolated(f"{__package__}.legs", main)
