"""UE Registration and De-registration (TS 25.469 8.4, 8.5; TS 25.467 5.1)."""

from harness import values
from harness.asn1 import hnbap
from harness.hnbap_values import common_id, ptmsi, radio, tmsi

IMSI, OTHER_IMSI = "001010000000001", "001010000000002"
IDENTITIES = {
    f"imsi:{IMSI}": values.imsi(IMSI),
    "tmsi:c0001234": tmsi(0xC0001234),
    "p-tmsi:c0001234": ptmsi(0xC0001234),
    "imei:490154203237518": ("iMEI", (0x490154203237518, 60)),
    "esn:80a1b2c3": ("eSN", (0x80A1B2C3, 32)),
    "ds41-imsi:0102030405": ("iMSIDS41", b"\1\2\3\4\5"),
    "ds41-imsi-esn:010203040580a1b2c3": (
        "iMSIESN",
        {"iMSIDS41": b"\1\2\3\4\5", "eSN": (0x80A1B2C3, 32)},
    ),
    "ds41-tmsi:abcd": ("tMSIDS41", b"\xab\xcd"),
}


def expect_deregistration(ue, cause):
    ue.cell.expect(hnbap.UEDe_Register, Context_ID=ue.context_id, Cause=radio(cause))


def contexts(site):
    return {ue["context_id"] for ue in site.gateway.show("ues")}


def test_every_kind_of_identity_registers_and_follows_its_ue_to_another_cell(site):
    old_cell, new_cell = site.cell(), site.cell()
    ues = [old_cell.register_ue(identity) for identity in IDENTITIES.values()]
    assert {ue["identity"] for ue in site.gateway.show("ues")} == IDENTITIES.keys()
    for ue, identity in zip(ues, IDENTITIES.values(), strict=True):
        new_cell.register_ue(identity)
        expect_deregistration(ue, "ue-registered-in-another-HNB")
    site.gateway.expect_status(ues=len(IDENTITIES))


def test_a_cell_deregisters_a_ue(site):
    connection = site.connect()
    connection.ue.deregister()
    connection.iu.expect_release()
    connection.cell.expect_nothing()
    site.gateway.expect_idle(ues=0)


def test_a_cell_cannot_deregister_the_ue_of_another(site):
    connection, stranger = site.connect(), site.cell()
    stranger.send(hnbap.UEDe_Register(Context_ID=connection.ue.context_id, Cause=radio("normal")))
    stranger.expect(hnbap.ErrorIndication)
    connection.check()


def test_a_registration_for_a_relocation_leaves_the_old_context(site):
    connection = site.connect(site.cell().register_ue(IMSI))
    arriving = site.cell().register_ue(IMSI, cause="ue-relocation")
    connection.check()
    assert contexts(site) == {connection.ue.context_id, arriving.context_id}


def test_a_registration_elsewhere_does_not_end_an_emergency_call(site):
    call = site.connect(site.cell().register_ue(IMSI), emergency=True)
    site.cell().register_ue(IMSI)
    call.cell.expect_nothing()
    call.check()


def test_ues_without_a_valid_tmsi_are_not_taken_for_one(site):
    first, second = site.cell(), site.cell()
    for cell in (first, first, second):
        cell.register_ue(tmsi(0xFFFFFFFF))
    first.expect_nothing()
    assert len(contexts(site)) == 3


def test_a_cell_registers_ues_by_tmsi_and_the_core_names_them(site):
    left_behind = site.cell().register_ue(IMSI)
    connection = site.connect(site.cell().register_ue(ptmsi(0xC0000001)), values.PS)
    connection.downlink(common_id(IMSI))
    expect_deregistration(left_behind, "ue-registered-in-another-HNB")
    (shown,) = site.gateway.show("ues")
    assert (shown["identity"], shown["imsi"]) == ("p-tmsi:c0000001", IMSI)


def test_a_ue_that_the_core_knows_by_another_imsi_is_deregistered(site):
    connection = site.connect(site.cell().register_ue(IMSI))
    connection.downlink(common_id(IMSI))
    connection.iu.send(common_id(OTHER_IMSI))
    expect_deregistration(connection.ue, "invalid-UE-identity")
    connection.iu.expect_release()
    site.gateway.expect_idle(ues=0)


def test_a_ue_registration_is_always_answered(start):
    site = start(limits={"ues": 1})
    connection = site.connect()
    for identity, cause in [
        (("iMSI", b"\xab\xcd\xef"), radio("invalid-UE-identity")),
        (("_ext_0", b"new"), ("protocol", "abstract-syntax-error-reject")),
        (values.imsi(IMSI), radio("overload")),
    ]:
        connection.cell.send(connection.cell.ue_register_request(identity))
        connection.cell.expect(hnbap.UERegisterReject, UE_Identity=identity, Cause=cause)
    connection.check()


def test_a_cell_never_deregisters_its_ues(start):
    site = start(limits={"ues_per_cell": 3})
    cell = site.cell()
    connection = site.connect(cell.register_ue())
    idlest = cell.register_ue()
    for _ in range(5):
        repeated = cell.register_ue(IMSI)
    assert contexts(site) == {connection.ue.context_id, idlest.context_id, repeated.context_id}
    cell.send(cell.ue_register_request(OTHER_IMSI))
    expect_deregistration(idlest, "unspecified")
    cell.expect(hnbap.UERegisterAccept)
    connection.check()


def test_an_idle_context_expires(start):
    site = start(timers={"ue_idle": "200ms"})
    expect_deregistration(site.cell().register_ue(), "unspecified")
    assert contexts(site) == set()


def test_a_cell_complains_of_an_answer_and_tries_again(site):
    cell = site.cell()
    accept = cell.register_ue(IMSI).accept
    assert accept.raw.endswith(b"\x00\x04\x00\x03" + accept.Context_ID.to_bytes(3, "big"))
    cell.send(hnbap.ErrorIndication(Cause=("protocol", "transfer-syntax-error")))
    cell.register_ue(IMSI)
    site.gateway.expect_log(f"{cell.identity}.*transfer syntax error")
    site.gateway.expect_shown("counters", hnbap_errors_received=1, hnbap_errors_sent=0)
    assert len(contexts(site)) == 1
