"""Cells served through SCTP worker processes."""

import os
import re
import signal
from pathlib import Path

import pytest

from harness.asn1 import hnbap

CELLS = 24  # all on one of two workers once in eight million runs


def workers(site):
    """The newest process of each, by its number."""
    found = re.findall(r"SCTP worker (\d+) is process (\d+)", site.gateway.log)
    return {int(number): int(pid) for number, pid in found}


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


@pytest.mark.parametrize(
    ("sections", "count"),
    [
        ({"iurh": {"proxy": True}}, 0),
        ({"limits": {"cells": 60_000}}, 2),
        ({"limits": {"cells": 60_000}, "sctp": {"workers": 3}}, 3),
    ],
)
def test_the_number_of_workers_follows_the_limit_of_cells(start, sections, count):
    site = start(**sections)
    site.connect().check()
    assert len(workers(site)) == count


@pytest.mark.parametrize("transport", ["raw", "udp"])
def test_a_connection_is_relayed_through_a_worker(start, transport):
    site = start(transport=transport, sctp={"workers": 2})
    connection = site.connect()
    connection.check()
    connection.release()
    site.gateway.expect_idle(cells=1)


def test_a_killed_worker_costs_only_its_own_cells_and_is_replaced(start):
    site = start(sctp={"workers": 2})
    cells = [site.cell() for _ in range(CELLS)]
    before, link = workers(site), site.link.association

    with site.gateway.counting("sctp_worker_failures"):
        os.kill(before[1], signal.SIGKILL)
    left = site.gateway.show("status")["cells"]
    assert 0 < left < CELLS

    def survivors():
        return [cell for cell in cells if cell.association.established]

    site.loop.wait(lambda: len(survivors()) == left, "the lost cells to get an ABORT")
    for cell in survivors():
        site.connect(cell.register_ue()).check()
    assert site.link.association is link

    site.loop.wait(lambda: workers(site)[1] != before[1], "a new worker")
    assert workers(site)[2] == before[2]
    for _ in range(CELLS):
        site.cell()
    os.kill(before[2], signal.SIGKILL)
    site.gateway.expect_log("SCTP worker 2 ended by signal 9")
    assert 0 < site.gateway.show("status")["cells"] < CELLS


def test_the_core_is_served_while_the_only_worker_is_stopped(start):
    site = start(sctp={"workers": 1})
    cell = site.cell()
    os.kill(workers(site)[1], signal.SIGSTOP)
    site.link.round_trip()
    os.kill(workers(site)[1], signal.SIGCONT)
    cell.register_ue()


def test_workers_end_with_a_daemon_that_is_killed(start):
    site = start(sctp={"workers": 1})
    site.cell()
    os.kill(workers(site)[1], signal.SIGSTOP)
    site.gateway.kill()
    site.loop.wait(lambda: has_ended(workers(site)[1]), "the worker to end")


def test_a_signal_to_the_workers_leaves_the_daemon_to_stop_in_order(start):
    site = start(sctp={"workers": 1})
    cell = site.cell()
    os.kill(workers(site)[1], signal.SIGTERM)
    cell.register_ue()
    site.gateway.stop()
    cell.association.expect_closed()
    assert has_ended(workers(site)[1])


def test_a_cell_that_restarts_its_association_starts_afresh(start):
    site = start(sctp={"workers": 1})
    cell = site.cell()
    cell.register_ue()
    cell.association.restart()
    site.gateway.expect_status(cells=0, ues=0)
    cell.register()
    site.connect(cell.register_ue()).check()


@pytest.mark.parametrize("size", [16_385, 400_000])
def test_an_oversize_message_is_a_counted_drop(start, size):
    site = start(sctp={"workers": 1})
    cell = site.cell()
    with site.gateway.counting("sctp_oversize_messages"):
        cell.send(bytes(size), hnbap)
        cell.register_ue()


def test_a_worker_that_takes_no_orders_is_replaced(start):
    site = start(sctp={"workers": 1})
    cell, stuck = site.cell(), workers(site)[1]
    os.kill(stuck, signal.SIGSTOP)
    cell.send(cell.register_request())
    site.loop.wait(lambda: workers(site)[1] != stuck, "a new worker", timeout=90)
    site.gateway.expect_log("SCTP worker 1 is stuck")
    cell.association.expect_closed()
    site.connect().check()
