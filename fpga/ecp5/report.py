"""Reports nextpnr's result: the clock, what is used, and the critical path in the RTL's names."""

import json
import sys
from pathlib import Path
from typing import Any

from fpga.ecp5.thin_out import BLOCKED_SITES
from fpga.synth.report import net_names

RESOURCES = {"LUT4s": "TRELLIS_COMB", "registers": "TRELLIS_FF", "block RAM (18 kbit)": "DP16KD"}


def register_names(module: dict[str, Any]) -> dict[str, str]:
    """Yosys numbers the flip-flops, so each is called by its output."""
    nets = net_names(module)
    return {
        name: nets[cell["connections"]["Q"][0]]
        for name, cell in module["cells"].items()
        if cell["type"] == "TRELLIS_FF"
    }


def report_path(steps: list[dict[str, Any]], names: dict[str, str]) -> None:
    total = sum(step["delay"] for step in steps)
    routing = sum(step["delay"] for step in steps if step["type"] == "routing")
    cells = sum(step["type"] == "logic" for step in steps)
    start, end = steps[0]["from"]["cell"], steps[-1]["to"]["cell"]
    print(
        f"{'critical path':22}{total:>10.1f} ns, {routing:.1f} of them in routing, "
        f"through {cells} LUTs and carry cells\n"
        f"  from {names.get(start, start)}\n  to   {names.get(end, end)}"
    )


def main(result_file: str, netlist: str) -> None:
    result = json.loads(Path(result_file).read_text())
    module = json.loads(Path(netlist).read_text())["modules"]["pin_harness"]
    ((clock, timing),) = result["fmax"].items()
    print(f"{'clock after routing':22}{timing['achieved']:>10.1f} MHz")
    result["utilization"][RESOURCES["LUT4s"]]["used"] -= len(BLOCKED_SITES)
    for resource, kind in RESOURCES.items():
        used, available = (result["utilization"][kind][key] for key in ("used", "available"))
        print(f"{resource:22}{used:>10,}{used / available:8.1%} of an ECP5-85F")
    # The other paths lead from or to a pin.
    (path,) = (p for p in result["critical_paths"] if p["from"] == p["to"] == f"posedge {clock}")
    report_path(path["path"], register_names(module))


if __name__ == "__main__":
    main(*sys.argv[1:])
