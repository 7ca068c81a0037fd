"""Clause 10 of TS 25.469 and of TS 25.468. A test that takes `side` runs for both protocols."""

import pytest

from harness import values
from harness.asn1 import hnbap, opaque, ranap, rua, unknown_extension, unknown_ie
from harness.hnbap_values import radio, rnl_identity, transfer_request

TRANSFER_SYNTAX = ("protocol", "transfer-syntax-error")
REJECT = ("protocol", "abstract-syntax-error-reject")
NOTIFY = ("protocol", "abstract-syntax-error-ignore-and-notify")
FALSELY_CONSTRUCTED = ("protocol", "abstract-syntax-error-falsely-constructed-message")
WRONG_STATE = ("protocol", "message-not-compatible-with-receiver-state")
UNKNOWN = 999
IMSI = "001010000000001"


def listed(*errors):
    keys = "iE-ID", "iECriticality", "typeOfError"
    items = [dict(zip(keys, error, strict=True)) for error in errors]
    return {"iEsCriticalityDiagnostics": items} if items else {}


def naming(code, criticality, *errors, trigger="initiating-message"):
    procedure = {
        "procedureCode": code,
        "triggeringMessage": trigger,
        "procedureCriticality": criticality,
    }
    return procedure | listed(*errors)


def edited(message, change):
    """change() alters the list of IEs."""
    return message.kind.protocol.edit(message, lambda body: change(body["protocolIEs"]))


def expect_indication(cell, message, cause, *errors):
    kind = message.kind
    cell.send(message.raw, kind.protocol)
    diagnostics = naming(kind.code, kind.criticality, *errors)
    cell.expect(kind.protocol.ErrorIndication, Cause=cause, CriticalityDiagnostics=diagnostics)


class Side:
    """A connection, and a message of class 2 that ends it and has an IE `Context_ID`."""

    def __init__(self, site, protocol):
        self.protocol, self.connection = protocol, site.connect()
        self.cell = self.connection.cell
        self.context_ie = 4 if protocol is hnbap else 3

    def ending(self, **ies):
        if self.protocol is hnbap:
            usual = {"Context_ID": self.connection.ue.context_id}
            return hnbap.UEDe_Register(**usual | {"Cause": radio("unspecified")} | ies)
        return rua.Disconnect(
            **self.connection.iuh.ies(None) | {"Cause": radio("unspecified")} | ies
        )

    def send(self, message):
        self.cell.send(bytes(message), self.protocol)

    def expect_refusal(self, message, cause, *errors):
        expect_indication(self.cell, message, cause, *errors)
        self.connection.check()

    def expect_silence(self, message):
        self.send(message)
        self.cell.expect_nothing()
        self.connection.check()


@pytest.fixture(params=[hnbap, rua], ids=["hnbap", "rua"])
def side(site, request):
    return Side(site, request.param)


def test_a_message_cut_at_any_octet_is_a_transfer_syntax_error(side):
    raw = side.ending().raw
    for size in range(1, len(raw)):
        side.send(raw[:size])
        side.cell.expect(side.protocol.ErrorIndication, Cause=TRANSFER_SYNTAX)

    def empty_value(ies):
        next(ie for ie in ies if ie["id"] == side.context_ie)["value"] = opaque(b"\0")

    side.send(edited(side.ending(), empty_value))
    side.cell.expect(side.protocol.ErrorIndication, Cause=TRANSFER_SYNTAX)
    side.connection.check()


def test_an_unknown_procedure_is_treated_by_its_criticality(side):
    for criticality, cause in (("reject", REJECT), ("notify", NOTIFY)):
        for choice, trigger in (
            ("initiatingMessage", "initiating-message"),
            ("unsuccessfulOutcome", "unsuccessful-outcome"),
        ):
            side.send(side.protocol.procedure(200, criticality, choice=choice))
            diagnostics = naming(200, criticality, trigger=trigger)
            side.cell.expect(
                side.protocol.ErrorIndication, Cause=cause, CriticalityDiagnostics=diagnostics
            )
    side.expect_silence(side.protocol.procedure(200, "ignore"))
    side.expect_silence(side.protocol.procedure(6, "ignore"))  # PRIVATE MESSAGE


def test_an_unknown_type_of_message_is_reported(side):
    for first_octet in (b"\x60", b"\x80"):
        side.send(first_octet + side.ending().raw[1:])
        side.cell.expect(side.protocol.ErrorIndication, Cause=TRANSFER_SYNTAX)
    side.connection.check()


def test_an_unknown_ie_marked_reject_stops_the_procedure(side):
    for unknown in (unknown_ie, unknown_extension):
        message = side.ending(extra=[unknown(UNKNOWN, b"?", "reject")])
        side.expect_refusal(message, REJECT, (UNKNOWN, "reject", "not-understood"))


def test_an_unknown_ie_marked_notify_is_reported_and_the_procedure_goes_on(side):
    message = side.ending(extra=[unknown_ie(UNKNOWN, b"?", "notify")])
    expect_indication(side.cell, message, NOTIFY, (UNKNOWN, "notify", "not-understood"))
    side.connection.iu.expect_release()


def test_an_unknown_ie_marked_ignore_is_passed_over_wherever_it_stands(side):
    side.send(edited(side.ending(), lambda ies: ies.insert(1, unknown_ie(UNKNOWN, b"?"))))
    side.connection.iu.expect_release()
    side.cell.expect_nothing()


def test_a_missing_ie_marked_reject_stops_the_procedure(side):
    message = side.ending(Context_ID=None)
    side.expect_refusal(message, REJECT, (side.context_ie, "reject", "missing"))


def test_repeated_or_misordered_ies_make_a_falsely_constructed_message(side):
    for change in (lambda ies: ies.append(ies[-1]), list.reverse):
        side.expect_refusal(edited(side.ending(), change), FALSELY_CONSTRUCTED)


def test_the_cause_is_that_of_the_error_that_stopped_the_procedure(side):
    unknown = [unknown_ie(UNKNOWN, b"?", "notify"), unknown_ie(UNKNOWN + 1, b"?", "reject")]
    errors = (UNKNOWN, "notify", "not-understood"), (UNKNOWN + 1, "reject", "not-understood")
    side.expect_refusal(side.ending(extra=unknown), REJECT, *errors)


def test_a_faulty_error_indication_is_never_answered(side):
    indication = side.protocol.ErrorIndication
    sound = indication(Cause=REJECT)
    for message in (
        sound,
        sound.raw[:-1],
        sound.raw[:3],
        indication(),
        edited(sound, lambda ies: ies.append(ies[0])),
        indication(Cause=REJECT, extra=[unknown_ie(UNKNOWN, b"?", "reject")]),
        indication(Cause=REJECT, extra=[unknown_ie(UNKNOWN, b"?", "notify")]),
    ):
        side.expect_silence(message)


def test_a_response_that_nothing_asked_for_is_a_local_matter(side):
    code = side.ending().kind.code - 1
    side.expect_silence(side.protocol.procedure(code, "reject", choice="successfulOutcome"))


def test_a_faulty_hnb_registration_gets_the_reject(site):
    cell = site.cell()
    ue = cell.register_ue()
    request = cell.register_request
    for message, cause, errors in [
        (
            request(extra=[unknown_ie(UNKNOWN, b"?", "reject")]),
            REJECT,
            [(UNKNOWN, "not-understood")],
        ),
        (request(HNB_Cell_Access_Mode="_ext_0"), REJECT, [(18, "not-understood")]),
        (request(LAC=None, SAC=None), REJECT, [(6, "missing"), (10, "missing")]),
        (edited(request(), list.reverse), FALSELY_CONSTRUCTED, []),
    ]:
        cell.send(message)
        diagnostics = listed(*((id, "reject", error) for id, error in errors)) or None
        cell.expect(hnbap.HNBRegisterReject, Cause=cause, CriticalityDiagnostics=diagnostics)
    site.connect(ue).check()


def test_a_faulty_request_gets_its_failure_message_if_that_can_be_made(site):
    cell = site.cell()
    request = cell.ue_register_request(IMSI)
    cell.send(edited(request, list.pop))
    cell.expect(
        hnbap.UERegisterReject,
        UE_Identity=request.UE_Identity,
        Cause=REJECT,
        CriticalityDiagnostics=listed((13, "reject", "missing")),
    )
    cell.send(hnbap.TNLUpdateRequest(Context_ID=5, Update_cause="relocation-preparation"))
    diagnostics = listed((22, "reject", "missing"))
    cell.expect(hnbap.TNLUpdateFailure, Context_ID=5, CriticalityDiagnostics=diagnostics)
    expect_indication(
        cell, edited(request, lambda ies: ies.pop(0)), REJECT, (5, "reject", "missing")
    )
    expect_indication(cell, hnbap.U_RNTIQueryRequest(), REJECT, (49, "reject", "missing"))
    site.gateway.expect_status(ues=0)


def test_an_ignored_ie_of_a_request_is_reported_after_the_accept_or_in_the_reject(site):
    cell = site.cell(extra=[unknown_ie(UNKNOWN, b"?", "notify")])
    error = UNKNOWN, "notify", "not-understood"
    cell.expect(
        hnbap.ErrorIndication, Cause=NOTIFY, CriticalityDiagnostics=naming(1, "reject", error)
    )
    cell.send(cell.register_request(PLMNidentity=values.plmn("262-42")))
    cell.expect(
        hnbap.HNBRegisterReject,
        Cause=radio("hNB-parameter-mismatch"),
        CriticalityDiagnostics=listed(error),
    )
    cell.expect_nothing()


def test_a_missing_ie_marked_ignore_is_done_without(site):
    cell = site.cell()
    cell.send(cell.ue_register_request(IMSI, cause=None))
    context_id = cell.expect(hnbap.UERegisterAccept).Context_ID
    assert [ue["emergency"] for ue in site.gateway.show("ues")] == [False]
    cell.send(hnbap.UEDe_Register(Context_ID=context_id))
    cell.expect_nothing()
    site.gateway.expect_status(ues=0)


def test_an_ie_that_is_needed_is_missing_if_it_is_ignored(site):
    cell = site.cell()
    request = cell.ue_register_request(("_ext_0", b"new"))
    cell.send(edited(request, lambda ies: ies[0].update(criticality="ignore")))
    diagnostics = listed((5, "reject", "missing"))
    cell.expect(hnbap.UERegisterReject, Cause=REJECT, CriticalityDiagnostics=diagnostics)


def test_a_backoff_goes_with_overload_and_with_nothing_else(site):
    cell = site.cell()
    leave = hnbap.HNBDe_Register
    expect_indication(cell, leave(Cause=radio("overload")), REJECT, (16, "reject", "missing"))
    expect_indication(cell, leave(Cause=radio("normal"), BackoffTimer=5), FALSELY_CONSTRUCTED)
    site.gateway.expect_status(cells=1)
    cell.send(leave(Cause=radio("overload"), BackoffTimer=5))
    site.gateway.expect_status(cells=0)


def test_ranap_goes_with_a_normal_disconnect_and_with_no_other(site):
    """The connection ends anyway: the cell has forgotten it, and would never release it."""
    for ies, error in [
        ({"Cause": radio("normal")}, (REJECT, (4, "reject", "missing"))),
        ({"RANAP_Message": ranap.Iu_ReleaseComplete()}, (FALSELY_CONSTRUCTED,)),
    ]:
        side = Side(site, rua)
        expect_indication(side.cell, side.ending(**ies), *error)
        if "Cause" in ies:
            side.connection.iu.expect_release()
        else:
            side.connection.iu.expect(ies["RANAP_Message"])


def test_a_value_from_a_later_release_is_not_comprehended_in_rua(site):
    side = Side(site, rua)
    message = side.ending(Cause=("radioNetwork", "_ext_0"))
    side.expect_refusal(message, REJECT, (1, "reject", "not-understood"))


def test_logical_errors_in_hnbap_name_the_procedure(site):
    cell = site.cell(register=False)
    for message in (
        hnbap.HNBDe_Register(Cause=radio("normal")),
        transfer_request(rnl_identity(1)),
        hnbap.U_RNTIQueryRequest(U_RNTI=1),
    ):
        expect_indication(cell, message, WRONG_STATE)
    cell.register()
    expect_indication(cell, hnbap.UEDe_Register(Context_ID=5, Cause=radio("normal")), WRONG_STATE)
    expect_indication(cell, hnbap.RelocationComplete(Context_ID=5), WRONG_STATE)


def test_a_logical_error_in_rua_is_answered_and_disturbs_nothing(site):
    connection = site.connect()
    stray = {"CN_DomainIndicator": values.PS, "Context_ID": connection.ue.context_id}
    connection.cell.send(rua.DirectTransfer(**stray, RANAP_Message=values.direct_transfer()))
    connection.cell.expect(rua.Disconnect, **stray)
    connection.check()
