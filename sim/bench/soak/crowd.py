"""The load: groups of cells that come and go, and the tally of what they report."""

import collections
import random
import signal
import time
from collections.abc import Sequence
from typing import Any

from sim.testbed.testbed import Testbed

from .groups import DISTRICTS_PER_GROUP, Group, Habits, Visit
from .link import Losses

# The figure of a result that counts a flow's procedures.
PROCEDURES = ("handovers", "calls", "messages", "handsets")
# Half of the visits are cut short, by a power failure or by de-registering in mid-call.
ENDINGS = (signal.SIGKILL, signal.SIGTERM, None, None)
CUT_AFTER_S = (3, 30)
# The first visit to each district ends in a power failure. So the gateway's peak of associations
# comes before it is warm, and not by chance at some later time.
BLACKOUT_AFTER_S = 5


class Crowd:
    def __init__(self, bed: Testbed, habits: Sequence[Habits], end: float, loss: float) -> None:
        self.end, self.loss = end, loss
        self.groups = [Group(bed, index, each) for index, each in enumerate(habits)]
        self.visits: dict[Group, Visit] = {}
        self.done: collections.Counter[str] = collections.Counter()
        self.endings: collections.Counter[str] = collections.Counter()
        self.media = {"speech_frames": Losses(), "pings": Losses()}
        self.failures: list[str] = []
        self.faults: list[str] = []  # failures that no loss can explain

    def close(self) -> None:
        for visit in self.visits.values():
            visit.cleanup.close()

    def admit(self) -> None:
        for group in self.groups:
            if group in self.visits:
                continue
            self.visits[group] = visit = group.arrive(self.end)
            ending, seconds = random.choice(ENDINGS), random.uniform(*CUT_AFTER_S)
            if group.arrivals <= DISTRICTS_PER_GROUP:
                ending, seconds = signal.SIGKILL, BLACKOUT_AFTER_S
            cut_at = time.monotonic() + seconds
            if cut_at < self.end and not group.habits.stays:
                visit.ending, visit.cut_at = ending, cut_at

    def count_media(self, visit: Visit, result: dict[str, Any]) -> None:
        for kind in self.media.keys() & result.keys():
            counts = result[kind]
            if counts["damaged"] or counts["to_wrong_cell"]:
                self.faults.append(f"{result['flow']}: {kind} {counts}")
            if result["passed"] and time.monotonic() < self.end:
                chance = 1 - (1 - self.loss) ** visit.crossings[kind]
                self.media[kind].add(counts["sent"], counts["lost"], chance)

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

    def tend(self) -> None:
        """Counts what has happened since the last call."""
        for group, visit in list(self.visits.items()):
            visit.cut_if_due()
            has_ended = visit.process.poll() is not None
            for result in visit.new_results():
                self.count(visit, result)
            if has_ended:
                self.see_off(self.visits.pop(group))
