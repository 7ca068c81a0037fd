"""The figures of a soak, and what is wrong with them."""

from collections.abc import Mapping
from typing import Any

from .crowd import Crowd
from .gauges import Sample
from .groups import FLOWS
from .link import LossyLink

# Pools and tables still touch a few new pages after warm-up.
MOST_GROWTH_KB = 512
# What is allocated once, at first use, and what the allocator caches but counts as used.
MOST_KEPT_KB = 256
COLUMNS = ("descriptors", "associations", "cells", "ues", "connections", "bearers", "next_hops")
# The gateway's counters that show that each kind of handover took its own way.
HANDOVER_COUNTERS = {
    "handover-iurh": "relocations_rnsap",
    "handover-core": "relocations_inbound",
    "handover-hidden": "relocations_hidden",
}
OTHER_COUNTERS = ["hnb_registrations", "hnb_replaced", "sctp_associations_lost", "ue_registrations"]
OTHER_COUNTERS += ["connections", "pagings", "bearers_established", "relocations_rolled_back"]


def listed(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{name} {count:,}" for name, count in counts.items()) or "none"


class Report:
    def __init__(self, idle: Sample) -> None:
        self.samples = [idle]
        self.complaints: list[str] = []
        print("seconds  memory_kB  heap_kB ", "  ".join(COLUMNS))

    def added_heap_kb(self, sample: Sample) -> int:
        return (sample.heap_bytes - self.samples[0].heap_bytes) // 1024

    def add(self, sample: Sample) -> None:
        self.samples.append(sample)
        print(
            f"{sample.time - self.samples[0].time:7.0f}{sample.kilobytes:11,}"
            f"{self.added_heap_kb(sample):+9,} ",
            "  ".join(f"{sample.held[name]:{len(name)}}" for name in COLUMNS),
            "" if sample.is_warm else " warming up",
            flush=True,
        )

    def require(self, holds: bool, complaint: str) -> None:
        if not holds:
            self.complaints.append(complaint)

    def judge_load(self, crowd: Crowd, counters: Mapping[str, int]) -> None:
        """A timer runs out only if three round trips in a row lose a packet."""
        procedures, failed = crowd.done.total(), len(crowd.failures)
        explained = int(procedures * (2 * crowd.loss) ** 3)
        names = (*OTHER_COUNTERS, *HANDOVER_COUNTERS.values())
        print(f"\nProcedures: {procedures:,} passed, {failed} failed, {explained} may")
        print(f"  by flow: {listed(crowd.done)}")
        print(f"  groups of cells: {listed(crowd.endings)}")
        print(f"  the gateway counted: {listed({name: counters[name] for name in names})}")
        self.complaints += crowd.faults
        self.require(failed <= explained, f"{failed} procedures failed")
        for flow in FLOWS:
            self.require(crowd.done[flow] > 0, f"{flow} never passed")
        for flow, name in HANDOVER_COUNTERS.items():
            self.require(counters[name] >= crowd.done[flow], f"{flow} went another way")

    def judge_loss(self, link: LossyLink, crowd: Crowd, dataplane: Mapping[str, Any]) -> None:
        for heading, group in (("On the link", link.losses), ("End to end", crowd.media)):
            print(f"{heading}:")
            for name, losses in group.items():
                print(f"  {name}: {losses}")
                self.require(losses.are_explained(), f"{name}: {losses}")
        fast, slow = dataplane["fast_path_packets"], dataplane["slow_path_packets"]
        drops = {reason: count for reason, count in dataplane["drops"].items() if count}
        print(f"  {fast:,} packets on the fast path, {slow:,} on the slow; drops: {listed(drops)}")
        self.require(dataplane["backend"] == "xdp" and fast > 0, "XDP did not forward")

    def judge_memory(self) -> None:
        """Warm-up is measured in work, never in memory, and may not take most of the run."""
        first, last = self.samples[0], self.samples[-1]
        warm = [sample for sample in self.samples if sample.is_warm]
        if not warm or warm[0].time > (first.time + last.time) / 2:
            self.complaints.append("too short to judge memory: run longer, or --ignore-memory")
            return
        growth = max(sample.kilobytes for sample in warm) - warm[0].kilobytes
        print(
            f"Memory: {first.kilobytes:,} kB at the start, {warm[0].kilobytes:,} kB when warm after"
            f" {warm[0].time - first.time:.0f} s, then {growth:,} kB more; {MOST_GROWTH_KB} may"
        )
        self.require(growth <= MOST_GROWTH_KB, f"memory grew by {growth:,} kB after warm-up")

    def judge_heap(self) -> None:
        """A leak could hide from judge_memory in the pages that a peak has left free."""
        kept = self.added_heap_kb(self.samples[-1])
        print(f"Heap: {kept:,} kB more in use at the end than at the start; {MOST_KEPT_KB} may")
        self.require(kept <= MOST_KEPT_KB, f"{kept:,} kB of heap was never freed")

    def judge_leftovers(self) -> None:
        idle, last = self.samples[0].held, self.samples[-1].held
        left = {name: last[name] - idle[name] for name in idle if last[name] != idle[name]}
        print(f"Left over: {listed(left)}")
        self.require(not left, f"left over: {listed(left)}")
