"""Reports what a Yosys netlist for UltraScale+ uses, and its deepest path. Fails over a limit."""

import json
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Cell = dict[str, Any]

U50 = {"LUTs": 872_000, "registers": 1_743_000, "block RAM (36 kbit)": 1_344, "UltraRAM": 640}
SHARE_LIMIT = 0.5
LEVEL_LIMIT = 8

LOGIC = {f"LUT{inputs}" for inputs in range(1, 7)} | {"INV"}
# The LUTs that each distributed memory takes. Its read address is a combinational input.
LUT_MEMORIES = {"RAM32M": 4, "RAM64M": 4, "RAM32M16": 8, "RAM64M8": 8, "SRL16E": 1, "SRLC32E": 1}
READ_ADDRESSES = ("A", "ADDR")
DEDICATED = {"CARRY4", "CARRY8", "MUXF7", "MUXF8", "MUXF9"}
COSTS: dict[str, tuple[str, float]] = {
    **dict.fromkeys(LOGIC, ("LUTs", 1)),
    **{kind: ("LUTs", luts) for kind, luts in LUT_MEMORIES.items()},
    **dict.fromkeys(("FDRE", "FDSE"), ("registers", 1)),
    "RAMB18E2": ("block RAM (36 kbit)", 0.5),
    "RAMB36E2": ("block RAM (36 kbit)", 1),
    "URAM288": ("UltraRAM", 1),
}


@dataclass(frozen=True, order=True)
class Depth:
    luts: int = 0
    dedicated: int = 0
    start: int = 0  # the net where the path begins


def bits(cell: Cell, direction: str, prefixes: tuple[str, ...] = ("",)) -> list[int]:
    return [
        bit
        for port, connected in cell["connections"].items()
        if cell["port_directions"][port] == direction and port.startswith(prefixes)
        for bit in connected
        if isinstance(bit, int)
    ]


def depths(cells: list[Cell]) -> dict[int, Depth]:
    """For each net that logic drives, the deepest path to it from a register, RAM or port."""
    drivers = {
        bit: cell
        for cell in cells
        if cell["type"] in LOGIC | DEDICATED | LUT_MEMORIES.keys()
        for bit in bits(cell, "output")
    }
    known: dict[int, Depth] = {}

    def depth(net: int) -> Depth:
        if net not in drivers:
            return Depth(start=net)
        if net not in known:
            kind = drivers[net]["type"]
            inputs = bits(drivers[net], "input", READ_ADDRESSES if kind in LUT_MEMORIES else ("",))
            before = max(map(depth, inputs), default=Depth(start=net))
            is_lut = kind not in DEDICATED
            known[net] = Depth(before.luts + is_lut, before.dedicated + (not is_lut), before.start)
        return known[net]

    return {net: depth(net) for net in drivers}


def net_names(module: dict[str, Any]) -> dict[int, str]:
    named = sorted(module["netnames"].items(), key=lambda item: (item[1]["hide_name"], item[0]))
    return {bit: name for name, net in reversed(named) for bit in net["bits"]}


def report_resources(cells: list[Cell]) -> bool:
    used = dict.fromkeys(U50, 0.0)
    for kind, count in Counter(cell["type"] for cell in cells).items():
        if kind in COSTS:
            used[COSTS[kind][0]] += count * COSTS[kind][1]
        elif kind not in DEDICATED:
            sys.exit(f"the netlist has {count} cells of type {kind}, whose cost is not known")
    for resource, amount in used.items():
        print(f"{resource:22}{amount:>10,g}{amount / U50[resource]:8.1%} of an Alveo U50")
    return all(amount < SHARE_LIMIT * U50[resource] for resource, amount in used.items())


def report_depth(module: dict[str, Any], cells: list[Cell]) -> bool:
    found = depths(cells)
    names = net_names(module)
    # A register is better known by its output than by the logic before it.
    for cell in cells:
        if cell["type"] in ("FDRE", "FDSE"):
            names.update(dict.fromkeys(bits(cell, "input"), names[cell["connections"]["Q"][0]]))
    end, deepest = max(found.items(), key=lambda item: item[1])
    print(
        f"{'deepest logic path':22}{deepest.luts:>10} LUT levels, "
        f"with {deepest.dedicated} carry or wide-multiplexer cells\n"
        f"  from {net_names(module)[deepest.start]}\n  to   {names[end]}"
    )
    return deepest.luts <= LEVEL_LIMIT


def main(netlist: str, top: str) -> int:
    module = json.loads(Path(netlist).read_text())["modules"][top]
    cells = list(module["cells"].values())
    fits = report_resources(cells)
    shallow = report_depth(module, cells)
    if not (fits and shallow):
        print(f"over the limit of {SHARE_LIMIT:.0%} of the card or {LEVEL_LIMIT} LUT levels")
    return 0 if fits and shallow else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
