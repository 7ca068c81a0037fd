"""One thread serves every peer: whenever a test waits, all of them read, answer and retransmit."""

import contextlib
import os
import selectors
import subprocess
import tempfile
import time

TIMEOUT_S = 15  # only ever reached by a failing test, so it can be generous
TICK_S = 0.02


class Loop:
    def __init__(self):
        self.selector = selectors.DefaultSelector()
        self.cleanup = contextlib.ExitStack()
        self.tickers = []  # called on every turn
        self.links = []  # these two have round_trip()
        self.cells = []

    def close(self):
        self.cleanup.close()
        self.selector.close()

    def watch(self, sock, on_readable):
        """Serves the socket, and closes it at the end of the test."""
        sock.setblocking(False)
        self.selector.register(sock, selectors.EVENT_READ, on_readable)
        self.cleanup.callback(sock.close)

    def forget(self, sock):
        self.selector.unregister(sock)
        sock.close()

    def turn(self, timeout=TICK_S):
        ready = self.selector.select(timeout)
        for key, _ in ready:
            key.data()
        for ticker in list(self.tickers):
            ticker()
        return ready

    def wait(self, condition, what, timeout=TIMEOUT_S):
        """Returns the first true result of condition()."""
        __tracebackhide__ = True
        deadline = time.monotonic() + timeout
        while not (result := condition()):
            if time.monotonic() > deadline:
                what = what() if callable(what) else what
                raise AssertionError(f"waited {timeout} s for {what}")
            self.turn()
        return result

    def settle(self):
        """Returns once the gateway has handled all signalling so far, and its answers are in."""
        for peer in self.links + self.cells + self.links + self.cells:
            peer.round_trip()

    def run(self, command, timeout=TIMEOUT_S, **options):
        """Like subprocess.run() with its output captured as text, while the peers stay alive."""
        with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
            process = subprocess.Popen(command, stdout=out, stderr=err, **options)
            self.wait_for_exit(process, timeout)
            texts = []
            for file in (out, err):
                file.seek(0)
                texts.append(file.read().decode(errors="replace"))
        return subprocess.CompletedProcess(command, process.returncode, *texts)

    def wait_for_exit(self, process, timeout=TIMEOUT_S):
        if process.poll() is not None:
            return
        handle = os.pidfd_open(process.pid)
        self.selector.register(handle, selectors.EVENT_READ, process.poll)
        try:
            self.wait(lambda: process.poll() is not None, f"{process.args} to end", timeout)
        finally:
            self.selector.unregister(handle)
            os.close(handle)
            process.kill()
            process.wait()
