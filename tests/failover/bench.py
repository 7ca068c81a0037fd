"""Times takeovers: from a failure until every cell has registered again and a new call works."""

import argparse
import contextlib
import io
import statistics
import sys
import tempfile
import time

from failover.pair import Pair
from harness.asn1 import hnbap
from harness.loop import Loop
from harness.machine import install_examples

LIMIT_S = 5
CHECK_INTERVAL_S = 1
TIMEOUT_S = 120


class Persistent:
    """Makes a cell send heartbeats, and dial and register at once when its association ends."""

    def __init__(self, cell, interval_s, phase):
        self.cell, self.association, self.interval_s = cell, cell.association, interval_s
        self.next_heartbeat = time.monotonic() + phase * interval_s
        self.has_asked, self.registered_at = True, 0
        cell.loop.tickers.append(self._tick)

    def _tick(self):
        now = time.monotonic()
        if self.association.state == "closed":
            self.association.restart(wait=False)
            self.has_asked = False
        elif self.association.established and not self.has_asked:
            self.cell.send(self.cell.register_request())
            self.has_asked = True
        elif self.cell.inbox and self.cell.inbox[0].kind is hnbap.HNBRegisterAccept:
            self.cell.inbox.popleft()
            self.registered_at = now
        elif self.association.established and now >= self.next_heartbeat:
            self.association.heartbeat()
            self.next_heartbeat = now + self.interval_s


def failures(network):
    """What befalls the active host, by name."""

    def cut_off(host):
        for switch in network.all:
            switch.silence(host)

    return {
        "kill -9 of the daemon": lambda host: host.signal("hnbgw", "KILL"),
        "access link down": network.access.unplug,
        "core link down": network.core.unplug,
        "access link silent": network.access.silence,
        "core link silent": network.core.silence,
        "host silent on every link": cut_off,
    }


def provision(pair, arguments):
    host = pair.gateway
    cells = "".join(f"cell-{number + 1}@example.net\n" for number in range(arguments.records))
    members = "".join(f"{number // 10},26201{number:010}\n" for number in range(arguments.members))
    for kind, text in (("hnb", f"identity\n{cells}"), ("csg", f"csg,imsi\n{members}")):
        host.write("/run/import.csv", text)
        host.ctl(kind, "import", host.root / "run/import.csv", timeout=TIMEOUT_S)
    host.expect_mirrored()


def time_takeover(pair, cells, name, fail, phase):
    """The seconds until the core is reset, and until a call works."""
    due = time.monotonic() + phase * CHECK_INTERVAL_S
    pair.loop.wait(lambda: time.monotonic() >= due, "another moment between keepalived's checks")
    failed, late = pair.gateway, f"added at {time.monotonic()}"
    failed.ctl("hnb", "add", late)
    if name.startswith("host"):
        failed.expect_mirrored()
    start = time.monotonic()
    fail(failed)
    nodes = pair.core.nodes.values()
    pair.loop.wait(lambda: all(node.resets for node in nodes), "the resets", TIMEOUT_S)
    reset_s = time.monotonic() - start
    pair.expect_takeover()
    pair.loop.wait(lambda: all(cell.registered_at > start for cell in cells), "cells", TIMEOUT_S)
    pair.call(cells[0].cell.register_ue()).check()
    call_s = time.monotonic() - start

    assert pair.gateway.json("hnb", "list", late)
    pair.loop.wait(lambda: failed.role == "standby", "the failed host to stop")
    for switch in pair.network.all:
        switch.mend(failed)
    failed.expect_standby()
    return reset_s, call_s


def measure(pair, arguments, out):
    """Prints a table, and returns the longest time."""
    pair.start()
    provision(pair, arguments)
    cells = [pair.cell() for _ in range(arguments.cells)]
    cells = [Persistent(cell, arguments.heartbeat, cell.number / len(cells)) for cell in cells]
    print(f"{'seconds: median, longest':28} {'core reset':>12} {'new call':>12}", file=out)
    longest = 0
    for name, fail in failures(pair.network).items():
        phases = [number / arguments.rounds for number in range(arguments.rounds)]
        rounds = [time_takeover(pair, cells, name, fail, phase) for phase in phases]
        columns = zip(*rounds, strict=True)
        figures = (f"{statistics.median(times):6.1f} {max(times):5.1f}" for times in columns)
        print(f"{name:28}", *figures, file=out, flush=True)
        longest = max(longest, *(call_s for _, call_s in rounds))
    return longest


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    parser.add_argument("--cells", type=int, default=100, help="cells that are up")
    parser.add_argument("--records", type=int, default=10_000, help="provisioned cells")
    parser.add_argument("--members", type=int, default=100_000, help="provisioned CSG members")
    parser.add_argument("--heartbeat", type=float, default=1, help="a cell's interval, in seconds")
    parser.add_argument("--rounds", type=int, default=5, help="of each failure")
    parser.add_argument("--backend", default="xdp", help="of the user plane")
    arguments = parser.parse_args()

    out, ladder = sys.stdout, io.StringIO()
    try:
        with (
            contextlib.redirect_stdout(ladder),
            tempfile.TemporaryDirectory() as folder,
            contextlib.closing(Loop()) as loop,
        ):
            sections = {"limits": None, "user_plane": {"backend": arguments.backend}}
            longest = measure(Pair(loop, install_examples(folder), **sections), arguments, out)
    except AssertionError:
        print(ladder.getvalue()[-50_000:])
        raise
    print(f"The longest took {longest:.1f} s, and the limit is {LIMIT_S} s")
    return longest > LIMIT_S


if __name__ == "__main__":
    sys.exit(main())
