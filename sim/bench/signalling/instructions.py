"""The daemon's instructions for a relayed DIRECT TRANSFER, by callgrind."""

import collections
import re
import tempfile
from pathlib import Path

from sim.bench.figures import verdict
from sim.testbed.testbed import Network, run_program

from .load import config_for, loaded, open_network

# Cells, and how many of their messages are under way at once.
CASES = ((10, 1), (100, 64))
OPERATIONS = 2000
CONTROL_TARGET, TOTAL_TARGET = 1500, 16000
CONTROL_ENTRY = re.compile(r"gateway_(access_message|link_message|advance|next_ms|run_rings)")
CONTROL_EXIT = "port_send"
PARTS = ("all", "control", "usrsctp")


def read_profile(path: Path) -> collections.Counter[str]:
    """`control` is all that is done for control/, in libc too, but for its sending."""
    counts: collections.Counter[str] = collections.Counter()
    names: dict[str, str] = {}
    is_call = False
    for line in path.read_text().splitlines():
        if not line[:1].isdigit():
            key, _, names[key] = line.partition("=")
            is_call = key == "calls"
            continue
        cost = int([*line.split(), "0"][1])
        if not is_call:
            counts["all"] += cost
            counts["usrsctp"] += cost if "libusrsctp" in names["ob"] else 0
        elif CONTROL_ENTRY.fullmatch(names["cfn"]):
            counts["control"] += cost
        elif names["cfn"] == CONTROL_EXIT:
            counts["control"] -= cost
        is_call = False
    return counts


def profile(network: Network, cells: int, window: int, rounds: int) -> collections.Counter[str]:
    options = [f"--cells={cells}", f"--handsets={cells}", f"--window={window}"]
    with tempfile.NamedTemporaryFile() as file:
        callgrind = ["valgrind", "--quiet", "--tool=callgrind", f"--callgrind-out-file={file.name}"]
        callgrind += ["--compress-strings=no", "--compress-pos=no"]
        options.append(f"--operations={OPERATIONS}")
        with loaded(network, config_for(network), options, callgrind) as load:
            for phase in ("handsets", "connections", *["messages"] * rounds):
                load.run(phase)
        return read_profile(Path(file.name))


def main() -> None:
    network = open_network()
    lines = ["\nInstructions in user space for a relayed DIRECT TRANSFER, the mean of both ways"]
    for cells, window in CASES:
        # The difference of two runs leaves out the start, the registrations and the stop.
        short, long = (profile(network, cells, window, rounds) for rounds in (0, 1))
        total, control, usrsctp = ((long[part] - short[part]) / (2 * OPERATIONS) for part in PARTS)
        lines += [
            f"{cells:,} cells, {window} at once:",
            f"  in control/ {control:7,.0f}; at most {CONTROL_TARGET:,}:"
            f" {verdict(control <= CONTROL_TARGET)}",
            f"  in all      {total:7,.0f}; at most {TOTAL_TARGET:,}:"
            f" {verdict(total <= TOTAL_TARGET)} ({usrsctp:,.0f} in usrsctp's own code)",
        ]
    print(*lines, sep="\n")


if __name__ == "__main__":
    run_program("bench-instructions", main)
