"""Relocation with the gateway in the core's place (TS 25.467 A.3 to A.10)."""

import pytest

from harness import media, rab, relocation, values
from harness.asn1 import hnbap, ranap
from harness.hidden import HIDING, Hidden, talking
from harness.values import PS, item_list, items_of


@pytest.fixture
def site(start):
    return start(**HIDING)


@pytest.fixture
def anchor(start, backend):
    return start(backend=backend, **HIDING)


def check_only_these_remain(site, *connections):
    count = len(connections)
    site.gateway.expect_status(ues=1, connections=count, bearers=count, legs=2 * count)
    for connection in connections:
        connection.check()


def test_call_and_data_session_move_and_the_core_sees_nothing(anchor):
    call = talking(anchor)
    connections = [call, anchor.call(call.ue, PS)]
    hidden = Hidden(anchor, connections).prepare()
    for connection in connections:
        bearer, end = connection.bearers[1], hidden.ends[connection][1]
        packet = bearer.core.packet()
        bearer.downlink(packet)
        end.expect_relayed(packet)
        bearer.uplink()
        media.cross(end, bearer.core)
    hidden.detect()
    for connection in connections:
        media.cross(connection.bearers[1].core, hidden.ends[connection][1])
        connection.bearers[1].cell.expect_nothing()
    hidden.complete()
    check_only_these_remain(anchor, *connections)
    for connection in connections:
        connection.release()
    anchor.gateway.expect_idle()


def secure(session):
    """One command is accepted, and a later one is not."""
    session.downlink(ranap.SecurityModeCommand(**relocation.SECURITY, KeyStatus="new"))
    session.uplink(ranap.SecurityModeComplete(ChosenIntegrityProtectionAlgorithm=1))
    other = relocation.SECURITY["IntegrityProtectionInformation"] | {"key": (1, 128)}
    session.downlink(
        ranap.SecurityModeCommand(IntegrityProtectionInformation=other, KeyStatus="new")
    )
    session.uplink(ranap.SecurityModeReject(Cause=values.OM_INTERVENTION))


def test_request_is_built_from_what_the_core_has_said(site):
    session = site.connect(domain=PS)
    secure(session)
    carried = {
        "pDP-TypeInformation": ["ipv4", "ipv6"],
        "dataVolumeReportingIndication": "do-report",
    }

    def add_second_value(body):
        second = "RAB-SetupOrModifyItemSecond", carried | {"dl-GTP-PDU-SequenceNumber": 9}
        body["protocolIEs"][0]["value"][1][0][0]["secondValue"] = second

    bearer = session.bearer(5)
    request = ranap.edit(rab.request([rab.setup_item(5, bearer.core.transport)]), add_second_value)
    bearer.cell.remote = rab.relay(session.iu, session.iuh, request)[5]
    session.respond(bearer)
    granted, denied = (rab.PACKET_DATA["rAB-Parameters"] | {"maxBitrate": [n]} for n in (64, 128))
    for parameters, outcome in ((granted, {"done": [rab.done_item(5)]}), (denied, {"failed": [5]})):
        session.downlink(rab.request([rab.setup_item(5, **{"rAB-Parameters": parameters})]))
        session.uplink(rab.response(**outcome))

    for _ in range(2):
        hidden = Hidden(site, [session]).prepare()
        request = hidden.requests[session]
        assert request.fields.items() >= relocation.SECURITY.items()
        assert request.PermanentNAS_UE_ID == values.imsi(session.ue.imsi)
        assert request.Cause == relocation.DESIRABLE
        assert request.IuSigConId & 0x800000
        container = relocation.source_container(hidden.target.cell_id)
        assert request.Source_ToTarget_TransparentContainer == container
        item = relocation.setup_item(5, hidden.ends[session][5].remote)
        assert items_of(request.RAB_SetupList_RelocReq) == [
            item | carried | {"rAB-Parameters": granted}
        ]
        hidden.complete()
        session.check()


def test_connection_without_bearers_moves(site):
    connection = site.connect(domain=PS)
    Hidden(site, [connection]).prepare().complete()
    connection.check()
    connection.set_up().check()


def test_what_the_core_says_meanwhile_reaches_the_target_in_order(site):
    call = talking(site)
    hidden = Hidden(site, [call]).prepare()
    messages = [values.direct_transfer(bytes([3, number])) for number in range(3)]
    for message in messages:
        call.iu.send(message)
    call.iuh.expect_nothing()
    hidden.complete()
    for message in messages:
        call.iuh.expect(message)


def test_srns_context_goes_to_the_target(site):
    session = site.call(domain=PS)
    hidden = Hidden(site, [session]).prepare()
    items = item_list(24, "ignore", "RAB-ContextItem", [{"rAB-ID": (1, 8)}])
    context = ranap.ForwardSRNS_Context(RAB_ContextList=items)
    session.iuh.send(context)
    hidden.at_target[session].expect(context)
    session.iu.expect_nothing()


def test_trace_and_location_reporting_carry_over(site):
    call = talking(site)
    trace = ranap.CN_InvokeTrace(TraceReference=b"\x01\x02")
    watch = {"event": "change-of-servicearea", "reportArea": "service-area"}
    control = ranap.LocationReportingControl(RequestType=watch)
    call.downlink(trace)
    call.downlink(control)
    hidden = Hidden(site, [call], site.cell(sac=9)).prepare()
    hidden.at_target[call].expect(trace)
    hidden.at_target[call].expect(control)
    hidden.complete()
    area = "sAI", values.lai(1) | {"sAC": b"\x00\x09"}
    call.iu.expect(ranap.LocationReport, AreaIdentity=area, RequestType=watch)

    call.downlink(ranap.CN_DeactivateTrace(TraceReference=b"\x01\x02"))
    stop = watch | {"event": "stop-change-of-service-area"}
    call.downlink(ranap.LocationReportingControl(RequestType=stop))
    Hidden(site, [call]).prepare().complete()
    call.check()


def volumes(octets):
    return [{"dl-UnsuccessfullyTransmittedDataVolume": octets, "dataVolumeReference": 3}]


def release_complete(octets):
    item = {"rAB-ID": (1, 8), "dl-UnsuccessfullyTransmittedDataVolume": volumes(octets)}
    items = item_list(30, "ignore", "RAB-DataVolumeReportItem", [item])
    return ranap.Iu_ReleaseComplete(RAB_DataVolumeReportList=items)


def rab_released(octets):
    item = {"rAB-ID": (1, 8), "dl-dataVolumes": volumes(octets)}
    return ranap.RAB_AssignmentResponse(
        RAB_ReleasedList=item_list(42, "ignore", "RAB-ReleasedItem", [item])
    )


@pytest.mark.parametrize("report", [release_complete, rab_released])
def test_undelivered_volumes_add_up_over_the_cells(site, report):
    session = site.call(domain=PS)
    for octets in (100, 70000):
        Hidden(site, [session]).prepare().complete(release_complete(octets))
    session.iuh.send(report(5))
    session.iu.expect(report(70105))


@pytest.mark.parametrize("why", ["alternative parameters", "failed rab"])
def test_core_takes_over_when_the_target_changes_a_rab(site, why):
    call = talking(site)
    session = site.call(call.ue, PS)
    hidden = Hidden(site, [call, session]).ask().initialise()
    hidden.acknowledge(call)
    if why == "failed rab":
        hidden.at_target[session].send(relocation.acknowledge(failed=[1]))
    else:
        assigned = "Ass-RAB-Parameters", {"assMaxBitrateInf": [64000]}
        extension = {"id": 90, "criticality": "ignore", "extensionValue": assigned}
        hidden.acknowledge(session, **{"iE-Extensions": [extension]})
    hidden.expect_target_released()
    for connection in (call, session):
        connection.iu.expect(hidden.required)
        connection.uplink(ranap.RelocationCancel(Cause=relocation.CANCELLED))
        connection.downlink(ranap.RelocationCancelAcknowledge())
    check_only_these_remain(site, call, session)
    Hidden(site, [call, session]).prepare().complete()


@pytest.mark.parametrize("why", ["other rnc", "unknown cell", "stranger", "no iu up", "not hiding"])
def test_what_the_gateway_cannot_do_goes_to_the_core(start, why):
    site = start(mobility={"hide_relocation": why != "not hiding"})
    call = site.call() if why == "no iu up" else talking(site)
    site.gateway.ctl("csg", "add", "7", "001019999900001")
    target = site.cell(register=why != "unknown cell", CSG_ID=7 if why == "stranger" else None)
    call.uplink(relocation.required(target, rnc_id=7 if why == "other rnc" else values.RNC_ID))
    target.expect_nothing()
    check_only_these_remain(site, call)


def test_next_move_goes_to_the_core_while_the_last_cell_is_being_released(site):
    call = talking(site)
    hidden = Hidden(site, [call]).prepare()
    hidden.at_target[call].send(ranap.RelocationComplete())
    former = call.iuh
    former.expect(ranap.Iu_ReleaseCommand)
    relocation.continue_at(call, hidden.target, hidden.context_id, hidden.ends[call])
    target = site.cell()
    call.uplink(relocation.required(target))
    target.expect_nothing()
    former.disconnect(ranap.Iu_ReleaseComplete())
    check_only_these_remain(site, call)


def test_refusal_by_the_target_reaches_the_source(site):
    call = talking(site)
    hidden = Hidden(site, [call]).ask()
    hidden.at_target[call].disconnect(ranap.RelocationFailure(Cause=relocation.NO_RADIO_RESOURCES))
    call.iuh.expect(ranap.RelocationPreparationFailure, Cause=relocation.NO_RADIO_RESOURCES)
    hidden.at_target[call].expect_nothing()
    hidden.target.expect_nothing()
    check_only_these_remain(site, call)


@pytest.mark.parametrize("after", ["request", "command", "detect"])
def test_cancellation_goes_back_to_the_source(anchor, after):
    call = talking(anchor)
    connections = [call, anchor.call(call.ue, PS)]
    hidden = Hidden(anchor, connections).ask().initialise()
    if after != "request":
        hidden.command()
    if after == "detect":
        hidden.detect()
    for connection in connections:
        connection.iuh.send(ranap.RelocationCancel(Cause=relocation.CANCELLED))
        connection.iuh.expect(ranap.RelocationCancelAcknowledge)
    hidden.expect_target_released()
    check_only_these_remain(anchor, *connections)


def test_silent_target_times_out(start):
    site = start(timers={"relocation": "500ms"}, **HIDING)
    call = talking(site)
    hidden = Hidden(site, [call]).ask()
    call.iuh.expect(ranap.RelocationPreparationFailure, Cause=("radioNetwork", 7))
    hidden.expect_target_released()
    check_only_these_remain(site, call)


def test_target_lost_after_the_switch_goes_back_to_the_source(anchor):
    call = talking(anchor)
    hidden = Hidden(anchor, [call]).prepare().detect()
    message = values.direct_transfer()
    call.iu.send(message)
    call.iuh.expect_nothing()
    hidden.target.association.abort()
    call.iuh.expect(message)
    check_only_these_remain(anchor, call)


def test_second_target_is_refused_while_the_first_prepares(site):
    call = talking(site)
    first, second = Hidden(site, [call]).ask().initialise(), Hidden(site, [call])
    call.iuh.send(second.required)
    call.iuh.expect(ranap.RelocationPreparationFailure, Cause=("radioNetwork", 32))
    second.target.expect_nothing()
    first.command().complete()
    call.check()


@pytest.mark.parametrize("ending", ["release command", "sccp release", "source lost"])
def test_call_that_ends_in_mid_flight_leaves_nothing(site, ending):
    call = talking(site)
    hidden = Hidden(site, [call]).prepare()
    if ending == "release command":
        call.release()
    elif ending == "sccp release":
        call.iu.release()
        call.iuh.expect_disconnect()
    else:
        call.cell.association.abort()
        call.iu.expect_release()
    hidden.expect_target_released()
    site.gateway.expect_idle()


def test_source_that_never_lets_go_is_cleared(start):
    site = start(timers={"release_guard": "200ms"}, **HIDING)
    call = talking(site)
    hidden = Hidden(site, [call]).prepare()
    hidden.at_target[call].send(ranap.RelocationComplete())
    call.iuh.expect_disconnect()
    call.cell.expect(hnbap.UEDe_Register)
    relocation.continue_at(call, hidden.target, hidden.context_id, hidden.ends[call])
    check_only_these_remain(site, call)
