"""Prints a top module with one of each module in the given files, its ports open to cocotb."""

import re
import sys
from pathlib import Path

# Small tables and queues reach their limits soon.
PARAMETERS = {
    "LEG_BITS": 6,
    "HOP_BITS": 4,
    "MAP_BITS": 2,
    ("item_buffer", "DEPTH_BITS"): 7,
    ("frame_queue", "DEPTH_BITS"): 7,
}


def harness(path):
    name = path.stem
    header = re.sub(r"//.*", "", path.read_text()).partition(");")[0]
    parameters = {
        key: PARAMETERS.get((name, key), PARAMETERS.get(key, default))
        for key, default in re.findall(r"parameter int (\w+) *= ([\w:]+)", header)
    }
    yield f"module {name}_harness;"
    for key, value in parameters.items():
        yield f"  localparam int {key} = {value};"
    for kind, port in re.findall(r"(?:input|output) +(?:wire|logic)? *(.*?) *(\w+),? *\n", header):
        yield f"  {'' if '::' in kind.partition('[')[0] else 'logic'} {kind} {port}"
        yield "      /*verilator public_flat_rw*/;"
    overrides = ", ".join(f".{key}({key})" for key in parameters)
    yield f"  {name} #({overrides}) dut (.*);"
    yield "endmodule"


def main(files):
    paths = [Path(file) for file in files]
    for path in paths:
        print(*harness(path), sep="\n")
    print("module benches;\n  logic present /*verilator public_flat_rw*/;")
    for path in paths:
        print(f"  {path.stem}_harness {path.stem} ();")
    print("endmodule")


if __name__ == "__main__":
    main(sys.argv[1:])
