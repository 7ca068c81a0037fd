"""What cells cost as their number grows: CPU time, a reconnection storm, idling and memory."""

import argparse
import sys
import time
from pathlib import Path

from sim.bench.figures import verdict
from sim.testbed.testbed import Network, TestbedError, run_program

from .load import Load, Phase, config_for, loaded, open_network
from .plot import plot

FEW, MANY, MOST = 100, 100_000, 250_000
COUNTS = (FEW, 1_000, 10_000, MANY, MOST)
DEFAULT_CELLS, DEFAULT_UES = 39_000, 262_142
UES_PER_CELL = 4
OPERATIONS = 10_000
ROUNDS = 3
SETTLE_S = 0.3  # for the delayed acknowledgements of a phase
IDLE_S = 32  # every association has one heartbeat each way in this time
RATIO_TARGET, STORM_TARGET_S, IDLE_TARGET, BYTES_TARGET = 2, 10, 0.25, 8000

Costs = dict[str, dict[int, float]]


def cost_of(load: Load, phase: str) -> float:
    """Microseconds an operation."""
    before = load.cpu_seconds()
    for _ in range(ROUNDS):
        load.run(phase)
    time.sleep(SETTLE_S)
    return 1e6 * (load.cpu_seconds() - before) / (ROUNDS * OPERATIONS)


def describe(phase: Phase) -> str:
    latency = phase.result["latency_microseconds"]
    return (
        f"{phase.cpu_seconds:.1f} s of CPU time, {phase.seconds:.1f} s in all; median"
        f" {latency['median'] / 1e6:.1f} s, 99% within {latency['p99'] / 1e6:.1f} s"
    )


def measure_memory(load: Load, cells: int, handsets: int) -> str:
    status, size = load.bed.show("status"), load.resident_bytes()
    if (status["cells"], status["ues"]) != (cells, handsets):
        raise TestbedError(f"the gateway holds {status['cells']} cells and {status['ues']} UEs")
    return (
        f"{cells:,} cells and {handsets:,} UE contexts in {len(load.pids)} processes:"
        f" {size / 1e6:,.0f} MB, {size / cells:,.0f} octets a cell;"
        f" at most {BYTES_TARGET:,}: {verdict(size / cells <= BYTES_TARGET)}"
    )


def measure_idle(load: Load, cells: int) -> str:
    load.run("idle")  # an association that has just carried data skips a heartbeat
    before = load.bed.show("counters")["sctp_packets_received"]
    idle = load.run("idle")
    packets = load.bed.show("counters")["sctp_packets_received"] - before
    if packets < cells:
        raise TestbedError(f"{cells:,} idle cells sent only {packets:,} packets")
    share = idle.cpu_seconds / idle.seconds
    return (
        f"{cells:,} idle cells: {share:.1%} of a core, for {packets / idle.seconds:,.0f} packets"
        f" received a second; at most {IDLE_TARGET:.0%}: {verdict(share <= IDLE_TARGET)}"
    )


def measure(network: Network, cells: int, costs: Costs, findings: list[str]) -> None:
    # A second page for one handset would go to its whole area, so each is paged only once.
    handsets = max(UES_PER_CELL * cells, ROUNDS * OPERATIONS)
    config = config_for(network, cells=max(cells, DEFAULT_CELLS), ues=max(handsets, DEFAULT_UES))
    options = [f"--cells={cells}", f"--handsets={handsets}", f"--operations={OPERATIONS}"]
    options.append(f"--idle-time={IDLE_S}")

    def note(name: str, cost: float) -> None:
        costs.setdefault(name, {})[cells] = cost
        print(f"{cells:,} cells: {cost:.1f} microseconds for each {name}", file=sys.stderr)

    with loaded(network, config, options) as load:
        if cells == MANY:
            findings.append(measure_idle(load, cells))
        load.run("handsets")
        if cells >= MANY:
            findings.append(measure_memory(load, cells, handsets))
        note("page", cost_of(load, "pages"))
        note("UE registration", cost_of(load, "ue-registrations"))
        load.run("connections")
        note("message", cost_of(load, "messages") / 2)
        note("HNB registration", cost_of(load, "hnb-registrations"))
        if cells == MANY:
            storm = load.run("storm")
            met = verdict(storm.cpu_seconds <= STORM_TARGET_S)
            findings.append(
                f"{cells:,} cells reconnecting at once: {describe(storm)};"
                f" at most {STORM_TARGET_S} s of CPU time: {met}"
            )


def report(costs: Costs, counts: list[int]) -> None:
    print("\nThe gateway's CPU time in microseconds, by the number of cells")
    print(f"{'':17}" + "".join(f"{count:>9,}" for count in counts))
    for name, row in costs.items():
        line = f"{name:17}" + "".join(f"{row[count]:9.1f}" for count in counts)
        if FEW in row and MANY in row:
            ratio = row[MANY] / row[FEW]
            line += f"   {MANY:,} against {FEW}: {ratio:.2f};"
            line += f" at most {RATIO_TARGET}: {verdict(ratio <= RATIO_TARGET)}"
        print(line)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, action="append", help=f"by default {COUNTS}")
    parser.add_argument("--plot", type=Path, default=Path("build/cost-by-cells.svg"))
    arguments = parser.parse_args()
    counts = sorted(set(arguments.cells or COUNTS))
    network = open_network()
    costs: Costs = {}
    findings: list[str] = []
    try:
        for cells in counts:
            measure(network, cells, costs, findings)
        report(costs, counts)
    finally:
        print(*findings, sep="\n")
    if len(counts) > 1:
        arguments.plot.write_text(plot(costs))
        print(f"The plot is in {arguments.plot}")


if __name__ == "__main__":
    run_program("bench-cells", main)
