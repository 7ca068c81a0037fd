"""Iurh through the gateway (TS 25.471; TS 25.467 5.9.3, 7.3.2)."""

import pytest

from harness import relocation
from harness.asn1 import hnbap, ranap, rna, unknown_ie
from harness.iurh import Neighbour, cell_identity, rnc_identity
from harness.values import CS, RNC_ID

BAD_CONTEXT = ("radioNetwork", "unknown-or-already-allocated-Iurh-Context-ID")
CONNECT_FAILED = ("radioNetwork", "connect-failed")
SEMANTIC_ERROR = ("protocol", "semantic-error")
WRONG_STATE = ("protocol", "message-not-compatible-with-receiver-state")


@pytest.fixture
def site(start):
    return start(iurh={"proxy": True})


@pytest.fixture
def pair(site):
    one, other = Neighbour(site), Neighbour(site)
    one.set_up(other)
    return one, other


def test_every_procedure_crosses_unchanged(pair):
    one, other = pair
    one.cross(rna.Connect, other, 5, extra=[unknown_ie(99, b"later")])
    other.cross(rna.DirectTransfer, one, 5)
    one.cross(rna.DirectTransfer, other, 5)
    other.cross(rna.ErrorIndication, one, 5)
    other.cross(rna.ConnectionlessTransfer, one)
    other.cross(rna.Disconnect, one, 5)
    one.say(rna.DirectTransfer, other, 5)
    one.expect(rna.ErrorIndication, Cause=BAD_CONTEXT, Iurh_Signalling_Context_ID=5)
    one.cross(rna.Connect, other, 5, RNSAP_Message=None)


def test_refusal_of_a_setup_crosses_with_its_back_off(site):
    one, other = Neighbour(site), Neighbour(site)
    one.cross(rna.IurhSetupRequest, other)
    other.cross(rna.IurhSetupFailure, one, BackoffTimer=30)


def test_cells_behind_one_address_are_told_apart(site):
    address = site.access_host(9)
    one, other = Neighbour(site, address=address), Neighbour(site, address=address)
    one.set_up(other)
    other.cross(rna.Connect, one, 1)


@pytest.mark.parametrize("whom", ["unknown", "without iurh", "itself", "silent"])
def test_setup_towards_a_cell_that_cannot_be_had_fails(start, whom):
    site = start(iurh={"proxy": True}, timers={"iurh_setup": "200ms"})
    one = Neighbour(site)
    receiver = {
        "unknown": lambda: cell_identity(77),
        "without iurh": lambda: cell_identity(site.cell().cell_id),
        "itself": lambda: one.identity,
        "silent": lambda: Neighbour(site).identity,
    }[whom]()
    one.say(rna.IurhSetupRequest, receiver)
    one.expect(
        rna.IurhSetupFailure,
        Cause=CONNECT_FAILED,
        Senders_HNB_RNL_ID=receiver,
        Receivers_HNB_RNL_ID=one.identity,
    )


def test_setup_towards_an_unknown_rnc_says_so(site):
    one, rnc = Neighbour(site), rnc_identity(4711)
    one.say(rna.IurhSetupRequest, rnc)
    cause = "radioNetwork", "peer-RNC-not-available"
    one.expect(rna.IurhSetupFailure, Cause=cause, Senders_HNB_RNL_ID=rnc)


def test_cell_cannot_send_as_another(site, pair):
    one, other = pair
    one.cross(rna.Connect, other, 5)
    intruder = Neighbour(site)
    intruder.say(rna.IurhSetupRequest, other, Senders_HNB_RNL_ID=one.identity)
    intruder.expect(rna.IurhSetupFailure, Cause=SEMANTIC_ERROR)
    intruder.set_up(other)
    for kind in (rna.Connect, rna.ConnectionlessTransfer):
        intruder.say(kind, other, 6, Senders_HNB_RNL_ID=one.identity)
        intruder.expect(rna.ErrorIndication, Cause=SEMANTIC_ERROR)
    intruder.say(rna.Disconnect, other, 5)
    intruder.say(rna.DirectTransfer, other, 5)
    intruder.expect(rna.ErrorIndication, Cause=BAD_CONTEXT)
    one.cross(rna.DirectTransfer, other, 5)


def test_association_from_another_address_is_not_the_cells(site):
    victim, other = site.cell(), Neighbour(site)
    impostor = Neighbour(site, victim, site.access_host(8))
    impostor.say(rna.IurhSetupRequest, other)
    impostor.expect(rna.IurhSetupFailure, Cause=SEMANTIC_ERROR)
    Neighbour(site, victim).set_up(other)


def test_first_message_must_belong_to_a_setup(site):
    one, other = Neighbour(site), Neighbour(site)
    one.say(rna.Connect, other, 1)
    one.expect(rna.ErrorIndication, Cause=WRONG_STATE)
    one.set_up(other)


def test_context_in_use_is_refused_until_a_setup_resets_it(pair):
    one, other = pair
    one.cross(rna.Connect, other, 5)
    other.say(rna.Connect, one, 5)
    other.expect(rna.ErrorIndication, Cause=BAD_CONTEXT)
    one.set_up(other)
    other.cross(rna.Connect, one, 5)


def test_connect_to_an_unknown_cell_is_disconnected(pair):
    pair[0].say(rna.Connect, cell_identity(77), 5)
    pair[0].expect(rna.Disconnect, Cause=CONNECT_FAILED, Iurh_Signalling_Context_ID=5)


@pytest.mark.parametrize("lost", ["iurh", "iuh"])
def test_partner_is_told_when_a_cell_is_lost(pair, lost):
    one, other = pair
    one.cross(rna.Connect, other, 5)
    other.cross(rna.Connect, one, 6)
    (other if lost == "iurh" else other.cell).association.abort()
    cause = "radioNetwork", "network-release"
    ended = {one.expect(rna.Disconnect, Cause=cause).Iurh_Signalling_Context_ID for _ in range(2)}
    assert ended == {5, 6}


def test_garbled_messages_are_answered_and_disturb_nothing(pair):
    one, other = pair
    whole = one.say(rna.Connect, other, 5, RNSAP_Message=b"abc")
    other.expect(whole)
    for size in range(1, len(whole.raw)):
        one.send(whole.raw[:size])
        one.expect(rna.ErrorIndication, Cause=("protocol", "transfer-syntax-error"))
    one.say(rna.DirectTransfer, other, 5, extra=[unknown_ie(99, b"x", "reject")])
    report = one.expect(rna.ErrorIndication, Cause=("protocol", "abstract-syntax-error-reject"))
    assert report.CriticalityDiagnostics["iEsCriticalityDiagnostics"][0]["iE-ID"] == 99
    one.cross(rna.DirectTransfer, other, 5)


def update_tnl(site, call, target):
    old, new = call.bearers[1].cell, relocation.end_at(site, target, CS)
    move = CS, 1, old.transport, new.transport
    target.send(relocation.tnl_update(call.ue.context_id, [move]))


def test_cancelled_relocation_frees_the_call_for_another_target(site, pair):
    source, target = pair
    call = site.call(source.cell.register_ue())
    context_id = call.ue.context_id

    def prepare(cell):
        update_tnl(site, call, cell)
        cell.expect(hnbap.TNLUpdateResponse)

    source.cross(rna.Connect, target, context_id)
    prepare(target.cell)
    source.cross(rna.Disconnect, target, context_id)
    prepare(site.cell())


def test_ue_without_bearers_relocates_only_to_a_cell_that_its_own_has_called(site, pair):
    source, target = pair
    connection = site.connect(source.cell.register_ue())
    context_id = connection.ue.context_id
    target.cell.send(hnbap.RelocationComplete(Context_ID=context_id))
    target.cell.expect(hnbap.ErrorIndication)
    source.cross(rna.Connect, target, context_id)
    target.cell.send(hnbap.RelocationComplete(Context_ID=context_id))
    source.cell.expect(hnbap.UEDe_Register, Context_ID=context_id)
    relocation.continue_at(connection, target.cell, context_id, {})
    connection.check()


def test_a_setting_lets_only_the_cell_that_the_source_has_called_take_a_call(start):
    site = start(iurh={"proxy": True}, mobility={"require_iurh_proxy": True})
    source, target = Neighbour(site), Neighbour(site)
    source.set_up(target)
    call = site.call(source.cell.register_ue())
    context_id = call.ue.context_id
    arriving = target.cell.register_ue(call.ue.imsi, cause="ue-relocation")
    end = relocation.end_at(site, target.cell, CS)
    through_the_core = relocation.enhanced_request(call.cell_id, RNC_ID, end)

    # Neither the target's own connection counts, nor the source's about another UE.
    target.cross(rna.Connect, source, context_id)
    source.cross(rna.Connect, target, context_id + 100)
    update_tnl(site, call, target.cell)
    target.cell.expect(hnbap.TNLUpdateFailure)
    iuh = arriving.connect(CS, through_the_core)
    iuh.expect(ranap.EnhancedRelocationCompleteFailure)
    iuh.expect_disconnect()
    call.check()

    target.cross(rna.Disconnect, source, context_id)
    source.cross(rna.Connect, target, context_id)
    update_tnl(site, call, target.cell)
    target.cell.expect(hnbap.TNLUpdateResponse)
    arriving.connect(CS, through_the_core)
    site.msc.expect_request()
