"""
Makes nextpnr spread a netlist over the ECP5-85F.

The 512-bit streams run out of wires long before LUTs, and nextpnr packs this family to a density of
its own choosing. So unconnected LUTs are put in its way, in whole rows, as carry chains need.
"""

import json
import sys
from pathlib import Path

COLUMNS = range(2, 125)
LOGIC_ROWS = [row for row in range(2, 94) if row % 12 != 10]  # the others hold RAM or multipliers
ROWS_FOR_EACH_IN_USE = 3
BLOCKED_SITES = [
    f"X{column}/Y{row}/SLICE{slice_name}.K{lut}"
    for index, row in enumerate(LOGIC_ROWS)
    if index % ROWS_FOR_EACH_IN_USE
    for column in COLUMNS
    for slice_name in "ABCD"
    for lut in (0, 1)
]


def main(source: str, result: str) -> None:
    netlist = json.loads(Path(source).read_text())
    netlist["modules"]["pin_harness"]["cells"] |= {
        f"blocks {site}": {
            "type": "LUT4",
            "parameters": {},
            "attributes": {"BEL": site},
            "port_directions": {},
            "connections": {},
        }
        for site in BLOCKED_SITES
    }
    Path(result).write_text(json.dumps(netlist))


if __name__ == "__main__":
    main(*sys.argv[1:])
