"""The gateway's own overload: what it turns away, whom it tells, and what it keeps."""

import contextlib

import pytest

from harness import rab, values
from harness.asn1 import hnbap, ranap
from harness.hnbap_values import radio
from sim.testbed.sctp_packets import HEARTBEAT, chunk, packet

PROCESSING_OVERLOAD = ("misc", "processing-overload")
UNPOLICED = {"cell_messages_per_second": 0}
BACKLOG = 5000  # packets: far more than a burst, and more than a millisecond of work


@contextlib.contextmanager
def behind(site):
    """What is sent in the block reaches the daemon in the midst of a backlog on both sides."""

    def pile_up(count):
        for association in (site.loop.cells[0].association, site.link.association):
            ports = association.local_port, association.port
            ignored = packet(*ports, association.peer_tag ^ 1, chunk(HEARTBEAT))
            for _ in range(count):
                association.stack.transmit(ignored, association.address)

    site.loop.settle()
    with site.gateway.stopped():
        pile_up(BACKLOG)
        yield
        pile_up(BACKLOG // 10)


@pytest.fixture
def site(start):
    timers = {"overload_lag": "1ms", "overload_ignore": "10min"}
    return start(transport="raw", timers=timers, limits=UNPOLICED)


def test_new_connections_are_refused_and_their_cell_is_told_once(site):
    call, cell = site.call(), site.cell()
    ues = [cell.register_ue(), cell.register_ue()]
    message = values.direct_transfer()
    with behind(site):
        refused = [ue.connect() for ue in ues]
        call.iuh.send(message)
    assert [iuh.expect_disconnect().Cause for iuh in refused] == [PROCESSING_OVERLOAD] * 2
    assert cell.expect(ranap.Overload).GlobalRNC_ID is None
    cell.expect_nothing()
    call.iu.expect(message)
    site.msc.requests.expect_nothing()
    site.gateway.expect_shown("counters", connects_shed=2, overloads_sent=1)
    site.gateway.expect_log("overloaded, and turning new work away")

    def gets_through():
        iuh = ues[0].connect()
        site.loop.settle()
        return not iuh.inbox

    site.loop.wait(gets_through, "the gateway to let work in again")
    site.msc.accept()
    call.check()


@pytest.mark.parametrize("kind", ["emergency", "emergency in NAS", "paged", "second domain"])
def test_what_cannot_wait_goes_through(site, kind):
    cell = site.cell()
    ue, witness = cell.register_ue(), site.cell().register_ue()
    options = {}
    if kind == "emergency":
        options = {"emergency": True}
    elif kind == "emergency in NAS":
        options = {"nas": values.cm_service_request(ue.imsi, emergency=True)}
    elif kind == "paged":
        site.msc.send(values.paging(ue.imsi))
        cell.expect(ranap.Paging)
        options = {"nas": values.paging_response(ue.imsi)}
    else:
        site.connect(ue, values.PS)
    with behind(site):
        urgent, ordinary = ue.connect(**options), witness.connect()
    ordinary.expect_disconnect()
    site.accept(urgent)
    urgent.expect_nothing()


def test_pages_are_dropped_but_for_an_emergency_caller_and_the_node_is_told(site):
    cell = site.cell()
    ue, caller = cell.register_ue(), cell.register_ue(cause="emergency-call")
    call_back = values.paging(caller.imsi)
    with behind(site):
        for page in (values.paging(ue.imsi), call_back, values.paging(ue.imsi)):
            site.msc.send(page)
    cell.expect(call_back)
    site.msc.expect(ranap.Overload, GlobalRNC_ID=values.global_rnc_id())
    site.gateway.expect_shown("counters", pagings=3, pagings_shed=2, overloads_sent=1)
    cell.expect_nothing()


def test_cells_back_off_only_once_calls_are_being_refused(site):
    ue, early, late = site.cell().register_ue(), site.cell(False), site.cell(False)
    with behind(site):
        early.send(early.register_request())
        ue.connect()
        late.send(late.register_request())
    early.expect(hnbap.HNBRegisterAccept)
    assert 30 <= late.expect(hnbap.HNBRegisterReject, Cause=radio("overload")).BackoffTimer <= 60


def test_a_core_that_is_slow_to_read_makes_the_gateway_refuse_new_work(site):
    call, ue = site.connect(), site.cell().register_ue()
    link, message = site.link.association, values.direct_transfer()
    link.stall()
    with site.gateway.rising(lambda: site.gateway.show("counters")["ranap_to_core"], 1200, "them"):
        for _ in range(1200):
            call.iuh.send(message)

    def is_refused():
        for _ in range(40):
            link.stall()  # each is a sign of life
        iuh = ue.connect()
        ue.cell.round_trip()
        return iuh.inbox

    assert site.loop.wait(is_refused, "a refusal")[0].Cause == PROCESSING_OVERLOAD


def test_media_that_software_cannot_keep_up_with_makes_it_refuse_new_work(start):
    site = start(
        backend="software",
        transport="raw",
        timers={"overload_lag": "1ms"},
        user_plane={"first_port": 20000, "last_port": 20511},
        limits={"bearers_per_connection": 256},
    )
    hog, ue = site.connect(), site.cell().register_ue()
    end = hog.bearer().core.transport
    hog.iu.send(rab.request([rab.setup_item(number, end) for number in range(1, 200)]))
    hog.iuh.expect(ranap.RAB_AssignmentRequest)
    sender = site.loop.cleanup.enter_context(site.network.access.socket(hog.cell.address, 0))

    def is_refused():
        with site.gateway.stopped():
            for port in [*range(20000, 20400)] * 60:
                sender.sendto(b"noise", (site.access_address, port))
        for _ in range(20):
            iuh = ue.connect()
            ue.cell.round_trip()
            if iuh.inbox:
                break
        return iuh.inbox

    assert site.loop.wait(is_refused, "a refusal", timeout=60)[0].Cause == PROCESSING_OVERLOAD


def test_nothing_is_refused_if_that_is_turned_off(start):
    site = start(transport="raw", timers={"overload_lag": "0ms"}, limits=UNPOLICED)
    ue = site.cell().register_ue()
    with behind(site):
        iuh = ue.connect()
    site.accept(iuh)
    assert site.gateway.show("counters")["connects_shed"] == 0


def test_emergencies_have_connections_beyond_the_limit(start):
    site = start(limits={"connections": 1, "emergency_reserve": 1})
    cell = site.cell()
    ordinary, first, second = (cell.register_ue() for _ in range(3))
    call = site.call()
    assert ordinary.connect().expect_disconnect().Cause == PROCESSING_OVERLOAD
    cell.expect(ranap.Overload)
    assert "overloaded" in [alarm["alarm"] for alarm in site.gateway.show("alarms")]
    site.call(first, emergency=True).check()
    second.connect(emergency=True).expect_disconnect()
    call.check()


@pytest.mark.parametrize("limit", ["ues", "ues_per_cell"])
def test_emergencies_have_contexts_beyond_the_limit(start, limit):
    site = start(limits={limit: 1, "emergency_reserve": 1})
    call = site.call()
    cell = call.cell

    def expect_reject(cause):
        cell.send(cell.ue_register_request("001019999999999", cause))
        cell.expect(hnbap.UERegisterReject, Cause=radio("overload"))

    expect_reject("normal")
    site.call(cell.register_ue(cause="emergency-call"), emergency=True).check()
    expect_reject("emergency-call")
    call.check()


def test_the_last_ports_are_kept_for_emergencies(start):
    site = start(
        user_plane={"first_port": 20000, "last_port": 20199},
        limits={"bearers_per_connection": 256},
    )
    hog = site.connect()
    end = hog.bearer().core.transport
    hog.iu.send(rab.request([rab.setup_item(number, end) for number in range(1, 100)]))
    hog.iuh.expect(ranap.RAB_AssignmentRequest)
    ordinary = site.connect()
    ordinary.iu.send(rab.request([rab.setup_item(1, end)]))
    assert rab.ids(ordinary.iu.expect(ranap.RAB_AssignmentResponse).RAB_FailedList) == [1]
    site.call(emergency=True).check()


def test_cells_that_have_been_told_to_back_off_make_way_for_the_next_to_be_told(start):
    site = start(limits={"cells": 1, "spare_associations": 1})
    call, waiting = site.call(), None
    for _ in range(4):
        cell = site.cell(register=False)
        cell.send(cell.register_request())
        assert cell.expect(hnbap.HNBRegisterReject, Cause=radio("overload")).BackoffTimer >= 30
        if waiting:
            waiting.association.expect_closed()
        waiting = cell
    call.check()
