"""Groups of cells, each played by one `hnbgw-sim cells` after another."""

import contextlib
import itertools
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

HANDOVERS = ["handover-iurh", "handover-core", "handover-hidden"]
FLOWS = ["location-update", "call", "sms", "data", *HANDOVERS]
# A group takes its districts in turn: addresses, cell identities and subscribers. So the gateway
# may or may not have given up on cells without power by the time that they return.
DISTRICTS_PER_GROUP = 3
MOST_CELLS, MOST_HANDSETS = 32, 64
FIRST_HOST, FIRST_IMSI, FIRST_NUMBER = 20, 1_010_000_000_001, 10_001
WHOLE_PING, FRAGMENTED_PING = 200, 1500
# SCTP waits 1, 2, 4, 8 and 10 s for a packet that is lost again and again.
COMMON = ["--json", "--timeout=40"]
AT_CELLS = ["--allow-loss", "--ring-time=100", "--frames=25", "--pings=5", "--ping=10.45.0.1"]
AT_CELLS += ["--target-rnc-id=24"]


@dataclass(frozen=True)
class Habits:
    cells: int
    handsets: int
    flows: Sequence[str]
    options: Sequence[str] = ()
    stays: bool = False


RESIDENTS = Habits(4, 16, FLOWS, ["--handovers=16"], stays=True)
TALKERS = Habits(16, 16, FLOWS, ["--handovers=16"])
TRAVELLERS = Habits(16, 16, HANDOVERS, ["--echo", "--handovers=128"])
PASSERS_BY = Habits(MOST_CELLS, MOST_HANDSETS, ["location-update", "sms"])
HABITS = (RESIDENTS, TALKERS, PASSERS_BY, TRAVELLERS, TRAVELLERS)


def subscribers(first: int, count: int) -> list[str]:
    imsi, number = FIRST_IMSI + first, FIRST_NUMBER + first
    return [f"--imsi={imsi:015}", f"--msisdn={number}", f"--handsets={count}"]


def core_command(bed: Testbed) -> list[str]:
    everyone = subscribers(0, len(HABITS) * DISTRICTS_PER_GROUP * MOST_HANDSETS)
    return bed.simulator("core", *COMMON, *everyone)


class Visit:
    """One process of cells."""

    def __init__(self, command: Sequence[str]) -> None:
        ping_size = random.choice((WHOLE_PING, FRAGMENTED_PING))
        # How many packets carry each, up the link and down again.
        self.crossings = {"speech_frames": 2, "pings": 2 if ping_size == WHOLE_PING else 4}
        self.ending: signal.Signals | None = None
        self.cut_at = math.inf
        self.was_cut = self.has_failed = False
        self.unread = b""
        command = [*command, f"--ping-size={ping_size}", *random.choice(([], ["--multiplex"]))]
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


class Group:
    def __init__(self, bed: Testbed, index: int, habits: Habits) -> None:
        self.bed, self.habits = bed, habits
        self.arrivals = 0
        first = index * DISTRICTS_PER_GROUP
        # Residents that fail come back as themselves: new subscribers would take fresh memory.
        districts = range(first, first + (1 if habits.stays else DISTRICTS_PER_GROUP))
        self.commands = itertools.cycle([self.settle(district) for district in districts])

    def settle(self, district: int) -> list[str]:
        host = FIRST_HOST + 2 * district
        addresses = add_cell_addresses(self.bed.network, (host, host + 1))
        words = [*COMMON, *AT_CELLS, *self.habits.options, f"--cells={self.habits.cells}"]
        words += [f"--cell-id={1 + district * MOST_CELLS}", f"--lac={1 + district}"]
        words += subscribers(district * MOST_HANDSETS, self.habits.handsets)
        return self.bed.simulator("cells", *words, cell_addresses=addresses)

    def arrive(self, end: float) -> Visit:
        self.arrivals += 1
        seconds = max(math.ceil(end - time.monotonic()), 0) if self.habits.stays else 0
        flows = random.sample(self.habits.flows, len(self.habits.flows))
        return Visit([*next(self.commands), f"--repeat-time={seconds}", *flows])
