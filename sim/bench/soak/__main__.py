"""Mixed load through one gateway over a lossy access link: memory flat, nothing left over."""

import argparse
import contextlib
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from sim.testbed.testbed import (
    Config,
    Network,
    Testbed,
    TestbedError,
    gateway_config,
    namespace_network,
    run_program,
    running,
    testbed,
)

from .crowd import Crowd
from .gauges import Sample, holdings, take_sample
from .groups import HABITS, core_command
from .link import LossyLink
from .report import Report

TURN_S, SAMPLE_S = 0.1, 15
# Longer than SCTP takes to give up on a cell, and shorter than the timers that would hide a leak.
SETTLE_S = 120


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="soak", description=__doc__)
    parser.add_argument("--programs", type=Path, required=True, help="the folder that holds hnbgw")
    parser.add_argument("--seconds", type=int, default=1800, help="of load with loss")
    parser.add_argument("--loss", type=float, default=2, help="percent, each way")
    parser.add_argument("--light", action="store_true", help="only two of the groups of cells")
    parser.add_argument("--workers", type=int, default=0, help="the gateway's sctp.workers")
    parser.add_argument("--ignore-memory", action="store_true", help="for a run too short to warm")
    arguments = parser.parse_args()
    if arguments.seconds < 1 or not 0 <= arguments.loss < 100:
        parser.error("expected at least 1 second, and a loss from 0 to under 100")
    return arguments


def config_for(network: Network, workers: int) -> Config:
    return gateway_config(network, "xdp") | {
        "mobility": {"hide_relocation": True},
        "limits": {},
        # So that a cell without power is missed after about a minute.
        "sctp": {"heartbeat_interval": "3s", "workers": workers},
    }


def sample_the_load(bed: Testbed, crowd: Crowd, link: LossyLink) -> Iterator[Sample]:
    """When the time is up the loss ends, and the cells finish what they are doing."""
    next_sample = 0.0
    while time.monotonic() < crowd.end and not crowd.faults:
        if time.monotonic() >= next_sample:
            next_sample = time.monotonic() + SAMPLE_S
            yield take_sample(bed)
        crowd.admit()
        time.sleep(TURN_S)
        crowd.tend()
    link.mend()
    while crowd.visits and not crowd.faults:
        time.sleep(TURN_S)
        crowd.tend()


def await_idle(bed: Testbed, idle: dict[str, int]) -> None:
    deadline = time.monotonic() + SETTLE_S
    while holdings(bed) != idle and time.monotonic() < deadline:
        time.sleep(3 * TURN_S)


def soak(bed: Testbed, arguments: argparse.Namespace) -> list[str]:
    bed.await_core()
    report = Report(take_sample(bed))
    link = LossyLink(bed.network.cells_interface, arguments.loss / 100)
    habits = HABITS[:2] if arguments.light else HABITS
    crowd = Crowd(bed, habits, time.monotonic() + arguments.seconds, link.chance)
    with contextlib.closing(crowd):
        for sample in sample_the_load(bed, crowd, link):
            report.add(sample)
    await_idle(bed, report.samples[0].held)
    report.add(take_sample(bed))
    report.judge_load(crowd, bed.show("counters"))
    report.judge_loss(link, crowd, bed.show("dataplane"))
    if not arguments.ignore_memory:
        report.judge_memory()
    report.judge_heap()
    report.judge_leftovers()
    return report.complaints


def main() -> None:
    arguments = read_arguments()
    network = namespace_network()
    if not network:
        raise TestbedError("it needs root, for network namespaces")
    with (
        testbed(arguments.programs, network, config_for(network, arguments.workers)) as bed,
        running(core_command(bed), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL),
    ):
        try:
            complaints = soak(bed, arguments)
        except (TestbedError, OSError) as error:
            raise bed.failure(str(error)) from error
    if complaints:
        raise TestbedError("\n  ".join(["failed", *complaints]))
    print("\npassed")


if __name__ == "__main__":
    run_program("soak", main)
