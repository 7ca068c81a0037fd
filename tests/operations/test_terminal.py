"""The shell and `top` in a terminal, completion, and `doctor`."""

import json
import os
import shlex

import pytest

from harness import pcrf
from harness.daemon import BIN


class Terminal:
    """A tmux of its own, 80 by 24, with hnbgwctl in it."""

    def __init__(self, site):
        self.loop, folder = site.loop, site.gateway.folder
        self.tmux = ["tmux", "-S", folder / "tmux", "-f", os.devnull]
        words = ["env", f"HOME={folder}", BIN / "hnbgwctl", "--socket", site.gateway.socket_path]
        command = f"while :; do {shlex.join(map(str, words))}; echo left with $?; read a; done"
        self.run("new-session", "-d", "-x80", "-y24", "bash", "-c", f"trap : INT; {command}")

    def run(self, *words):
        result = self.loop.run([*self.tmux, *words])
        assert result.returncode == 0, result.stderr
        return result.stdout

    def type(self, *keys, then):
        """Sends the keys, and waits until the screen has that text."""
        self.run("send-keys", *keys)
        self.loop.wait(lambda: then in self.screen(), lambda: f"{then!r} in:\n{self.screen()}")

    def screen(self):
        return self.run("capture-pane", "-p")


@pytest.fixture
def terminal(site):
    terminal = Terminal(site)
    yield terminal
    terminal.run("kill-server")


def test_the_shell_completes_remembers_and_survives_an_interrupt(site, terminal):
    site.cell(identity="shop 7")
    terminal.type(then="Tab completes")
    terminal.type("sho", "Tab", "hn", "Tab", "Tab", then="hnbs")
    terminal.type(" s", "Tab", then=r"hnbgw> show hnb shop\ 7")
    terminal.type("Enter", then="uptime_seconds")
    terminal.type("C-l", "nonsense", "Enter", then="unknown command 'nonsense'")
    terminal.type("half a line", then="half a line")
    terminal.type("C-c", then="\nhnbgw>\n")
    terminal.type("exit", "Enter", then="left with 0")
    terminal.type("Enter", then="Tab completes")
    terminal.type("Up", "Up", "Up", then=r"hnbgw> show hnb shop\ 7")


def test_top_follows_the_gateway_and_gives_the_terminal_back(site, terminal):
    terminal.type(then="Tab completes")
    terminal.type("top", "Enter", then="No cell is registered")
    site.call(site.cell(identity=b"busy\x1b[2J").register_ue())
    terminal.type(then=r"busy\x1b[2J")
    site.link.fail()
    terminal.type(then="ALARM  major: link stp0 is")
    terminal.type("q", then="hnbgw> top\nhnbgw>")


def test_a_script_stops_at_its_first_failure(site, tmp_path):
    script = tmp_path / "script"
    script.write_text("# cells\r\nhnb add 'shop 7'\r\n\nhnb remove other\nhnb add late\n")
    with script.open() as commands:
        result = site.gateway.ctl("shell", stdin=commands, check=False)
    assert (result.returncode, "line 4" in result.stderr) == (1, True)
    assert [cell["identity"] for cell in site.gateway.json("hnb", "list")] == ["shop 7"]


def test_completion_knows_the_tables_and_the_gateway(site):
    def offered(line):
        words = ["--socket", site.gateway.socket_path, *line.split(" ")]
        return site.loop.run([BIN / "hnbgwctl", "--complete", *words]).stdout.split()

    assert offered("con") == ["config"]
    assert offered("config ") == ["check", "diff", "reload", "save"]
    assert offered("trace start --i") == ["--imsi"]
    assert offered("node reset ") == ["msc0", "sgsn0"]
    assert offered("set timers.ue_") == ["timers.ue_idle"]
    assert offered("set core.msc.msc0.draining ") == ["false", "true"]
    assert offered("log level debug --topic m3") == ["m3ua"]


def doctor(site, *prefix):
    words = [*prefix, BIN / "hnbgwctl", "--json", "doctor", site.gateway.config_path]
    result = site.network.gateway.run(*words)
    findings = json.loads(result.stdout)
    assert all((row["result"] == "ok") == (row["remedy"] is None) for row in findings)
    assert result.returncode == any(row["result"] == "fault" for row in findings)
    return {row["check"]: row for row in findings if row["result"] != "ok"}


def test_doctor_loads_the_plug_ins_that_the_file_needs(prepare):
    site = prepare(backend="dpdk", broadband_policy=pcrf.SETTINGS)
    result = site.network.gateway.run(
        BIN / "hnbgwctl", "--json", "doctor", site.gateway.config_path
    )
    found = {r["text"]: r["result"] for r in json.loads(result.stdout) if r["check"] == "plug-in"}
    assert found == {"libhnbgw-dpdk.so": "ok", "libhnbgw-diameter.so": "ok"}


def test_doctor_passes_a_sound_host_and_names_each_fault(prepare, monkeypatch):
    site = prepare(backend="xdp")
    site.loop.wait(lambda: not doctor(site), lambda: doctor(site))
    assert "CAP_NET_RAW" in doctor(site, "setpriv", "--bounding-set=-net_raw")["privileges"]["text"]

    site.network.gateway.ip("link set acc0 mtu 1400", "address flush dev core0")
    found = doctor(site)
    assert found.keys() == {"MTU", "address", "route"}
    assert "ip link set acc0 mtu 1500" in found["MTU"]["remedy"]

    def change(**sections):
        site.reconfigure(**sections)
        return doctor(site)

    assert "XDP mode" in change(core={"interface": "lo"})
    assert "there is no eth9" in change(core={"interface": "eth9"})["interface"]["text"]
    monkeypatch.setenv("XILINX_XRT", str(site.gateway.folder))
    assert "XRT" in change(user_plane={"backend": "fpga"})
    assert "plmn: expected" in change(plmn="1")["configuration"]["text"]
