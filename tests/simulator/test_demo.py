"""`make demo`, as root and as an ordinary user."""

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import pytest

from harness.daemon import BIN, ROOT

NOBODY = 65534
TIMEOUT_S = 180
PROGRAMS = ("hnbgw", "hnbgwctl", "hnbgw-sim")
TSHARK = shlex.split(
    "tshark -n -d udp.port==9444,nb_rtpmux -d rtp.pt==96,iuup -o ip.check_checksum:TRUE"
    " -o udp.check_checksum:TRUE -o sctp.checksum:CRC-32C"
)
UNSOUND = (
    "_ws.malformed || _ws.expert.severity == error || ip.checksum.status == 0"
    " || udp.checksum.status == 0 || sctp.checksum.status == 0 || icmp.checksum.status == 0"
    " || iuup.hdr.crc.bad || iuup.payload.crc.bad"
)


class Demo:
    """A copy of what the demo needs, where an ordinary user can reach it."""

    def __init__(self, folder, user):
        self.folder, self.user = folder, user
        self.capture, self.scratch = folder / "demo.pcap", folder / "tmp"
        shutil.copytree(ROOT / "sim/testbed", folder / "sim/testbed")
        for program in PROGRAMS:
            shutil.copy(BIN / program, folder)
        self.scratch.mkdir()
        for path in (folder, self.scratch):
            os.chown(path, user, user)

    def start(self, *options):
        command = ["/usr/bin/python3", "-B", "-m", "sim.testbed.demo", "--programs", self.folder]
        return subprocess.Popen(
            [*command, "--capture", self.capture, *options],
            cwd=self.folder,
            env=os.environ | {"TMPDIR": str(self.scratch)},
            user=self.user,
            group=self.user,
            extra_groups=[],
            process_group=0,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def leftovers(self):
        """Its namespaces have no names, so they end with these processes."""
        found = list(self.scratch.iterdir())
        for process in Path("/proc").glob("[0-9]*"):
            try:
                if str(self.folder).encode() in (process / "cmdline").read_bytes():
                    found.append(process)
            except OSError:
                continue
        return found

    def tshark(self, *words):
        command = [*TSHARK, "-r", self.capture, *words]
        return subprocess.run(command, capture_output=True, check=True, text=True).stdout


@pytest.fixture(params=[0, NOBODY], ids=["root", "user"])
def demo(request):
    with tempfile.TemporaryDirectory() as folder:
        yield Demo(Path(folder), request.param)


def stray_interfaces():
    links = json.loads(subprocess.check_output(["ip", "-json", "link"]))
    return [link["ifname"] for link in links if re.search("acc0|core0", link["ifname"])]


def test_the_demo_passes_and_leaves_a_sound_capture(demo):
    with demo.start() as process:
        output = process.communicate(timeout=TIMEOUT_S)[0]
    assert process.returncode == 0, output
    passed = re.findall(r"^passed ([\w-]+)", output, re.MULTILINE)
    assert passed == ["register", "location-update", "call", "sms", "data", "handover-iurh"]
    assert re.search(r"\|-+>\|.*HNBAP HNB REGISTER REQUEST", output)
    assert re.search(rf"backend\W+{'software' if demo.user else 'xdp'}", output)
    assert int(re.search(r"fast.path.packets\W+(\d+)", output, re.IGNORECASE)[1]) > 200
    assert demo.leftovers() == []

    assert demo.tshark("-Y", UNSOUND) == ""
    stacks = demo.tshark("-T", "fields", "-e", "frame.protocols")
    protocols = set(re.split(r"[:\n]", stacks))
    assert {"hnbap", "rua", "m3ua", "sccp", "ranap", "gsm_a.dtap", "gsm_sms"} <= protocols
    assert {"nb_rtpmux", "rtp", "iuup", "gtp", "icmp"} <= protocols
    if not demo.user:
        assert demo.tshark("-Y", "ip.flags.mf == 1")


def test_ctrl_c_leaves_nothing_but_the_capture(demo):
    with demo.start() as process:
        assert any("CC Alerting" in line for line in process.stdout)
        assert len(demo.leftovers()) >= 4  # its folder, itself, the gateway and the simulator
        os.killpg(process.pid, signal.SIGINT)
        output = process.communicate(timeout=TIMEOUT_S)[0]
    assert process.returncode == 128 + signal.SIGINT
    assert "Traceback" not in output
    assert demo.leftovers() == []
    assert stray_interfaces() == []
    assert demo.tshark("-Y", "hnbap")


@pytest.mark.parametrize("demo", [NOBODY], indirect=True)
def test_xdp_is_refused_without_root(demo):
    with demo.start("--backend", "xdp") as process:
        assert "needs root" in process.communicate(timeout=TIMEOUT_S)[0]
    assert process.returncode == 1
