"""Five times what the gateway can take: of calls a second, of calls at once, and of cells."""

import statistics
import threading
from dataclasses import dataclass
from typing import Any

from sim.bench.figures import verdict
from sim.testbed.testbed import Config, Network, TestbedError, configure, run_program

from .load import Load, config_for, loaded, open_network, take_priority

TIMES = 5
CELLS, HANDSETS, SECONDS = 1_000, 40_000, 60
LIMIT = 1_000
# The simulator costs as much as the gateway, so it can outrun only one that is held back.
RUNTIME_NS, PERIOD_NS = 250_000, 2_000_000
SAMPLE_S = 0.5
MOST_GROWTH = 0.02
LEAST_SHARE_CARRIED = 0.25
COUNTERS = ("connects_shed", "connects_no_room", "pagings_shed", "overloads_sent")


@dataclass(frozen=True)
class Outcome:
    result: dict[str, Any]
    counters: dict[str, Any]
    memory: list[int]

    @property
    def megabytes_by_third(self) -> list[float]:
        """The first third is the warm-up, in which pools and queues reach their size."""
        third = len(self.memory) // 3
        return [statistics.median(self.memory[i * third : (i + 1) * third]) / 1e6 for i in range(3)]

    @property
    def is_flat(self) -> bool:
        _, middle, last = self.megabytes_by_third
        return last <= middle * (1 + MOST_GROWTH)


def hold_back(load: Load) -> None:
    share = [f"--sched-runtime={RUNTIME_NS}", f"--sched-period={PERIOD_NS}"]
    configure("chrt", "--deadline", *share, "--pid", "0", str(load.bed.pid))


def watch(load: Load, phases: list[str]) -> Outcome:
    """The simulator fails if a call that was let in breaks, or an emergency is turned away."""
    memory: list[int] = []
    over = threading.Event()

    def sample() -> None:
        while not over.wait(SAMPLE_S):
            memory.append(load.resident_bytes())

    threading.Thread(target=sample, daemon=True).start()
    try:
        results = [load.run(phase).result for phase in phases]
    finally:
        over.set()
    return Outcome(results[-1], load.bed.show("counters"), memory)


def place_calls(network: Network, config: Config, options: list[str]) -> Outcome:
    sizes = [f"--cells={CELLS}", f"--handsets={HANDSETS}", "--emergency=1"]
    with loaded(network, config, sizes + options) as load:
        load.run("handsets")
        hold_back(load)
        outcome = watch(load, ["calls"])
        load.await_idle()
        return outcome


def offer(rate: int, hold_ms: int) -> list[str]:
    paced = [f"--rate={rate}", f"--operations={rate * SECONDS}", "--window=100000"]
    return ["--overload", f"--hold-time={hold_ms}", *paced]


def milliseconds(times: dict[str, int]) -> str:
    return ", ".join(f"{name} {us / 1000:.0f}" for name, us in times.items())


def report_memory(outcome: Outcome) -> bool:
    thirds = ", ".join(f"{megabytes:.1f}" for megabytes in outcome.megabytes_by_third)
    print(f"  MB in each third of the run: {thirds}: flat is {verdict(outcome.is_flat)}")
    return outcome.is_flat


def report_calls(outcome: Outcome, capacity: float) -> bool:
    result = outcome.result
    share = result["done"] / SECONDS / capacity
    print(f"  offered for {result['milliseconds'] / 1000:.0f} s, the last call's end included")
    print(f"  {result['done']:,} carried, {share:.0%} of capacity; {result['shed']:,} shed")
    print(f"  {result['failed']} failed; all {result['emergencies']:,} emergency calls carried")
    print("  set-up, ms:", milliseconds(result["latency_microseconds"]))
    print("  of emergency calls:", milliseconds(result["emergency_latency_microseconds"]))
    print(" ", ", ".join(f"{name} {outcome.counters[name]:,}" for name in COUNTERS))
    has_shed = bool(result["shed"] and outcome.counters["overloads_sent"])
    return report_memory(outcome) and has_shed and share >= LEAST_SHARE_CARRIED


def too_many_calls_a_second(network: Network) -> bool:
    config = config_for(network, "xdp")
    unhurried = place_calls(network, config, ["--operations=10000", "--hold-time=0"]).result
    capacity = 1000 * unhurried["done"] / unhurried["milliseconds"]
    outcome = place_calls(network, config, offer(round(TIMES * capacity), 2000))
    print(f"\n{TIMES} times the {capacity:,.0f} calls a second that its share of a CPU can carry")
    return report_calls(outcome, capacity)


def too_many_calls_at_once(network: Network) -> bool:
    hold_s = 5
    config = config_for(network, "xdp", connections=LIMIT)
    outcome = place_calls(network, config, offer(TIMES * LIMIT // hold_s, 1000 * hold_s))
    print(f"\n{TIMES} times the {LIMIT:,} calls at once of limits.connections")
    return report_calls(outcome, LIMIT / hold_s)


def too_many_cells(network: Network) -> bool:
    config = config_for(network, "xdp", cells=LIMIT)
    with loaded(network, config, [f"--cells={TIMES * LIMIT}", "--overload"]) as load:
        first = load.first.result
        outcome = watch(load, ["cells"] * 12)
    print(f"\n{TIMES} times the {LIMIT:,} cells of limits.cells, which dial 13 times")
    print(f"  the first time, {first['done']:,} registered and {first['shed']:,} got a back-off")
    return report_memory(outcome) and first["done"] == LIMIT


def main() -> None:
    network = open_network()
    take_priority()
    cases = (too_many_calls_a_second, too_many_calls_at_once, too_many_cells)
    missed = [case.__name__.replace("_", " ") for case in cases if not case(network)]
    if missed:
        raise TestbedError(f"missed with {' and '.join(missed)}")


if __name__ == "__main__":
    run_program("bench-overload", main)
