"""What the gateway holds: memory, descriptors and objects."""

import re
import time
from dataclasses import dataclass
from pathlib import Path

from sim.testbed.testbed import Testbed

OBJECTS = {
    "status": ("cells", "ues", "connections", "sccp_connections", "bearers", "legs"),
    "iur": ("iurh_associations", "iurh_connections"),
    "dataplane": ("next_hops",),
}
# A pool takes fresh memory until 1,024 freed slots rest in it (control/base/pool.c), and a hash
# table until keys have fallen on each of its pages, up to 1,024. These count the rarest objects.
WARM_AFTER = 2000
WARMING_COUNTERS = ["hnb_registrations", "ue_registrations", "pagings"]
WARMING_COUNTERS += ["relocations_rnsap", "relocations_inbound", "relocations_hidden"]


def kilobytes(pid: int) -> int:
    """Without code and other files, whose share depends on who else maps them."""
    text = Path(f"/proc/{pid}/smaps_rollup").read_text()
    return sum(map(int, re.findall(r"^(?:Pss_Anon|Pss_Shmem|SwapPss): +(\d+)", text, re.M)))


def descriptors(pid: int) -> int:
    return len(list(Path(f"/proc/{pid}/fd").iterdir()))


def holdings(bed: Testbed) -> dict[str, int]:
    """Everything of which an idle gateway has as many as a new one."""
    pids = bed.pids()
    held = {"processes": len(pids), "descriptors": sum(map(descriptors, pids))}
    held["associations"] = bed.show("status")["associations"]
    for view, names in OBJECTS.items():
        shown = bed.show(view)
        held |= {name: shown[name] for name in names}
    return held


@dataclass(frozen=True)
class Sample:
    time: float
    kilobytes: int
    heap_bytes: int
    held: dict[str, int]
    is_warm: bool


def take_sample(bed: Testbed) -> Sample:
    counters = bed.show("counters")
    is_warm = all(counters[name] >= WARM_AFTER for name in WARMING_COUNTERS)
    heap = bed.show("memory")
    return Sample(
        time.monotonic(),
        sum(map(kilobytes, bed.pids())),
        heap["used_bytes"] + heap["reserved_bytes"],
        holdings(bed),
        is_warm,
    )
