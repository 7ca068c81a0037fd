"""Runs the cocotb benches in benches/. Every module must have one that bears its name."""

import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from find_libpython import find_libpython

ROOT = Path(__file__).resolve().parents[2]
MODULES = [*sorted(ROOT.glob("fpga/rtl/*/*.sv")), ROOT / "fpga/rtl/packet_path.sv"]
BENCH_FILES = sorted((ROOT / "tests/hdl/benches").glob("[a-z]*.py"))

pytestmark = pytest.mark.xdist_group("benches")


@pytest.fixture(scope="module")
def simulation(tmp_path_factory):
    results = tmp_path_factory.mktemp("benches") / "results.xml"
    environment = {"RANDOM_SEED": "1", **os.environ} | {
        "MODULE": ",".join(f"hdl.benches.{file.stem}" for file in BENCH_FILES),
        "TOPLEVEL": "benches",
        "COCOTB_RESULTS_FILE": str(results),
        "LIBPYTHON_LOC": find_libpython(),
        "VIRTUAL_ENV": sys.prefix,
        "PYTHONPATH": os.pathsep.join([str(ROOT / "tests"), *sys.path]),
        "PYTHONDONTWRITEBYTECODE": "1",
    }
    # Registers start as noise, so that a missing reset shows.
    command = [ROOT / "build/hdl/Vtop", "+verilator+rand+reset+2", "+verilator+seed+1"]
    run = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=900)
    assert results.exists(), run.stdout + run.stderr
    cases = ElementTree.parse(results).iter("testcase")
    return {case.get("name"): len(case) == 0 for case in cases}, run.stdout


@pytest.mark.parametrize("module", [path.stem for path in MODULES])
def test_module(simulation, module):
    passed, log = simulation
    assert module in passed, f"{module} has no bench"
    assert passed[module], log.partition(f"running {module} ")[2].partition(" running ")[0]
