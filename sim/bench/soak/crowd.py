"""The load: one group of cells that stays, and others that come and go."""

import collections
import contextlib
import json
import math
import os
import random
import signal
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sim.testbed.testbed import Testbed, add_cell_addresses, running

from .link import Losses

FLOWS = ["location-update", "call", "sms", "data"]
FLOWS += ["handover-iurh", "handover-core", "handover-hidden"]
# The figure of a result that counts a flow's procedures.
PROCEDURES = ("handovers", "calls", "messages", "handsets")
DISTRICTS = 24
MOST_CELLS, MOST_HANDSETS = 48, 96
FIRST_HOST, FIRST_IMSI, FIRST_NUMBER = 20, 1_010_000_000_001, 10_001
OTHER_RNC_ID = 24
WHOLE_PING, FRAGMENTED_PING = 200, 1500
# Half of the visits are cut short, by a power failure or by de-registering in mid-call.
ENDINGS = (signal.SIGKILL, signal.SIGTERM, None, None)
CUT_AFTER_S = (3, 30)
PATIENCE = "--timeout=40"  # SCTP waits 1, 2, 4, 8 and 10 s for a packet that is lost repeatedly


def subscribers(first: int, count: int) -> list[str]:
    imsi, number = FIRST_IMSI + first, FIRST_NUMBER + first
    return [f"--imsi={imsi:015}", f"--msisdn={number}", f"--handsets={count}"]


def core_command(bed: Testbed) -> list[str]:
    return bed.simulator("core", "--json", PATIENCE, *subscribers(0, DISTRICTS * MOST_HANDSETS))


@dataclass(frozen=True)
class Habits:
    cells: int
    handsets: int
    flows: Sequence[str]
    options: Sequence[str] = ()


RESIDENTS = Habits(4, 16, FLOWS, ("--handovers=16",))
VISITORS = (
    Habits(MOST_CELLS, 16, FLOWS, ("--handovers=16",)),
    Habits(16, 16, ("handover-iurh", "handover-hidden"), ("--echo", "--handovers=128")),
    Habits(MOST_CELLS, MOST_HANDSETS, ("location-update", "sms")),
)


@dataclass(frozen=True)
class District:
    """Addresses, cell identities and subscribers that one process uses at a time."""

    index: int
    addresses: list[str]

    def options(self, habits: Habits) -> list[str]:
        return [
            f"--cells={habits.cells}",
            f"--cell-id={1 + self.index * MOST_CELLS}",
            f"--lac={1 + self.index}",
            *subscribers(self.index * MOST_HANDSETS, habits.handsets),
        ]


class Visit:
    """One process of cells, which goes through its flows in an order of its own."""

    def __init__(self, bed: Testbed, district: District, habits: Habits, seconds: int = 0) -> None:
        self.district = district
        self.ping_size = random.choice((WHOLE_PING, FRAGMENTED_PING))
        self.ending: signal.Signals | None = None
        self.cut_at = math.inf
        self.was_cut = self.has_failed = False
        self.unread = b""
        words = ["--json", "--allow-loss", PATIENCE, "--ring-time=100", "--frames=25", "--pings=5"]
        words += [f"--repeat-time={seconds}", f"--target-rnc-id={OTHER_RNC_ID}"]
        words += ["--ping=10.45.0.1", f"--ping-size={self.ping_size}"]
        words += random.choice(([], ["--multiplex"]))
        words += [*district.options(habits), *habits.options]
        words += random.sample(habits.flows, len(habits.flows))
        command = bed.simulator("cells", *words, cell_addresses=district.addresses)
        self.cleanup = contextlib.ExitStack()
        self.process = self.cleanup.enter_context(
            running(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        )
        assert self.process.stdout
        self.output = self.process.stdout.fileno()
        os.set_blocking(self.output, False)

    def cut_if_due(self) -> None:
        if self.ending and not self.was_cut and time.monotonic() > self.cut_at:
            self.was_cut = True
            self.process.send_signal(self.ending)

    def new_results(self) -> list[dict[str, Any]]:
        with contextlib.suppress(BlockingIOError):
            while more := os.read(self.output, 65536):
                self.unread += more
        *lines, self.unread = self.unread.split(b"\n")
        return [json.loads(line) for line in lines]


class Crowd:
    def __init__(self, bed: Testbed, end: float, loss: float, visitors: int) -> None:
        self.bed, self.end, self.loss, self.visitors = bed, end, loss, visitors
        self.done: collections.Counter[str] = collections.Counter()
        self.endings: collections.Counter[str] = collections.Counter()
        self.media = {"speech_frames": Losses(), "pings": Losses()}
        self.failures: list[str] = []
        self.faults: list[str] = []  # failures that no loss can explain
        addresses = add_cell_addresses(bed.network, range(FIRST_HOST, FIRST_HOST + 2 * DISTRICTS))
        self.home, *self.vacant = (
            District(index, addresses[2 * index :][:2]) for index in range(DISTRICTS)
        )
        self.visits: list[Visit] = []

    def close(self) -> None:
        for visit in self.visits:
            visit.cleanup.close()

    def admit(self) -> None:
        if all(visit.district != self.home for visit in self.visits):
            stay = math.ceil(self.end - time.monotonic())
            self.visits.append(Visit(self.bed, self.home, RESIDENTS, stay))
        while len(self.visits) <= self.visitors:
            # The gateway may or may not have given up on the cells that were there before.
            district = self.vacant.pop(random.randrange(len(self.vacant)))
            visit = Visit(self.bed, district, random.choice(VISITORS))
            cut_at = time.monotonic() + random.uniform(*CUT_AFTER_S)
            if cut_at < self.end:
                visit.ending, visit.cut_at = random.choice(ENDINGS), cut_at
            self.visits.append(visit)

    def count_media(self, visit: Visit, result: dict[str, Any]) -> None:
        for kind in self.media.keys() & result.keys():
            counts = result[kind]
            if counts["damaged"] or counts["to_wrong_cell"]:
                self.faults.append(f"{result['flow']}: {kind} {counts}")
            # Up and down the link, each time in one packet or two.
            packets = 4 if kind == "pings" and visit.ping_size == FRAGMENTED_PING else 2
            if result["passed"] and time.monotonic() < self.end:
                self.media[kind].add(counts["sent"], counts["lost"], 1 - (1 - self.loss) ** packets)

    def count(self, visit: Visit, result: dict[str, Any]) -> None:
        self.count_media(visit, result)
        if result["passed"]:
            self.done[result["flow"]] += next(result[key] for key in PROCEDURES if key in result)
        elif result["error"] != "interrupted":
            visit.has_failed = True
            self.failures.append(f"{result['flow']}: {result['error']}")
            print(f"failed: {self.failures[-1]}", flush=True)

    def see_off(self, visit: Visit) -> None:
        status, complaint = visit.process.returncode, visit.process.stderr
        assert complaint
        if visit.has_failed:
            self.endings["failed"] += 1
        elif status == 0:
            self.endings["finished"] += 1
        elif visit.was_cut and status in (1, -signal.SIGKILL, -signal.SIGTERM):
            self.endings["lost power" if visit.ending == signal.SIGKILL else "left early"] += 1
        else:
            self.faults.append(f"the simulator ended with status {status}: {complaint.read()}")
        visit.cleanup.close()
        self.visits.remove(visit)
        if visit.district != self.home:
            self.vacant.append(visit.district)

    def tend(self) -> None:
        """Counts what has happened since the last call."""
        for visit in list(self.visits):
            visit.cut_if_due()
            has_ended = visit.process.poll() is not None
            for result in visit.new_results():
                self.count(visit, result)
            if has_ended:
                self.see_off(visit)
