"""The handover benchmark still runs. Its figures are not judged here."""

import subprocess
import sys

from harness.daemon import BIN, ROOT


def test_a_small_run_reports_every_handover():
    command = [sys.executable, "-B", "-m", "sim.testbed.handovers", "--programs", BIN]
    command += ["--calls=21", "--cells=21", "--handovers=42", "--backend=xdp", "--route=iurh"]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=180)
    assert result.returncode == 0, result.stderr
    assert "42 handovers of 21 calls" in result.stdout
    assert result.stdout.count(" sent, 0 lost, 0 to the wrong cell") == 2
