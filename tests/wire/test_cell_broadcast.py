"""SABP between a broadcast centre and the cells (TS 25.419)."""

import socket

import pytest

from harness import centre as cbc
from harness.asn1 import sabp, unknown_extension, unknown_ie
from harness.centre import (
    KILL,
    LOAD,
    NOT_OPERATIONAL,
    RESET,
    SABP_PORT,
    STATUS,
    UNKNOWN_AREA,
    WRITE,
    Centre,
    area,
    failure,
    restart,
)
from harness.tcp import Listener

LISTEN = {"listen": f"198.18.2.1:{SABP_PORT}"}
PATIENT = {"broadcast_answer": "1min"}
BROADCAST_LAC_INDICATOR = 33


@pytest.fixture
def site(start):
    return start(cell_broadcast=LISTEN | {"broadcast_lac": 0x1234}, timers=PATIENT)


@pytest.fixture
def centre(site):
    return Centre(site).check()


def cells_in(site, *sacs):
    return [site.cell(sac=999, Service_Area_For_Broadcast=sac) for sac in sacs]


def answer(cell, request, response):
    cell.expect(request)
    cell.send(response)


def test_each_request_is_split_and_its_answers_are_merged(site, centre):
    first, second, bystander = cells_in(site, 1, 2, 3)
    for procedure in (WRITE, KILL, STATUS, LOAD, RESET):
        centre.send(procedure.ask(2, 1))
        answer(first, procedure.ask(1), procedure.answer({1: 11}))
        answer(second, procedure.ask(2), procedure.answer({2: 22}))
        centre.expect(procedure.answer({2: 22, 1: 11}))

        centre.send(procedure.ask(1, 7, 2, 1))
        answer(first, procedure.ask(1), procedure.answer({1: 5}))
        answer(second, procedure.ask(2), procedure.answer(failed={2: cbc.MEMORY_EXCEEDED}))
        centre.expect(procedure.answer({1: 5}, {7: UNKNOWN_AREA, 2: cbc.MEMORY_EXCEEDED}))
    first.expect_nothing()
    bystander.expect_nothing()
    counters = site.gateway.show("counters")
    assert (counters["sabp_to_cells"], counters["sabp_areas_done"]) == (20, 15)
    site.gateway.expect_shown("broadcast", enabled=True, areas=3, requests=0, awaited_cells=0)


def test_a_replacement_reaches_the_cell_with_every_other_bit(site, centre):
    first, second = cells_in(site, 1, 2)
    ies = {
        "Old_Serial_Number": 0x3000,
        "Category": "high-priority",
        "Broadcast_Message_Content": ((1 << 9968) // 3, 9968),
        "WarningSecurityInfo": bytes(range(50)),
        "extra": [unknown_ie(99, b"later"), unknown_extension(98, b"still later")],
    }
    centre.send(WRITE.ask(1, 2, **ies))
    answer(first, WRITE.ask(1, **ies), WRITE.answer({1: (0, "unknown")}))
    answer(second, WRITE.ask(2, **ies), WRITE.answer({2: (65535, "overflow")}))
    centre.expect(WRITE.answer({1: (0, "unknown"), 2: (65535, "overflow")}))


def test_the_area_of_a_cell_follows_from_its_registration(site, centre):
    asks = [unknown_extension(BROADCAST_LAC_INDICATOR, b"\0")]
    owners = [
        (site.cell(lac=5, sac=6), area(6, lac=5)),
        (site.cell(lac=5, sac=7, Service_Area_For_Broadcast=8), area(8, lac=5)),
        (site.cell(lac=5, Service_Area_For_Broadcast=9, extra=asks), area(9, lac=0x1234)),
    ]
    nobodys = [area(7, lac=5), area(9, lac=5), area(8, lac=0x1234), area(6, 5, "001-001")]
    centre.send(sabp.Reset(Service_Areas_List=nobodys))
    failed = centre.expect(sabp.Reset_Failure).Failure_List
    assert [item["cause"] for item in failed] == [UNKNOWN_AREA] * len(nobodys)
    centre.send(sabp.Reset(Service_Areas_List=[own for _, own in owners]))
    for cell, own in owners:
        cell.expect(sabp.Reset, Service_Areas_List=[own])


def test_a_silent_cell_is_in_the_failure_list(start):
    site = start(cell_broadcast=LISTEN, timers={"broadcast_answer": "100ms"})
    centre, (silent,) = Centre(site), cells_in(site, 1)
    centre.send(WRITE.ask(1, 2))
    silent.expect(WRITE.ask(1))
    centre.expect(WRITE.answer(failed={1: NOT_OPERATIONAL, 2: UNKNOWN_AREA}))
    with site.gateway.counting("sabp_cell_errors"):
        silent.send(WRITE.answer({1: 0}))
    centre.check()


def test_cells_that_share_an_area_are_answered_for_as_one(site, centre):
    first, second = cells_in(site, 1, 1)
    in_use = {"failed": {1: cbc.REFERENCE_IN_USE}}
    full = {"failed": {1: cbc.MEMORY_EXCEEDED}}
    for procedure, one, other, merged in [
        (STATUS, {"done": {1: 9}}, {"done": {1: 4}}, {"done": {1: 4}}),
        (WRITE, {"done": {1: 0}}, full, full),
        (WRITE, in_use, {"done": {1: 0}}, {"done": {1: 0}}),
        (WRITE, in_use, in_use, in_use),
        (WRITE, in_use, full, full),
    ]:
        centre.send(procedure.ask(1))
        answer(first, procedure.ask(1), procedure.answer(**one))
        answer(second, procedure.ask(1), procedure.answer(**other))
        centre.expect(procedure.answer(**merged))

    first.send(failure(1))
    first.round_trip()
    centre.check()
    second.send(failure(1))
    centre.expect(failure(1))


def test_requests_overlap_and_each_answer_finds_its_own(site, centre):
    (cell,) = cells_in(site, 1)
    other = {"New_Serial_Number": 0x3011}
    requests = [WRITE.ask(1), WRITE.ask(1, **other), KILL.ask(1), LOAD.ask(1)]
    centre.send(b"".join(map(bytes, requests)))
    for request in requests:
        cell.expect(request)
    for response in (
        LOAD.answer({1: 4}),
        WRITE.answer({1: 2}, **other),
        KILL.answer({1: 3}),
        WRITE.answer({1: 1}),
    ):
        cell.send(response)
        centre.expect(response)


def test_a_cell_speaks_only_for_its_own_area(site, centre):
    honest, liar = cells_in(site, 1, 2)
    with site.gateway.counting("sabp_foreign_areas", 4):
        centre.send(WRITE.ask(1, 2))
        answer(liar, WRITE.ask(2), WRITE.answer({2: 0}, {1: cbc.MEMORY_EXCEEDED}))
        answer(honest, WRITE.ask(1), WRITE.answer({1: 0}))
        centre.expect(WRITE.answer({1: 0, 2: 0}))

        centre.send(KILL.ask(2))
        answer(liar, KILL.ask(2), KILL.answer({1: 0}))
        centre.expect(KILL.answer(failed={2: cbc.UNSPECIFIED}))

        liar.send(failure(1))
        liar.send(restart(1, 2, 3))
        centre.expect(restart(2))
    with site.gateway.counting("sabp_cell_errors", 3):
        liar.send(WRITE.ask(1))
        liar.send(b"\x20\x00", sabp)
        site.cell(register=False).send(restart(1))
    honest.expect_nothing()
    centre.check()


def test_the_error_indication_of_a_cell_fails_its_area(site, centre):
    (cell,) = cells_in(site, 1)
    centre.send(WRITE.ask(1))
    answer(cell, WRITE.ask(1), sabp.Error_Indication(Cause=cbc.ABSTRACT_NOTIFY))
    about_kill = {"procedureCode": sabp.Kill.code}
    cell.send(sabp.Error_Indication(Cause=1, Criticality_Diagnostics=about_kill))
    cell.send(sabp.Error_Indication(Message_Identifier=cbc.EARTHQUAKE, Cause=4))
    centre.expect(WRITE.answer(failed={1: 4}))
    centre.check()


def test_restart_and_failure_are_relayed_as_they_are(site, centre):
    (cell,) = cells_in(site, 1)
    for report in (
        restart(1, recovery=None),
        failure(1),
        restart(1, recovery="data-available", extra=[unknown_ie(99, b"later")]),
    ):
        cell.send(report)
        centre.expect(report)


def test_a_flood_of_reports_is_summed_up(site, centre):
    (cell,) = cells_in(site, 1)
    flood = failure(1)
    for _ in range(300):
        cell.send(flood)
    cell.send(restart(1))
    relayed = 0
    while centre.receive().kind is not sabp.Restart:
        relayed += 1
    assert relayed < 300


def test_a_cell_that_vanishes_is_reported_and_so_is_its_return(start):
    impatient = {"heartbeat_interval": "100ms", "rto_max": "200ms", "max_retransmissions": 10}
    site = start(cell_broadcast=LISTEN, timers=PATIENT, sctp=impatient)
    centre, (cell,) = Centre(site), cells_in(site, 1)
    centre.send(WRITE.ask(1))
    cell.expect(WRITE.ask(1))
    cell.association.vanish()
    news = {bytes(centre.receive()) for _ in range(2)}
    assert news == {bytes(WRITE.answer(failed={1: NOT_OPERATIONAL})), bytes(failure(1))}

    centre.send(KILL.ask(1))
    centre.expect(KILL.answer(failed={1: NOT_OPERATIONAL}))
    cells_in(site, 1)
    centre.expect(restart(1))


def test_the_gateway_dials_and_holds_reports_until_it_gets_through(start):
    site = start(
        cell_broadcast={"connect": f"198.18.2.30:{SABP_PORT}"},
        timers=PATIENT | {"broadcast_redial": "100ms"},
    )
    gone, back, shared, sharer = cells_in(site, 1, 2, 3, 3)
    back.send(failure(2))
    back.send(restart(2))
    gone.association.abort()
    sharer.association.abort()
    site.gateway.expect_status(cells=2)
    site.gateway.expect_shown("broadcast", unreported_areas=2, abandoned_areas=1, centres=[])

    listener = Listener(site.network.core, "198.18.2.30", SABP_PORT)
    centre = Centre(site, listener.accept())
    centre.expect(failure(1))
    centre.expect(restart(2))
    centre.send(WRITE.ask(3))
    centre.close()
    shared.expect(WRITE.ask(3))
    shared.send(WRITE.answer({3: 0}))
    Centre(site, listener.accept()).check()
    assert [each["role"] for each in site.gateway.show("broadcast")["centres"]] == ["connect"]


def test_answers_go_back_on_their_connection_and_reports_to_each_centre(start):
    allowed = ["fd18:2::30", "fd18:2::31"]
    site = start(
        core_ip=6, cell_broadcast={"listen": "[fd18:2::1]:3452", "allow": allowed}, timers=PATIENT
    )
    older, newer, other = Centre(site).check(), Centre(site).check(), Centre(site, host=31).check()
    with site.gateway.counting("sabp_connections_refused"):
        Centre(site, host=32).expect_closed()
    (cell,) = cells_in(site, 1)
    cell.send(restart(1))
    newer.expect(restart(1))
    other.expect(restart(1))

    older.send(KILL.ask(1))
    older.socket.shutdown(socket.SHUT_WR)
    answer(cell, KILL.ask(1), KILL.answer({1: 3}))
    older.expect(KILL.answer({1: 3}))
    older.expect_closed()
    newer.check()


def test_the_stream_may_be_cut_at_every_place(site, centre):
    (cell,) = cells_in(site, 1)
    # Their lengths are of two octets, of one from 0x40 on, and of one below that.
    requests = [(WRITE, [7]), (RESET, range(10, 20)), (LOAD, [8])]
    stream = b"".join(bytes(procedure.ask(*sacs)) for procedure, sacs in requests)
    answers = [
        procedure.answer(failed=dict.fromkeys(sacs, UNKNOWN_AREA)) for procedure, sacs in requests
    ]
    centre.take = centre.inbox.append
    for cut in range(1, len(stream)):
        centre.send(stream[:cut])
        cell.round_trip()  # so the gateway has read that much
        centre.send(stream[cut:])
        for response in answers:
            centre.expect(response)


@pytest.mark.parametrize("count", [2400, 9362], ids=["one fragment", "exactly 64K"])
def test_a_long_list_travels_in_fragments(site, centre, monkeypatch, count):
    first, last = cells_in(site, 1, count)
    # pycrate writes fragments well, but loses its place when it reads what follows them.
    centre.take = centre.inbox.append
    with monkeypatch.context() as patch:
        patch.setattr(sabp, "decode", bytes)
        request = WRITE.ask(*range(1, count + 1))
        merged = WRITE.answer({1: 0, count: 0}, dict.fromkeys(range(2, count), UNKNOWN_AREA))
    centre.send(request)
    answer(first, WRITE.ask(1), WRITE.answer({1: 0}))
    answer(last, WRITE.ask(count), WRITE.answer({count: 0}))
    centre.expect(merged)


def test_one_request_too_many_fails(start):
    site = start(cell_broadcast=LISTEN, timers=PATIENT, limits={"broadcast_requests": 1})
    centre, (cell,) = Centre(site), cells_in(site, 1)
    centre.send(bytes(WRITE.ask(1)) + bytes(KILL.ask(1)))
    centre.expect(KILL.answer(failed={1: cbc.CAPACITY_EXCEEDED}))
    answer(cell, WRITE.ask(1), WRITE.answer({1: 0}))
    centre.expect(WRITE.answer({1: 0}))


def diagnosed(message):
    return [
        (item["iE-ID"], item["iE-Extensions"][0]["extensionValue"][1])
        for item in message.Criticality_Diagnostics["iEsCriticalityDiagnostics"]
    ]


def test_faulty_requests_follow_the_error_rules(site, centre):
    (cell,) = cells_in(site, 1)

    centre.send(WRITE.ask(1, Repetition_Period=None, extra=[unknown_ie(99, b"x", "reject")]))
    refusal = centre.expect(sabp.Write_Replace_Failure, New_Serial_Number=cbc.SERIAL)
    assert [item["cause"] for item in refusal.Failure_List] == [cbc.ABSTRACT_REJECT]
    assert diagnosed(refusal) == [(99, "not-understood"), (13, "missing")]

    centre.send(sabp.edit(KILL.ask(1), lambda body: body["protocolIEs"].reverse()))
    centre.expect(KILL.answer(failed={1: cbc.FALSELY_CONSTRUCTED}))

    centre.send(KILL.ask(Service_Areas_List=None))
    indication = centre.expect(
        sabp.Error_Indication,
        Message_Identifier=cbc.EARTHQUAKE,
        Serial_Number=cbc.SERIAL,
        Cause=cbc.ABSTRACT_REJECT,
    )
    assert diagnosed(indication) == [(15, "missing")]

    centre.send(sabp.procedure(99, "reject"))
    indication = centre.expect(sabp.Error_Indication, Cause=cbc.ABSTRACT_REJECT)
    assert indication.Criticality_Diagnostics["procedureCode"] == 99

    one_area = bytes(LOAD.ask(1))
    centre.send(one_area[:-8] + b"\x01" + one_area[-7:])  # claims to have two
    centre.expect(sabp.Error_Indication, Cause=cbc.TRANSFER_SYNTAX)

    for unanswered in (sabp.procedure(99, "ignore"), sabp.Error_Indication(Cause=1), restart(1)):
        centre.send(unanswered)
    notify = {"extra": [unknown_ie(99, b"x", "notify")]}
    centre.send(LOAD.ask(1, **notify))
    answer(cell, LOAD.ask(1, **notify), LOAD.answer({1: 100}))
    assert diagnosed(centre.expect(sabp.Load_Query_Complete)) == [(99, "not-understood")]


def test_a_stream_that_cannot_be_followed_is_closed(site, centre):
    endless = b"\0\0\0" + (b"\xc4" + bytes(65536)) * 15 + b"\xc4"
    for garbage in (b"GET / HTTP/1.1\r\n", b"\0\0\0\xc5", endless):
        stranger = Centre(site, host=31)
        stranger.send(garbage)
        stranger.expect(sabp.Error_Indication, Cause=cbc.TRANSFER_SYNTAX)
        stranger.expect_closed()
    centre.check()


def test_it_is_off_until_it_is_configured(start):
    site = start()
    with site.gateway.counting("unknown_protocol"):
        site.cell().send(restart(1))
    site.gateway.expect_shown("broadcast", enabled=False, areas=0)
    site.gateway.expect_shown("policy", enabled=False, pcrf=None)
    with open(f"/proc/{site.gateway.process.pid}/maps") as maps:
        assert "libfdcore" not in maps.read()
