"""A short seeded run of each libFuzzer target."""

import os
import re
import subprocess
from pathlib import Path

import pytest

FUZZER = Path(__file__).resolve().parents[2] / "build/fuzz/tests/fuzz/fuzz"

# (runs, the fewest edges that show it got past the first checks)
TARGETS = {
    "hnbap": (50_000, 250),
    "adaptation": (50_000, 200),
    "ranap": (50_000, 250),
    "sabp": (50_000, 130),
    "ss7": (50_000, 80),
    "iuup": (50_000, 30),
    "packet": (50_000, 25),
    "config": (5_000, 150),
    "csv": (5_000, 150),
    "sequence": (40, 3_000),
}


@pytest.mark.parametrize("target", TARGETS)
def test_nothing_is_found(target, tmp_path):
    runs, edges = TARGETS[target]
    options = ["-seed=1", f"-runs={runs}", "-max_len=1024", f"-artifact_prefix={tmp_path}/"]
    run = subprocess.run(
        [FUZZER, *options],
        env=os.environ | {"HNBGW_FUZZ": target},
        capture_output=True,
        text=True,
        errors="replace",
    )
    assert run.returncode == 0, run.stdout + run.stderr[-4000:]
    assert int(re.search(r"DONE\s+cov: (\d+)", run.stderr)[1]) >= edges
