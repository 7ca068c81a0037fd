"""The soak, for a few seconds, and the judgements that so short a run cannot reach."""

import re
import subprocess
import sys

import pytest

from harness.daemon import BIN, ROOT
from sim.bench.soak.gauges import Sample
from sim.bench.soak.link import Losses
from sim.bench.soak.report import COLUMNS, MOST_GROWTH_KB, MOST_KEPT_KB, Report

IDLE = dict.fromkeys(COLUMNS, 0)


def test_a_short_run_loses_packets_and_leaves_nothing():
    command = [sys.executable, "-B", "-m", "sim.bench.soak", "--programs", BIN]
    command += ["--seconds=3", "--ignore-memory", "--light"]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "Left over: none" in result.stdout
    assert sum(map(int, re.findall(r"link: (\d+) of", result.stdout))) > 0


def report_of(kilobytes, warm_from):
    first, *rest = (Sample(n, size, 0, IDLE, n >= warm_from) for n, size in enumerate(kilobytes))
    report = Report(first)
    for sample in rest:
        report.add(sample)
    return report


@pytest.mark.parametrize(
    ("kilobytes", "warm_from", "complaint"),
    [
        ([1000, 9000, 9000, 9000 + MOST_GROWTH_KB], 1, None),
        ([1000, 9000, 9001 + MOST_GROWTH_KB, 9000], 1, "memory grew"),
        ([1000, 5000, 9000, 9000], 2, "too short"),
        ([1000, 1000], 2, "too short"),
    ],
)
def test_memory_is_judged_from_an_early_warm_up_on(kilobytes, warm_from, complaint):
    report = report_of(kilobytes, warm_from)
    report.judge_memory()
    assert [complaint in each for each in report.complaints] == ([True] if complaint else [])


@pytest.mark.parametrize(("kept_kb", "fails"), [(MOST_KEPT_KB, False), (MOST_KEPT_KB + 1, True)])
def test_the_heap_is_judged_by_what_is_never_freed(kept_kb, fails):
    report = report_of([1000], 0)
    report.add(Sample(1, 1000, 1 << 30, IDLE, True))
    report.add(Sample(2, 1000, kept_kb * 1024, IDLE, True))
    report.judge_heap()
    assert bool(report.complaints) == fails


def test_a_leftover_is_named():
    report = report_of([1000], 0)
    report.add(Sample(1, 1000, 0, IDLE | {"next_hops": 1}, True))
    report.judge_leftovers()
    assert report.complaints == ["left over: next_hops 1"]


@pytest.mark.parametrize(("lost", "is_explained"), [(0, False), (20_100, True), (23_000, False)])
def test_too_little_loss_is_as_wrong_as_too_much(lost, is_explained):
    losses = Losses()
    losses.add(1_000_000, lost, 0.02)
    assert losses.are_explained() == is_explained
