"""hnbgw-sim load."""

import json

import pytest

from harness.network import access_address, core_address

PHASES = ["calls", "messages", "pages", "ue-registrations", "hnb-registrations", "storm", "calls"]


@pytest.mark.parametrize("workers", [0, 2])
def test_every_phase_passes_and_brings_what_it_needs(bench, workers):
    running = bench(sctp={"workers": workers})
    sizes = ["--cells=50", "--handsets=200", "--operations=100", "--hold-time=50"]
    results = running.sim("load", *sizes, *PHASES)
    assert [(result["flow"], result["done"]) for result in results] == [
        ("cells", 50),
        ("handsets", 200),
        ("calls", 100),
        ("connections", 50),
        ("messages", 100),
        ("pages", 100),
        ("ue-registrations", 100),
        ("hnb-registrations", 100),
        ("storm", 50),
        ("handsets", 200),
        ("calls", 100),
    ]
    for result in results:
        times = result["latency_microseconds"]
        assert 0 < times["median"] <= times["p90"] <= times["p99"] <= times["max"]
    assert running.gateway.show("counters")["pages_sent"] > 100
    running.gateway.expect_idle(cells=0, ues=0)


def test_phases_come_from_the_standard_input_and_show_progress(bench, tmp_path):
    running = bench()
    command = running.command("load", "--idle-time=1", "-")
    (tmp_path / "phases").write_bytes(b"idle\r\n\nnonsense")
    with (tmp_path / "phases").open() as phases:
        result = running.loop.run(command, stdin=phases)
    assert [json.loads(line)["flow"] for line in result.stdout.splitlines()] == ["cells", "idle"]
    assert "2 cells and 0 calls up" in result.stderr
    assert "there is no phase 'nonsense'" in result.stderr
    assert result.returncode == 1


def test_cells_that_are_rejected_are_counted_and_fail_the_run(bench):
    [result] = bench(limits={"cells": 3}).sim("load", "--cells=5", status=1)
    assert (result["done"], result["failed"], result["passed"]) == (3, 2, False)
    assert "overload" in result["error"]


@pytest.mark.parametrize("backend", ["software", "xdp"])
def test_calls_spread_over_a_pool_of_addresses_until_it_is_full(bench, backend):
    hosts = (1, 3, 4)
    running = bench(
        access={"addresses": [access_address(host) for host in hosts]},
        core={"addresses": [core_address(host) for host in hosts]},
        user_plane={"backend": backend, "first_port": 10000, "last_port": 10019},
    )
    command = running.command("load", "--handsets=31", "--operations=31", "--hold-time=86400000")
    simulator = running.start(command)
    running.gateway.expect_status(bearers=30, legs=60, connections=30, ues=31)
    running.gateway.expect_shown("counters", bearers_refused=1)
    simulator.terminate()


def test_what_a_full_gateway_sheds_is_counted_and_emergencies_are_not_among_it(bench):
    running = bench(limits={"connections": 5})
    sizes = ["--handsets=60", "--operations=60", "--incoming=0", "--emergency=30"]
    calls = running.sim("load", *sizes, "--overload", "calls")[-1]
    assert calls["shed"] == running.gateway.show("counters")["connects_no_room"] > 0
    assert calls["done"] + calls["shed"] == 60
    assert calls["done"] >= calls["emergencies"] > 5


def test_cells_that_are_told_to_back_off_are_counted_as_shed(bench):
    running = bench(limits={"cells": 3, "spare_associations": 1})
    [result] = running.sim("load", "--cells=15", "--window=1", "--overload", "cells")
    assert (result["done"], result["shed"]) == (3, 12)
