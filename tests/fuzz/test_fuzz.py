"""A short seeded run of each libFuzzer target."""

import os
import re
import subprocess

import pytest

from fuzz import seeds
from harness.daemon import ROOT

FUZZER = ROOT / "build/fuzz/tests/fuzz/fuzz"

# (runs beyond the seeds, the fewest edges that show it got past the first checks)
TARGETS = {
    "hnbap": (20_000, 400),
    "adaptation": (20_000, 350),
    "ranap": (10_000, 600),
    "sabp": (5_000, 200),
    "ss7": (50_000, 80),
    "iuup": (50_000, 30),
    "packet": (10_000, 250),
    "dpdk": (1_000, 380),
    "diameter": (2_000, 55),
    "config": (500, 500),
    "csv": (5_000, 150),
    "management": (50, 3_000),
    "simulator": (2_000, 450),
    "sequence": (50, 4_400),
}


@pytest.mark.parametrize("target", seeds.SEEDS)
def test_nothing_is_found(target, tmp_path):
    more_runs, edges = TARGETS[target]
    seeds.write(target, tmp_path)
    runs = len(list(tmp_path.iterdir())) + more_runs
    options = ["-seed=1", f"-runs={runs}", f"-artifact_prefix={tmp_path}/", "-close_fd_mask=3"]
    run = subprocess.run(
        [FUZZER, *options, tmp_path],
        env=os.environ | {"HNBGW_FUZZ": target},
        capture_output=True,
        text=True,
        errors="replace",
    )
    assert run.returncode == 0, run.stderr[-4000:]
    assert int(re.search(r"DONE\s+cov: (\d+)", run.stderr)[1]) >= edges
