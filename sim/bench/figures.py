"""What the benchmarks measure and report alike."""

import time


def cpu_nanoseconds(pid: int) -> int:
    """The scheduler's own count for all threads of a process, as clock_getcpuclockid() names it."""
    return time.clock_gettime_ns(~pid << 3 | 2)


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"
