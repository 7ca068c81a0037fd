"""The daemon as a process: its privileges, its standard error, and its supervisor."""

import fcntl
import json
import os
import re
import socket
import subprocess
from pathlib import Path

import pytest

from harness.daemon import BIN, ROOT

NET_ADMIN, NET_RAW, PERFMON, BPF = 12, 13, 38, 39


def capabilities(process):
    """Each set that some thread has."""
    sets = set()
    for status in Path(f"/proc/{process.pid}/task").glob("*/status"):
        text = status.read_text()
        assert "NoNewPrivs:\t1" in text
        sets |= {int(mask, 16) for mask in re.findall(r"Cap(?:Prm|Eff):\t(\w+)", text)}
    return sets


def test_every_thread_keeps_only_what_a_change_of_back_end_needs(start):
    pcrf = {"pcrf": "198.18.2.40:3868", "pcrf_identity": "pcrf.example", "identity": "gw.example"}
    site = start(broadband_policy=pcrf)  # for the threads of freeDiameter
    kept = sum(1 << bit for bit in (NET_ADMIN, NET_RAW, PERFMON, BPF))
    assert capabilities(site.gateway.process) == {kept}


def test_with_no_back_end_to_change_to_it_keeps_nothing_and_still_dials(start):
    site = start(backend="direct")
    assert capabilities(site.gateway.process) == {0}
    site.link.fail()
    site.gateway.expect_status(nodes_ready=0)
    site.link.listen()
    site.gateway.expect_status(nodes_ready=2)


def test_root_keeps_access_to_the_folders_of_another_user(prepare):
    site = prepare()
    os.chown(site.gateway.folder, 65534, 65534)
    site.start()
    site.gateway.ctl("config", "reload")
    site.gateway.ctl("hnb", "add", "one")


def launch(site, **options):
    command = site.network.gateway.command(BIN / "hnbgw", "-c", site.gateway.config_path)
    site.gateway.process = subprocess.Popen(command, **options)
    site.link.expect_active()


def test_a_log_that_nobody_reads_costs_lines_and_nothing_else(prepare):
    site = prepare(log={"lines_per_second": 0})
    reader, writer = os.pipe()
    fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, 4096)
    launch(site, stderr=writer)
    # Each of these is logged in two kilobytes, and a megabyte of lines may wait.
    request = {"command": "log reset", "arguments": ["\1" * 500]}
    for _ in range(700):
        with socket.socket(socket.AF_UNIX) as sock:
            sock.settimeout(30)
            sock.connect(str(site.gateway.socket_path))
            sock.sendall(json.dumps(request).encode() + b"\n")
            assert sock.recv(1)
    assert site.gateway.show("counters")["log_lines_lost"] > 0
    site.connect().check()
    site.gateway.stop()
    os.close(reader)
    os.close(writer)


def test_systemd_hears_of_readiness_life_and_the_stop(prepare):
    site = prepare()
    heard, path = [], str(site.gateway.folder / "notify")
    sock = site.loop.cleanup.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
    sock.bind(path)
    site.loop.watch(sock, lambda: heard.append(sock.recv(100).decode()))
    launch(site, env=os.environ | {"NOTIFY_SOCKET": path, "WATCHDOG_USEC": "60000"})
    site.loop.wait(lambda: len(heard) >= 4, "three signs of life")
    site.gateway.stop()
    site.loop.wait(lambda: heard[-1] == "STOPPING=1", "word of the stop")
    assert (heard[0], set(heard[1:-1])) == ("READY=1", {"WATCHDOG=1"})


@pytest.mark.parametrize("program", ["hnbgw", "hnbgwctl"])
def test_the_programs_are_hardened(program):
    command = [
        "readelf",
        "-W",
        "--dynamic",
        "--segments",
        "--dyn-syms",
        ROOT / "build/bin" / program,
    ]
    elf = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert re.search(r"FLAGS_1.*NOW.*PIE", elf)
    assert "GNU_RELRO" in elf
    assert re.search(r"GNU_STACK.* RW ", elf)
    assert "__stack_chk_fail" in elf
    assert "__snprintf_chk" in elf
    assert not re.search(r"NEEDED.*(rte_|xrt|fdcore)|RPATH|RUNPATH|TEXTREL", elf)
