"""Fixed broadband policy over S15 (TS 25.467 5.12)."""

import pytest

from harness import rab, relocation, values
from harness.asn1 import hnbap, ranap
from harness.daemon import BIN
from harness.hidden import HIDING, Hidden
from harness.hnbap_values import ip_address
from harness.pcrf import ADDRESS as PCRF_ADDRESS
from harness.pcrf import (
    DELETION,
    INITIAL,
    MODIFICATION,
    REJECTED,
    S15,
    SETTINGS,
    TERMINATION,
    TOO_BUSY,
    UNKNOWN_SESSION,
    UPDATE,
    VENDOR,
    Pcrf,
    address,
)
from harness.pcrf import PORT as PCRF_PORT
from harness.tcp import Listener
from harness.values import CS, PS, items_of

PATIENT = {"policy_answer": "30s", "leg_setup": "1min", "policy_retry": "100ms"}
SPEECH_QOS = {
    "qci": 1,
    "max_uplink": 12200,
    "max_downlink": 12200,
    "guaranteed_uplink": 12200,
    "guaranteed_downlink": 12200,
    "arp": {"priority": 15, "cannot_pre_empt": 1, "cannot_be_pre_empted": 0},
}
VIDEO = {
    "rAB-Parameters": rab.SPEECH["rAB-Parameters"]
    | {
        "rAB-AsymmetryIndicator": "asymmetric-bidirectional",
        "maxBitrate": [64000, 32000],
        "guaranteedBitRate": [48000, 16000],
        "sourceStatisticsDescriptor": "unknown",
        "allocationOrRetentionPriority": {
            "priorityLevel": 3,
            "pre-emptionCapability": "may-trigger-pre-emption",
            "pre-emptionVulnerability": "not-pre-emptable",
            "queuingAllowed": "queueing-allowed",
        },
    }
}
VIDEO_QOS = {
    "qci": 2,
    "max_uplink": 32000,
    "max_downlink": 64000,
    "guaranteed_uplink": 16000,
    "guaranteed_downlink": 48000,
    "arp": {"priority": 3, "cannot_pre_empt": 0, "cannot_be_pre_empted": 1},
}


@pytest.fixture
def start_with_pcrf(prepare):
    def start(timers=None, when_unavailable=None, **sections):
        settings = SETTINGS | {"when_unavailable": when_unavailable}
        site = prepare(broadband_policy=settings, timers=PATIENT | (timers or {}), **sections)
        listener = Listener(site.network.core, PCRF_ADDRESS, PCRF_PORT)
        site.start()
        return site, Pcrf(site, listener)

    return start


def tunnelled_cell(site, outer="203.0.113.5", port=None):
    tunnel = {"iP-Address": ip_address(outer)}
    if port:
        tunnel["uDP-Port-Number"] = port.to_bytes(2, "big")
    return site.cell(Tunnel_Information=tunnel)


def cell_with_session(site, pcrf):
    return tunnelled_cell(site), pcrf.grant(INITIAL).session


def ask_for_speech(site, cell, **options):
    """The MSC asks for RAB 1 on a new connection."""
    call = site.connect(cell.register_ue(), **options)
    call.bearers[1] = call.bearer()
    call.iu.send(rab.request([rab.setup_item(1, call.bearers[1].core.transport)]))
    return call


def expect_set_up(call):
    bearer = call.bearers[1]
    bearer.cell.remote = rab.transports(call.iuh.expect(ranap.RAB_AssignmentRequest))[1]
    call.respond(bearer)
    call.check()
    return call


def expect_failed(call):
    call.iu.expect(rab.response(failed=[1]))
    call.iuh.expect_nothing()


def granted_call(site, pcrf, cell):
    call = ask_for_speech(site, cell)
    request = pcrf.grant(UPDATE, qos=SPEECH_QOS, operation=None)
    return expect_set_up(call), request.bearer


def test_a_cell_with_a_tunnel_has_a_session_while_it_is_registered(start_with_pcrf):
    site, pcrf = start_with_pcrf()
    assert pcrf.capabilities.vendor_application == {"vendor": VENDOR, "application": S15}
    site.call().check()  # at a cell without a tunnel

    natted = tunnelled_cell(site, port=4500)
    first = pcrf.grant(INITIAL, number=0, tunnel_address=address("203.0.113.5"), tunnel_port=4500)
    site.call(natted.register_ue(), PS).check()
    direct = tunnelled_cell(site, "2001:db8::5")
    second = pcrf.grant(INITIAL, tunnel_address=address("2001:db8::5"), tunnel_port=None)
    assert first.session != second.session
    site.gateway.expect_shown("policy", enabled=True, cells=2, sessions=2, bearers=0, requests=0)

    natted.association.abort()
    pcrf.grant(TERMINATION, session=first.session, number=1)
    direct.register()
    asked = {request.type: request for request in (pcrf.answer(pcrf.receive()) for _ in range(2))}
    assert asked[TERMINATION].session == second.session != asked[INITIAL].session
    site.gateway.expect_shown("policy", cells=1, sessions=1, requests=0)


@pytest.mark.parametrize("backend", ["software", "direct"])
def test_a_rab_request_waits_for_the_pcrf_and_nothing_else_does(start_with_pcrf, backend):
    site, pcrf = start_with_pcrf(backend=backend)
    cell, session = cell_with_session(site, pcrf)
    other = site.connect(cell.register_ue())
    call = ask_for_speech(site, cell)
    request = pcrf.expect_request(UPDATE, session=session, number=1, qos=SPEECH_QOS, operation=None)
    call.iu.send(values.direct_transfer())
    other.check()
    call.iuh.expect_nothing()

    for octet in bytes(pcrf.answer_to(request)):
        pcrf.send(bytes([octet]))
    call.iuh.expect(ranap.RAB_AssignmentRequest)
    call.iuh.expect(values.direct_transfer())
    site.gateway.expect_shown("policy", bearers=1)
    call.release()
    pcrf.grant(UPDATE, number=2, bearer=request.bearer, operation=DELETION, qos=None)
    site.gateway.expect_shown("policy", bearers=0, requests=0)


def test_a_refused_rab_fails_and_leaves_nothing_behind(start_with_pcrf):
    site, pcrf = start_with_pcrf()
    cell, _ = cell_with_session(site, pcrf)
    experimental = {"vendor": VENDOR, "experimental_code": 5143}
    for refusal in ({"result": REJECTED}, {"result": None, "experimental": experimental}):
        call = ask_for_speech(site, cell)
        pcrf.answer(pcrf.expect_request(UPDATE, operation=None), **refusal)
        expect_failed(call)
    site.gateway.expect_status(bearers=0, legs=0)
    assert site.gateway.show("counters")["s15_bearers_refused"] == 2
    shown = {(row["cause"], "PCRF" in row["detail"]) for row in site.gateway.show("rejects")}
    assert shown == {("no resource available", True)}

    abandoned = ask_for_speech(site, cell)
    request = pcrf.expect_request(UPDATE, operation=None)
    abandoned.iuh.disconnect()
    site.gateway.expect_status(bearers=0)
    pcrf.answer(request)
    pcrf.grant(UPDATE, bearer=request.bearer, operation=DELETION)


def test_the_reservation_follows_changes_to_the_rab(start_with_pcrf):
    site, pcrf = start_with_pcrf()
    call, bearer = granted_call(site, pcrf, cell_with_session(site, pcrf)[0])
    change = rab.request([rab.setup_item(1, **VIDEO)])
    modification = {"bearer": bearer, "operation": MODIFICATION}

    call.iu.send(change)
    pcrf.answer(pcrf.expect_request(UPDATE, qos=VIDEO_QOS, **modification), REJECTED)
    expect_failed(call)
    call.check()

    call.iu.send(change)
    pcrf.grant(UPDATE, qos=VIDEO_QOS, **modification)
    call.iuh.expect(change)
    call.uplink(rab.response(failed=[1]))
    pcrf.grant(UPDATE, qos=SPEECH_QOS, **modification)

    call.downlink(rab.request(release=[1]))
    call.uplink(rab.response(released=[1]))
    pcrf.grant(UPDATE, bearer=bearer, operation=DELETION)


def test_the_pcrf_releases_a_bearer_of_the_session_that_it_names(start_with_pcrf):
    site, pcrf = start_with_pcrf()
    cell, session = cell_with_session(site, pcrf)
    _, other_session = cell_with_session(site, pcrf)
    call, bearer = granted_call(site, pcrf, cell)
    spared, spared_bearer = granted_call(site, pcrf, cell)

    assert pcrf.release("somebody;1;2", spared_bearer) == UNKNOWN_SESSION
    assert pcrf.release(other_session, spared_bearer) == 2001
    assert pcrf.release(session, b"", b"x" * 500, bearer) == 2001
    request = call.iu.expect(ranap.RAB_ReleaseRequest)
    assert items_of(request.RAB_ReleaseList) == [{"rAB-ID": (1, 8), "cause": ("radioNetwork", 15)}]
    spared.check()

    call.release()
    spared.release()
    pcrf.grant(UPDATE, bearer=spared_bearer, operation=DELETION)
    site.gateway.expect_shown("policy", bearers=0, requests=0)


def test_an_emergency_call_is_announced_and_never_held_up(start_with_pcrf):
    site, pcrf = start_with_pcrf(when_unavailable="refuse")
    cell, session = cell_with_session(site, pcrf)
    refused = expect_set_up(ask_for_speech(site, cell, emergency=True))
    pcrf.answer(pcrf.expect_request(UPDATE), REJECTED)
    released = expect_set_up(ask_for_speech(site, cell, emergency=True))
    pcrf.release(session, pcrf.grant(UPDATE).bearer)
    refused.check()
    released.check()


@pytest.mark.parametrize("setting", ["allow", "refuse"])
def test_a_setting_decides_while_the_pcrf_is_down(start, setting):
    site = start(broadband_policy=SETTINGS | {"when_unavailable": setting}, timers=PATIENT)
    cell = tunnelled_cell(site)
    with site.gateway.counting("s15_bearers_undecided"):
        (expect_set_up if setting == "allow" else expect_failed)(ask_for_speech(site, cell))
    expect_set_up(ask_for_speech(site, cell, emergency=True))

    pcrf = Pcrf(site)
    pcrf.grant(INITIAL)
    calls = 2 if setting == "allow" else 1
    for _ in range(calls):
        pcrf.grant(UPDATE, qos=SPEECH_QOS)
    site.gateway.expect_shown("policy", sessions=1, bearers=calls)
    pcrf.close()
    site.gateway.expect_shown("policy", state="down")


def test_a_silent_pcrf_counts_as_down(start_with_pcrf):
    site, pcrf = start_with_pcrf({"policy_answer": "200ms"}, "refuse")
    call = ask_for_speech(site, tunnelled_cell(site))
    expect_failed(call)
    assert pcrf.expect_request(INITIAL).session == pcrf.expect_request(INITIAL).session


def test_a_busy_pcrf_is_asked_again_while_the_call_goes_on(start_with_pcrf):
    site, pcrf = start_with_pcrf()
    call = ask_for_speech(site, cell_with_session(site, pcrf)[0])
    request = pcrf.answer(pcrf.expect_request(UPDATE), TOO_BUSY)
    expect_set_up(call)
    pcrf.grant(UPDATE, bearer=request.bearer, number=2)
    site.gateway.expect_shown("policy", bearers=1)


def test_a_refused_session_is_tried_again_for_each_call(start_with_pcrf):
    site, pcrf = start_with_pcrf(when_unavailable="refuse")
    cell = tunnelled_cell(site)
    with site.gateway.counting("s15_sessions_refused"):
        pcrf.answer(pcrf.expect_request(INITIAL), REJECTED)
    call = ask_for_speech(site, cell)
    pcrf.answer(pcrf.expect_request(INITIAL), REJECTED)
    expect_failed(call)
    call = ask_for_speech(site, cell)
    pcrf.grant(INITIAL)
    pcrf.grant(UPDATE)
    expect_set_up(call)


def test_a_session_that_the_pcrf_has_lost_is_made_again(start_with_pcrf):
    site, pcrf = start_with_pcrf(when_unavailable="refuse")
    cell, old = cell_with_session(site, pcrf)
    _, running = granted_call(site, pcrf, cell)
    pcrf.close()
    site.gateway.expect_shown("policy", state="down")
    pcrf = Pcrf(site, pcrf.listener)

    call = ask_for_speech(site, cell)
    waiting = pcrf.answer(pcrf.expect_request(UPDATE, session=old), UNKNOWN_SESSION).bearer
    new = pcrf.grant(INITIAL, number=0).session
    assert new != old
    for bearer in (waiting, running):
        pcrf.grant(UPDATE, session=new, bearer=bearer, operation=None)
    expect_set_up(call)
    site.gateway.expect_shown("policy", sessions=1, bearers=2)


def move_hidden(site, call, target):
    relocation.initialise(call.bearers[1])
    Hidden(site, [call], target).prepare().detect().complete()


def move_over_iurh(site, call, target):
    old, context_id = call.bearers[1].cell, call.ue.context_id
    new = relocation.end_at(site, target, CS, old.remote)
    target.send(relocation.tnl_update(context_id, [(CS, 1, old.transport, new.transport)]))
    target.expect(hnbap.TNLUpdateResponse)
    target.send(hnbap.RelocationComplete(Context_ID=context_id))


@pytest.mark.parametrize("move", [move_hidden, move_over_iurh])
def test_the_reservation_moves_with_a_handover(start_with_pcrf, move):
    site, pcrf = start_with_pcrf(**HIDING)
    source, left = cell_with_session(site, pcrf)
    target, entered = cell_with_session(site, pcrf)
    call, bearer = granted_call(site, pcrf, source)
    move(site, call, target)
    asked = {request.session: request for request in (pcrf.receive(), pcrf.receive())}
    assert (asked[left].bearer, asked[left].operation) == (bearer, DELETION)
    assert (asked[entered].qos, asked[entered].operation) == (SPEECH_QOS, None)


def test_a_rab_whose_parameters_the_core_gives_after_an_enhanced_relocation_is_announced(
    start_with_pcrf,
):
    site, pcrf = start_with_pcrf()
    cell, session = cell_with_session(site, pcrf)
    request = relocation.enhanced_request(77, 7, relocation.end_at(site, cell, CS))
    iuh = cell.register_ue().connect(CS, request)
    iu = site.msc.expect_request()
    iu.confirm()
    item = {"rAB-ID": (1, 8), "userPlaneInformation": rab.SPEECH["userPlaneInformation"]} | VIDEO
    iu.send(relocation.enhanced_response(item))
    iuh.expect(ranap.EnhancedRelocationCompleteResponse)
    pcrf.grant(UPDATE, session=session, qos=VIDEO_QOS, operation=None)


def test_an_avp_of_vendor_zero_with_the_code_of_session_id_does_no_harm(start_with_pcrf):
    _, pcrf = start_with_pcrf()
    send, lookalike = pcrf.send, bytes.fromhex("00000107 80000010 00000000 00000000")

    def send_with_lookalike(message):
        raw = bytes(message)
        send(raw[:1] + (len(raw) + 16).to_bytes(3, "big") + raw[4:20] + lookalike + raw[20:])

    pcrf.send = send_with_lookalike
    assert pcrf.release("another;1") == UNKNOWN_SESSION


def test_a_gateway_that_stops_takes_leave_of_the_pcrf(start_with_pcrf):
    site, pcrf = start_with_pcrf()
    site.gateway.stop()
    pcrf.expect_closed()
    assert pcrf.farewell.disconnect_cause == 0  # REBOOTING (RFC 6733 5.4.3)


@pytest.mark.parametrize(
    ("sections", "complaint"),
    [
        ({"broadband_policy": {"identity": "a.b"}}, "broadband_policy.pcrf: missing"),
        ({"broadband_policy": SETTINGS | {"identity": None}}, "broadband_policy.identity: missing"),
        ({"broadband_policy": SETTINGS | {"pcrf_identity": "pcrf"}}, "pcrf_realm: missing"),
        ({"broadband_policy": SETTINGS | {"identity": 'a"; Port = 1;'}}, "identity: expected"),
        ({"broadband_policy": SETTINGS, "timers": {"policy_answer": "5s"}}, "timers.leg_setup"),
    ],
)
def test_a_mistake_in_the_settings_is_named(prepare, loop, sections, complaint):
    result = loop.run([BIN / "hnbgw", "--check", "-c", prepare(**sections).gateway.config_path])
    assert result.returncode == 1
    assert complaint in result.stderr
