"""Files and commands, from the product's own sample and its own lists of keys and commands."""

import json
import re
import subprocess

from harness.daemon import ROOT

from .signalling import IMSI

ADDITIONS = [
    "access.quirks: [{identity_contains: x, address_form: raw}]\nshared_plmns: [001-02]",
    "core.rnc: {name: r, point_code: 9, rnc_id: 7}\ncore.sas: {name: s, point_code: 8}",
    "core.global_title: '+123'\ncore.msc_pool: {nri_bits: 4, null_nri: [1-2]}",
    "cell_broadcast: {listen: '127.0.2.1:3452', allow: ['::1'], connect: '[::1]:1'}",
    "broadband_policy: {pcrf: '127.0.2.9:3868', identity: a.example, pcrf_identity: b.example}",
    "dpdk: {access: {device: '0000:01:00.0', gateways: [127.0.1.9]}, core.device: net_null0}",
]
CELL = ["cell-0", "closed", "7", "10.1.0.0/16", "utran:001-01:1:2", "52.5", "-13.4", "100"]
VALUES = {"IDENTITY": "cell-0", "IMSI": "1", "RAB": "1", "ID": "7", "NAME": "msc0"}
VALUES |= {"KEY": "timers.ue_idle", "VALUE": "5s", "LEVEL": "debug", "COLUMN": "imsi=001*"}
OPTIONS = {
    "show ues": [{}, {"limit": "1", "offset": "1"}],
    "log level": [{}, {"topic": "rua"}, {"hnb": "cell-0"}],
    "trace start": [{"hnb": "cell-0", "output": "x"}, {"imsi": IMSI, "output": "x"}],
}


def _printed(program, option, pattern):
    text = subprocess.check_output([ROOT / "build/bin" / program, option], text=True)
    return re.findall(pattern, text, re.MULTILINE)


def _defaults():
    """Of the keys that are in no list."""
    return _printed("hnbgw", "--list-keys", r"^\| `([a-z0-9_.]+)` \| [^|]* \| ([^|]*) \|")


def configurations():
    sample = (ROOT / "host/install/hnbgw.yaml").read_text()
    yield from (sample.replace("\n", "\r\n").encode(code) for code in ("utf-8-sig", "utf-16"))
    bare = re.sub(r" *#.*|^\s*\n", "", sample, flags=re.MULTILINE)
    for addition in [*ADDITIONS, *(f"{key}: {value}" for key, value in _defaults())]:
        yield f"{bare}{addition}\n".encode()
    for addition in ("", ADDITIONS[-1]):
        yield (bare.replace("software", "dpdk").replace("udp", "dpdk") + addition).encode()


def tables():
    header = "identity,mode,csg,address,macro_cell,latitude,longitude,radius"
    yield f'{header}\n{",".join(CELL)}\n"=""x""",,,fd18::/64,geran:001-01:1:2,,,\n'.encode()
    yield f"sep=;\nCSG ID;IMSI;note\n7;'{IMSI};\n8;1.01E+12;\nTotal;2\n".encode()
    yield f'csg\timsi\n"8"\t"{IMSI}"\n'.encode()


def _line(command, **members):
    return json.dumps({"command": command} | members, separators=(",", ":")).encode() + b"\n"


def commands():
    for name, usage in _printed("hnbgwctl", "--list-commands", r"^`([a-z]+(?: [a-z]+)?)(.*)`$"):
        placeholders = (re.search(r"[A-Z]+", word)[0] for word in usage.split())
        arguments = [VALUES[word] for word in placeholders if word in VALUES]
        row = {"csg": ["7", IMSI], "hnb": CELL[:1] if "block" in name else CELL}.get(name[:3])
        for options in OPTIONS.get(name, [{}]):
            words = [word for key, value in options.items() for word in (f"--{key}", value)]
            yield "\n".join([*name.split(), *arguments, *words]).encode()
            if row:
                yield _line(name, rows=[row], more=True) + _line(name, only=row[0], options=options)
            else:
                yield _line(name, arguments=arguments, options=options)
    for key, value in _defaults()[::10]:
        change = _line("set", arguments=[key, "1" if value.isdigit() else value])
        yield b"\0".join([change, _line("config save"), _line("config reload")])
    yield b"\0".join([_line("trace start", options={"output": "x"}), _line("trace stop")])
    yield b"hnb\nadd\nx\n--position\n1,2\n--radius=3\n--mode\n"


def simulator_commands():
    yield b"run\n--gateway\n127.0.1.1\n--cell-address\n127.0.1.2\n--core-address\n127.0.2.2\ncall"
    for option in _printed("hnbgw-sim", "--help", r"--[a-z-]+"):
        yield f"load\n{option}\n1".encode()
