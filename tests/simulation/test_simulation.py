"""The control plane under seeded faults, and the proof that the simulation sees faults at all."""

import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PLAIN, SANITIZED = "build/tests/simulation", "build/sanitize/tests/simulation"
SEEDS_PER_TEST = 50

# What a run must have reached, or its passing says little.
REACHED = [
    "connects_no_room",
    "connects_shed",
    "connection_timeouts",
    "iuh_associations_capped",
    "iuh_flood_drops",
    "bearers_failed",
    "legs_refused",
    "iuup_mappings",
    "relocations_rnsap",
    "relocations_inbound",
    "relocations_hidden",
    "relocations_rolled_back",
    "m3ua_links_lost",
    "resets_from_core",
    "sccp_inactivity_timeouts",
]

# (file, right text, wrong text, what the simulation must say)
FAULTS = {
    "any-cell-may-name-a-context": (
        "control/hnbap/ue.c",
        "ue && ue->cell == cell ? ue : NULL",
        "cell ? ue : NULL",
        "came as from subscriber",
    ),
    "closed-bearer-keeps-its-legs": (
        "control/bearer/user_plane.c",
        "if (!end->slot)",
        "if (!end->slot || !bearer->connection)",
        "has no owner",
    ),
    "records-are-not-freed": (
        "control/iu/connection.c",
        "call_records_free(gateway, connection);",
        "",
        "record blocks left over",
    ),
    "sccp-side-is-not-released": (
        "control/relay/relay.c",
        "\telse\n\t\tsccp_release(gateway->sccp, relay->sccp);",
        "",
        "SCCP connections left over",
    ),
}


def simulate(program, first, count):
    command = [ROOT / program, str(first), str(count)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def counters_of(run):
    assert run.returncode == 0, run.stdout[-300:] + run.stderr
    return {name: int(value) for name, value in map(str.split, run.stdout.splitlines())}


@pytest.mark.parametrize("first", range(1, 201, SEEDS_PER_TEST))
def test_nothing_goes_astray_and_nothing_is_left(first):
    counters = counters_of(simulate(f"{PLAIN}/simulate", first, SEEDS_PER_TEST))
    assert [name for name in REACHED if not counters[name]] == []


def test_sanitizers_find_nothing_and_a_seed_replays_exactly():
    sanitized, plain = (simulate(f"{each}/simulate", 1001, 10) for each in (SANITIZED, PLAIN))
    assert counters_of(sanitized) == counters_of(plain)


@pytest.mark.xdist_group("planted")
@pytest.mark.parametrize("name", FAULTS)
def test_planted_fault_is_caught(name):
    path, right, wrong, complaint = FAULTS[name]
    source = (ROOT / path).read_text()
    assert source.count(right) == 1, f"{path} has changed: plant this fault anew"
    program = f"{PLAIN}/planted/{name}"
    (ROOT / program).parent.mkdir(exist_ok=True)
    (ROOT / f"{program}.c").write_text(source.replace(right, wrong))
    subprocess.run(["make", "-s", program], cwd=ROOT, check=True)
    run = simulate(program, 1, 20)
    assert run.returncode == 1
    assert complaint in run.stdout.splitlines()[-1]
