import subprocess

import pytest

from harness.daemon import ROOT


class Probe:
    """The program that probe.h describes. An answer is a dict of lists."""

    def __init__(self):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self.process = subprocess.Popen(ROOT / "build/sanitize/tests/codec/probe", **pipes)

    def __call__(self, command, data=b"", *numbers):
        request = " ".join([command, bytes(data).hex(), *(str(int(n)) for n in numbers)])
        self.process.stdin.write(f"{request} \n".encode())
        self.process.stdin.flush()
        line = self.process.stdout.readline().decode()
        assert line.endswith("\n"), f"the probe died of: {request}"
        answer = {}
        for word in line.split():
            name, text = word.split("=")
            read = {"x": bytes.fromhex, "t": str}.get(text[0])
            answer.setdefault(name, []).append(read(text[1:]) if read else int(text))
        return answer


@pytest.fixture
def probe():
    probe = Probe()
    yield probe
    probe.process.communicate()
    assert probe.process.returncode == 0, "a sanitizer found a leak"
