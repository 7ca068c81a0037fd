"""Builds and runs every check, goes on after a failure, and ends with `N passed, N failed`."""

import argparse
import os
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

CORES = len(os.sched_getaffinity(0))
MAKE = ["make", "--no-print-directory"]
UNIT_TIMEOUT_S = 300
UNITS_WITH_BPF = {"test_sieve"}
JUNIT_REPORT = Path("build/pytest.xml")


@dataclass
class Tally:
    passed: int = 0
    failed: list = field(default_factory=list)
    skipped: int = 0

    def record(self, name, ok):
        if ok:
            self.passed += 1
        else:
            self.failed.append(name)

    def add(self, other):
        self.passed += other.passed
        self.failed += other.failed
        self.skipped += other.skipped

    def require(self, name, ok):
        """Counts a failure that no single case accounts for, such as a crash or a leak."""
        if not ok and not self.failed:
            self.failed.append(name)


def make(*goals):
    command = [*MAKE, f"-j{CORES}", "--keep-going", "--output-sync", *goals]
    return subprocess.run(command).returncode == 0


def planned(kind):
    plan = subprocess.run([*MAKE, "test-plan"], stdout=subprocess.PIPE, text=True, check=True)
    return next(line.split()[1:] for line in plan.stdout.splitlines() if line.startswith(kind))


def build():
    tally = Tally()
    tally.record("build", make("all", "test-prerequisites"))
    tally.record("build with sanitizers", make("SANITIZE=1", "all", "unit-programs"))
    return tally


def lint():
    tally = Tally()
    ok = make("lint-checks")
    for stamp in planned("lint"):
        tally.record(stamp, Path(stamp).exists())
    tally.require("lint", ok)
    return tally


def as_root():
    """For namespaces, raw sockets and BPF."""
    ours = [name for name in os.environ if name.startswith("HNBGW_")]
    kept = ",".join(["CI", "CMOCKA_MESSAGE_OUTPUT", *ours])
    return ["sudo", f"--preserve-env={kept}"] if os.geteuid() else []


def unit_program(program):
    tally = Tally()
    try:
        result = subprocess.run(
            [*as_root(), program] if Path(program).name in UNITS_WITH_BPF else [program],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            timeout=UNIT_TIMEOUT_S,
            env=os.environ | {"CMOCKA_MESSAGE_OUTPUT": "TAP"},
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        tally.record(f"{program}: {error}", False)
        return tally
    for verdict, name in re.findall(r"^(ok|not ok) \d+ (?:- )?(.*)$", result.stdout, re.MULTILINE):
        tally.record(f"{program}: {name}", verdict == "ok" and "# SKIP" not in name)
    tally.require(program, result.returncode == 0 and tally.passed > 0)
    print(result.stdout if tally.failed else f"  PASS {program} ({tally.passed})")
    return tally


def unit(programs=None):
    tally = Tally()
    with ThreadPoolExecutor(CORES) as pool:
        for result in pool.map(unit_program, planned("unit") if programs is None else programs):
            tally.add(result)
    return tally


def pytest():
    tally = Tally()
    JUNIT_REPORT.unlink(missing_ok=True)
    # One worker more than cores, since a test spends part of its time waiting for the kernel.
    options = ["-q", f"-n{CORES + 1}", "--durations=5", f"--junitxml={JUNIT_REPORT}"]
    result = subprocess.run([*as_root(), sys.executable, "-B", "-m", "pytest", *options, "tests"])
    for case in ElementTree.parse(JUNIT_REPORT).iter("testcase") if JUNIT_REPORT.exists() else []:
        outcomes = {child.tag for child in case}
        if "skipped" in outcomes:
            tally.skipped += 1
        else:
            name = f"{case.get('classname')}::{case.get('name')}"
            tally.record(name, not outcomes & {"failure", "error"})
    tally.require("pytest", result.returncode == 0)
    return tally


def everything():
    tally = Tally()
    for stage in (build, lint, unit, pytest):
        print(f"== {stage.__name__}")
        start = time.monotonic()
        tally.add(stage())
        print(f"== {stage.__name__} took {time.monotonic() - start:.0f} s")
    return tally


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--unit", nargs="*", metavar="PROGRAM", help="run only these programs")
    programs = parser.parse_args().unit
    sys.stdout.reconfigure(line_buffering=True)
    # The calling make's variables hold for ours, but its job server does not reach this far.
    os.environ["MAKEFLAGS"] = "".join(os.environ.get("MAKEFLAGS", "").partition(" -- ")[1:])
    tally = everything() if programs is None else unit(programs)
    for name in tally.failed:
        print(f"FAILED {name}")
    if tally.skipped:
        print(f"{tally.skipped} skipped")
    print(f"{tally.passed} passed, {len(tally.failed)} failed")
    return 1 if tally.failed or not tally.passed else 0


if __name__ == "__main__":
    sys.exit(main())
