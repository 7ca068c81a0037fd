"""The real daemon, built with the sanitizers, and hnbgwctl."""

import contextlib
import json
import os
import re
import signal
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("HNBGW_BIN", ROOT / "build/sanitize/bin")).resolve()
INSTALLED = ROOT / "host/install"
SANITIZER_REPORT = re.compile(r"Sanitizer|runtime error:")


class Managed:
    """A gateway as hnbgwctl sees it. Subclasses have `loop` and `socket_path`."""

    def ctl(self, *words, check=True, **options):
        """Runs hnbgwctl. With check=False it may fail."""
        command = [BIN / "hnbgwctl", "--socket", self.socket_path, *map(str, words)]
        result = self.loop.run(command, **options)
        assert not SANITIZER_REPORT.search(result.stderr), result.stderr
        assert result.returncode == 0 or not check, result.stderr
        return result

    def json(self, *words):
        return json.loads(self.ctl("--json", *words).stdout)

    def show(self, what):
        return self.json("show", what)

    def node(self, name):
        return next(node for node in self.show("core")["nodes"] if node["name"] == name)

    def expect_shown(self, what, **wanted):
        """Waits until those members of `show WHAT` have those values."""
        __tracebackhide__ = True
        seen = {}

        def matches():
            shown = self.show(what)
            seen.update({name: shown[name] for name in wanted})
            return seen == wanted

        self.loop.wait(matches, lambda: f"{wanted} in `show {what}`, which has {seen}")

    def expect_status(self, **wanted):
        __tracebackhide__ = True
        self.expect_shown("status", **wanted)

    def expect_idle(self, **more):
        """No connection, bearer or leg is left."""
        __tracebackhide__ = True
        self.expect_status(connections=0, sccp_connections=0, bearers=0, legs=0, **more)

    def counting(self, name, count=1):
        """A block after which that counter must have risen by so much."""
        return self.rising(lambda: self.show("counters")[name], count, name)

    def dropping(self, count):
        """A block after which the user plane must have counted so many more drops."""
        return self.rising(lambda: sum(self.show("dataplane")["drops"].values()), count, "drops")

    @contextlib.contextmanager
    def rising(self, read, count, name):
        before = read()
        yield
        self.loop.wait(lambda: read() >= before + count, f"{name} to rise by {count}")
        assert read() == before + count


class Daemon(Managed):
    def __init__(self, namespace, config):
        self.namespace, self.loop = namespace, namespace.loop
        # Not pytest's tmp_path, which is too long for a socket's name.
        self.folder = Path(self.loop.cleanup.enter_context(tempfile.TemporaryDirectory()))
        self.socket_path = self.folder / "ctl.sock"
        self.config_path = self.folder / "hnbgw.yaml"
        self.log_path = self.folder / "hnbgw.log"
        self.log_path.touch()
        self.process = None
        self.configure(config)
        self.loop.tickers.append(self._check_alive)
        self.loop.cleanup.callback(lambda: print(self.log))
        self.loop.cleanup.callback(self.kill)

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    def configure(self, config):
        """Writes the file. JSON is YAML in flow style."""
        management = {"socket": str(self.socket_path)} | config.get("management", {})
        self.config = (
            {"state_dir": str(self.folder / "state")} | config | {"management": management}
        )
        Path(self.config["state_dir"]).mkdir(exist_ok=True)
        self.config_path.write_text(json.dumps(self.config, indent=1))

    def start(self, *wrapper):
        starts = self._starts()
        with self.log_path.open("ab") as log:
            command = self.namespace.command(*wrapper, BIN / "hnbgw", "-c", self.config_path)
            self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=log)
        self.loop.wait(lambda: self._starts() > starts, "the daemon to start", timeout=60)

    def stop(self):
        """It must end by itself on SIGTERM, with nothing for the sanitizers to report."""
        process, self.process = self.process, None
        if process:
            process.send_signal(signal.SIGTERM)
            self.loop.wait_for_exit(process)
            assert process.returncode == 0, f"the daemon's log ends:\n{self.log[-4000:]}"
        assert not SANITIZER_REPORT.search(self.log)

    def kill(self):
        process, self.process = self.process, None
        if process:
            process.kill()
            process.wait()

    @contextlib.contextmanager
    def stopped(self):
        self.process.send_signal(signal.SIGSTOP)
        try:
            os.waitid(os.P_PID, self.process.pid, os.WSTOPPED)
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)

    def expect_log(self, pattern):
        return self.loop.wait(lambda: re.search(pattern, self.log), f"{pattern!r} in the log")

    def _starts(self):
        return len(re.findall(r"(?<!is )\bready$", self.log, re.MULTILINE))

    def _check_alive(self):
        if self.process and self.process.poll() is not None:
            status, self.process = self.process.returncode, None
            raise AssertionError(f"the daemon ended with status {status}:\n{self.log[-6000:]}")
