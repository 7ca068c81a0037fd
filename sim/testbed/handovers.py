"""Hands talking calls and data sessions back and forth, and counts what their packets suffered."""

import argparse
import json
import subprocess
from pathlib import Path
from typing import Any

from sim.testbed.testbed import (
    DOMAINS,
    LOOPBACK_BACKENDS,
    Network,
    TestbedError,
    choose_network,
    gateway_config,
    run_program,
    running,
    testbed,
)

ROUTES = ("iurh", "hidden")
POINTS = ("median", "p90", "p99", "max")
FRAMES_PER_SECOND = 50


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=Path, required=True, help="the folder that holds hnbgw")
    parser.add_argument("--calls", type=int, default=1000, help="each with a data session")
    parser.add_argument("--handovers", type=int, default=10000, help="in each run")
    parser.add_argument("--cells", type=int, default=20)
    parser.add_argument("--backend", action="append", help="by default xdp and software")
    parser.add_argument("--route", action="append", choices=(*ROUTES, "core"))
    return parser.parse_args()


def last_result(process: "subprocess.Popen[str]") -> dict[str, Any]:
    lines = process.communicate()[0].splitlines()
    return dict(json.loads(lines[-1])) if lines else {}


def measure(arguments: argparse.Namespace, network: Network, backend: str, route: str) -> bool:
    """Cells and core are two processes, since together they need more than one CPU."""
    config = gateway_config(network, backend)
    config["mobility"] = {"hide_relocation": route == "hidden"}
    common = ["--json", f"--handsets={arguments.calls}"]
    options = ["--echo", "--multiplex", "--ping=10.45.0.1", "--ping-size=100", "--at-once=32"]
    options += [f"--cells={arguments.cells}", f"--handovers={arguments.handovers}"]
    with testbed(arguments.programs, network, config) as bed:
        serve = bed.simulator("core", *common)
        with running(serve, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as core:
            bed.await_core()
            move = bed.simulator("cells", *common, *options, f"handover-{route}")
            with running(move, stdout=subprocess.PIPE) as cells:
                result = last_result(cells)
            core.terminate()
            seen_by_core = last_result(core).get("relocations")
        if "pings" not in result:
            raise bed.failure(f"the simulator failed on {backend}, {route}")
        if seen_by_core != (DOMAINS * arguments.handovers if route == "core" else 0):
            raise bed.failure(f"the core saw {seen_by_core} relocations on {backend}, {route}")
        report(backend, route, result, bed.show("dataplane"))
    return bool(result["passed"])


def report(backend: str, route: str, result: dict[str, Any], dataplane: dict[str, Any]) -> None:
    seconds = result["milliseconds"] / 1000
    pace = result["speech_frames"]["sent"] / (result["calls"] * FRAMES_PER_SECOND * seconds)
    print(
        f"{backend}, {route}: {result['handovers']:,} handovers of {result['calls']:,} calls"
        f" and data sessions in {seconds:.1f} s, talking at {pace:.0%} of the full rate"
    )
    for name in ("speech_frames", "pings"):
        counts = result[name]
        print(
            f"  {name.replace('_', ' '):<14}{counts['sent']:>10,} sent, {counts['lost']:,} lost,"
            f" {counts['to_wrong_cell']:,} to the wrong cell, {counts['damaged']:,} damaged"
        )
    for name in ("preparation", "switch"):
        times = result[f"{name}_microseconds"]
        spread = ", ".join(f"{point} {times[point] / 1000:.2f}" for point in POINTS)
        print(f"  {name + ', ms':<17}{spread}")
    drops = {reason: count for reason, count in dataplane["drops"].items() if count}
    print(
        f"  the gateway      {dataplane['fast_path_packets']:,} packets on the fast path,"
        f" {dataplane['slow_path_packets']:,} on the slow path, drops: {drops or 'none'}",
        flush=True,
    )


def main() -> None:
    arguments = read_arguments()
    needy = (name for name in arguments.backend or () if name not in LOOPBACK_BACKENDS)
    network, best = choose_network(next(needy, None))
    backends = arguments.backend or dict.fromkeys([best, "software"])
    passed = [
        measure(arguments, network, backend, route)
        for backend in backends
        for route in arguments.route or ROUTES
    ]
    if not all(passed):
        raise TestbedError("packets were lost, damaged or sent to the wrong cell")


if __name__ == "__main__":
    run_program("handovers", main)
