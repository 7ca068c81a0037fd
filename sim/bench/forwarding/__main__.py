"""Forwarded packets per CPU-second against other relays, and the cost of multiplexed voice."""

import statistics
from collections.abc import Sequence
from contextlib import AbstractContextManager

from sim.bench.figures import verdict

from . import relays, rivals
from .testbed import ACCESS, Stream, Testbed, run_isolated, shuffled

CALLS = 1000
ROUNDS = 5
# 1,000 calls make 100 packets a millisecond. Longer bursts favour a relay that polls every socket.
BURSTS = (100, 400)
# Passes over all streams in one measurement, so that each takes a few tenths of a second.
PASSES = {"osmo-mgw": 4, "rtpengine": 8, "nftables": 25, "software": 15, "xdp": 50}
RIVALS = {"rtpengine": rivals.rtpengine, "nftables": rivals.nftables}
ENTRIES = relays.CALLS_PER_CELL
MUX_BURST = 7 * ENTRIES
SPEED_TARGETS = {"software": 2, "xdp": 10}
SPLIT_TARGET = 0.5

Costs = dict[tuple[str, int | str], list[float]]


def measure(
    testbed: Testbed, name: str, running: AbstractContextManager[relays.Relay], costs: Costs
) -> None:
    def add(case: int | str, streams: Sequence[Stream], burst: int, entries: int = 0) -> None:
        cost = testbed.measure(streams, burst, PASSES[name] * len(streams), entries)
        costs.setdefault((name, case), []).append(cost)

    with running as relay:
        testbed.take_over(relay.pid)
        streams = shuffled(relay.streams)
        testbed.measure(streams, BURSTS[0], 2 * len(streams))  # to warm up
        for burst in BURSTS:
            add(burst, streams, burst)
        if name in SPEED_TARGETS:
            uplink = [stream for stream in relay.streams if stream.side == ACCESS]
            uplink = uplink[: len(uplink) // MUX_BURST * MUX_BURST]
            for _ in range(2):
                add("singly", uplink, MUX_BURST)
                add("split", uplink, MUX_BURST, ENTRIES)


def ratios(costs: Sequence[float], others: Sequence[float]) -> list[float]:
    return [cost / other for cost, other in zip(costs, others, strict=True)]


def judged(values: Sequence[float], target: str, met: bool) -> str:
    spread = f"({min(values):.2f} to {max(values):.2f})"
    return f"{statistics.median(values):6.2f} {spread:17} {target}: {verdict(met)}"


def report(costs: Costs) -> None:
    print(f"\nForwarding at {CALLS} calls, kernel included; median (range) of {ROUNDS} rounds")
    print("relay     burst  ns/packet  packets/CPU-s  times osmo-mgw")
    for burst in BURSTS:
        for name in ("osmo-mgw", *RIVALS, *SPEED_TARGETS):
            cost = statistics.median(costs[name, burst])
            line = f"{name:9} {burst:5} {cost:10.0f} {1e9 / cost:14,.0f}"
            if target := SPEED_TARGETS.get(name):
                gains = ratios(costs["osmo-mgw", burst], costs[name, burst])
                line += " " + judged(
                    gains, f"at least {target}", statistics.median(gains) >= target
                )
            print(line)
    print("\nrelay     burst  xdp is so many times as fast")
    for name in RIVALS:
        for burst in BURSTS:
            gains = ratios(costs[name, burst], costs["xdp", burst])
            print(f"{name:9} {burst:5}", judged(gains, "above 1", statistics.median(gains) > 1))
    print(f"\nUplink voice, in ns a frame: one to a packet, and {ENTRIES} to a datagram")
    print("relay     singly   split   ratio")
    for name in SPEED_TARGETS:
        singly, split = costs[name, "singly"], costs[name, "split"]
        shares = ratios(split, singly)
        ratio = judged(shares, f"at most {SPLIT_TARGET}", statistics.median(shares) <= SPLIT_TARGET)
        print(f"{name:9} {statistics.median(singly):6.0f} {statistics.median(split):7.0f}  {ratio}")


def main() -> None:
    testbed = Testbed()
    costs: Costs = {}
    # In turn, so that a change in the machine's speed touches all alike.
    for _ in range(ROUNDS):
        measure(testbed, "osmo-mgw", relays.osmo_mgw(CALLS), costs)
        for name, rival in RIVALS.items():
            measure(testbed, name, rival(CALLS), costs)
        for backend in SPEED_TARGETS:
            measure(testbed, backend, relays.gateway(testbed, CALLS, backend), costs)
    report(costs)


if __name__ == "__main__":
    run_isolated(str(__package__), main)
