"""The constants and packed structs of the RTL's two packages, read from their source."""

import re
from pathlib import Path
from types import SimpleNamespace

ROOT = Path(__file__).resolve().parents[2]
SOURCE = re.sub(
    r"//.*", "", (ROOT / "build/fpga/abi.sv").read_text() + (ROOT / "fpga/rtl/pkt.sv").read_text()
)

_numbers = {name: int(value) for name, value in re.findall(r"localparam .* (\w+) = (\d+);", SOURCE)}
_kinds = re.findall(r"\w+", re.search(r"typedef enum .*?\{(.*?)\} kind_t", SOURCE, re.S)[1])
abi = SimpleNamespace(**_numbers)
Kind = SimpleNamespace(**{name: value for value, name in enumerate(_kinds)})


class Struct:
    """Packs a dictionary, nested like the struct, in which a missing field is zero."""

    def __init__(self, fields):
        self.fields = fields
        self.width = sum(width for _, width, _ in fields)

    def __call__(self, **values):
        assert values.keys() <= {name for name, _, _ in self.fields}
        bits = 0
        for name, width, nested in self.fields:
            value = values.get(name, 0)
            value = nested(**value) if isinstance(value, dict) else int(value)
            assert 0 <= value < 1 << width, name
            bits = bits << width | value
        return bits

    def unpack(self, bits):
        values = {}
        for name, width, nested in reversed(self.fields):
            value = bits & (1 << width) - 1
            values[name] = nested.unpack(value) if nested else value
            bits >>= width
        return values

    def random(self, random):
        return self.unpack(random.getrandbits(self.width))


def _structs():
    known = {}
    for body, name in re.findall(r"typedef struct packed \{(.*?)\} (\w+);", SOURCE, re.S):
        fields = []
        for kind, top, field in re.findall(r"(\w+) +(?:\[(.*):0\] +)?(\w+);", body):
            nested = known.get(kind)
            plain = (len(_kinds) - 1).bit_length() if kind == "kind_t" else 1
            width = nested.width if nested else eval(top, dict(_numbers)) + 1 if top else plain
            fields.append((field, width, nested))
        known[name] = Struct(fields)
    return SimpleNamespace(**known)


types = _structs()
