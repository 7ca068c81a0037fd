"""Which cells and which subscribers get in (TS 25.467 5.1, 5.2.2, 5.10a)."""

import pytest

from harness.asn1 import hnbap
from harness.hnbap_values import common_id, macro_location, position, radio, tmsi

CSG = 7
MEMBER, STRANGER = "001010000000001", "001010000000002"
NAME = "kitchen@example.net"
MISMATCH = "hNB-parameter-mismatch"


@pytest.fixture
def strict(start):
    return start(access={"admission": "provisioned"})


def expect_reject(cell, cause, **ies):
    cell.send(cell.register_request(**ies))
    cell.expect(hnbap.HNBRegisterReject, Cause=radio(cause))


def expect_ue_reject(cell, identity, cause="uE-not-allowed-on-this-HNB", **options):
    cell.send(cell.ue_register_request(identity, **options))
    cell.expect(hnbap.UERegisterReject, Cause=radio(cause))


def expect_update(ue, status):
    ue.cell.expect(hnbap.CSGMembershipUpdate, Context_ID=ue.context_id, CSGMembershipStatus=status)


def expect_expulsion(ue):
    cause = radio("uE-not-allowed-on-this-HNB")
    ue.cell.expect(hnbap.UEDe_Register, Context_ID=ue.context_id, Cause=cause)


def recorded_cell(site, *options):
    site.gateway.ctl("hnb", "add", NAME, *options)
    return site.cell(register=False, identity=NAME)


def csg_cell(site, mode):
    """With one member."""
    cell = recorded_cell(site, "--mode", mode, "--csg", CSG)
    site.gateway.ctl("csg", "add", CSG, MEMBER)
    cell.register(CSG_ID=CSG, HNB_Cell_Access_Mode=mode)
    return cell


def test_only_a_known_cell_registers(strict):
    cell = strict.cell(register=False)
    expect_reject(cell, "unauthorised-HNB")
    strict.gateway.ctl("hnb", "add", cell.identity)
    cell.register()


def test_mode_and_csg_must_be_those_of_the_record(strict):
    cell = recorded_cell(strict, "--mode", "closed", "--csg", CSG)
    expect_reject(cell, MISMATCH, CSG_ID=CSG + 1)
    expect_reject(cell, MISMATCH, CSG_ID=CSG, HNB_Cell_Access_Mode="hybrid")
    expect_reject(cell, MISMATCH, HNB_Cell_Access_Mode="open")
    cell.register(CSG_ID=CSG)


def test_a_cell_outside_its_prefix_cannot_displace_the_real_one(strict):
    strict.gateway.ctl("hnb", "add", NAME, "--address", f"{strict.access_host(64)}/29")
    real = strict.cell(identity=NAME, address=strict.access_host(71))
    for host in (63, 72):
        impostor = strict.cell(register=False, identity=NAME, address=strict.access_host(host))
        expect_reject(impostor, "unauthorised-HNB")
    strict.connect(real.register_ue()).check()


def test_a_cell_must_see_the_macro_cell_of_its_record(strict):
    cell = recorded_cell(strict, "--macro-cell", "utran:001-01:10:500")
    for location in ({}, macro_location(10, 501), macro_location(10, 500, geran=True)):
        expect_reject(cell, "unauthorised-Location", HNB_Location_Information=location)
    cell.register(HNB_Location_Information=macro_location(10, 500))


def test_a_cell_must_be_within_the_radius_of_its_record(strict):
    """At this latitude 0.01 degrees are 1,112 m northwards, and 922 m eastwards."""
    cell = recorded_cell(strict, "--position", "-34,179.995", "--radius", 1000)
    for location in ({}, position(34, 179.995), position(-34.01, 179.995)):
        expect_reject(cell, "unauthorised-Location", HNB_Location_Information=location)
    cell.register(HNB_Location_Information=position(-34, -179.995))


def test_a_cell_is_deregistered_when_its_record_goes(strict):
    cell = recorded_cell(strict)
    cell.register()
    strict.gateway.ctl("hnb", "remove", NAME)
    cell.expect(hnbap.HNBDe_Register, Cause=radio("unauthorised-HNB"))


def test_a_closed_cell_admits_members_and_leaves_csg_ues_to_the_core(strict):
    cell = csg_cell(strict, "closed")
    assert cell.register_ue(MEMBER).accept.CSGMembershipStatus == "member"
    expect_ue_reject(cell, STRANGER)
    expect_ue_reject(cell, tmsi(1), "invalid-UE-identity")
    assert cell.register_ue(STRANGER, csg_capable=True).accept.CSGMembershipStatus is None


def test_a_hybrid_cell_admits_everyone_and_learns_who_is_a_member(strict):
    cell = csg_cell(strict, "hybrid")
    assert cell.register_ue(STRANGER).accept.CSGMembershipStatus == "non-member"
    ue = cell.register_ue(tmsi(1))
    assert ue.accept.CSGMembershipStatus == "non-member"
    strict.connect(ue).downlink(common_id(MEMBER))
    expect_update(ue, "member")
    strict.gateway.ctl("csg", "remove", CSG, MEMBER)
    expect_update(ue, "non-member")


def test_an_open_cell_admits_everyone(strict):
    cell = recorded_cell(strict, "--mode", "open")
    cell.register(HNB_Cell_Access_Mode="open")
    ue = cell.register_ue(STRANGER)
    assert ue.accept.CSGMembershipStatus is None
    strict.connect(ue).check()


def test_the_gateway_closes_a_cell_that_knows_nothing_of_csgs(strict):
    cell = recorded_cell(strict, "--mode", "closed", "--csg", CSG)
    strict.gateway.ctl("csg", "add", CSG, MEMBER)
    cell.register()
    expect_ue_reject(cell, STRANGER, csg_capable=True)
    strict.connect(cell.register_ue(MEMBER)).check()


def test_emergency_calls_are_always_admitted(strict):
    cell = csg_cell(strict, "closed")
    for identity in (STRANGER, ("iMEI", (0x490154203237518, 60))):
        ue = cell.register_ue(identity, cause="emergency-call")
        call = strict.connect(ue, emergency=True)
        call.downlink(common_id("001010000000009" if identity is STRANGER else "001010000000008"))
        call.check()
    cell.expect_nothing()


def test_a_removed_member_is_told_at_once_and_deregistered_later(start):
    site = start(access={"admission": "provisioned"}, timers={"csg_grace": "300ms"})
    connection = site.connect(csg_cell(site, "closed").register_ue(MEMBER))
    site.gateway.ctl("csg", "remove", CSG, MEMBER)
    expect_update(connection.ue, "non-member")
    expect_expulsion(connection.ue)
    connection.iu.expect_release()
    expect_ue_reject(connection.cell, MEMBER)


def test_an_empty_group_admits_nobody_if_admission_is_provisioned(strict):
    cell = recorded_cell(strict, "--mode", "closed", "--csg", CSG)
    cell.register(CSG_ID=CSG)
    expect_ue_reject(cell, STRANGER)


def test_with_admission_any_a_group_counts_from_its_first_member_on(start):
    site = start(timers={"csg_grace": "1h"})
    cell = site.cell(CSG_ID=CSG)
    early = cell.register_ue(STRANGER)
    site.connect(early).release()
    site.gateway.ctl("csg", "add", CSG, MEMBER)
    early.connect().expect_disconnect()
    expect_update(early, "non-member")
    site.msc.requests.expect_nothing()
    site.gateway.ctl("csg", "remove", CSG, MEMBER)
    expect_ue_reject(cell, MEMBER)


def test_the_csg_and_mode_told_to_the_core_must_be_those_registered(strict):
    ue = csg_cell(strict, "closed").register_ue(STRANGER, csg_capable=True)
    for claim in ({"CSG_Id": CSG + 1}, {"CSG_Id": CSG, "Cell_Access_Mode": "hybrid"}):
        ue.connect(**claim).expect_disconnect()
    strict.msc.requests.expect_nothing()
    strict.connect(ue, CSG_Id=CSG).check()


def test_the_gateway_checks_a_csg_ue_whose_group_the_core_is_not_told(strict):
    cell = csg_cell(strict, "closed")
    member, stranger = (cell.register_ue(imsi, csg_capable=True) for imsi in (MEMBER, STRANGER))
    stranger.connect().expect_disconnect()
    strict.msc.requests.expect_nothing()
    strict.connect(member).check()
