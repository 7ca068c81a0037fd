"""HNB Registration and De-registration (TS 25.469 8.2, 8.3), as real cells go about them."""

import pytest

from harness import values
from harness.asn1 import hnbap, ranap, unknown_extension
from harness.cell import Ue
from harness.hnbap_values import ip_address, macro_location, radio

BROADCAST_LAC, BROADCAST_LAC_INDICATOR = 32, 33
IMSI = "001010000000001"


def expect_reject(cell, cause, **ies):
    cell.send(cell.register_request(**ies))
    return cell.expect(hnbap.HNBRegisterReject, Cause=radio(cause))


def identities(site):
    return sorted(cell["identity"] for cell in site.gateway.show("hnbs"))


def extensions(message):
    listed = message.value[1]["value"][1].get("protocolExtensions", [])
    return {ie["id"]: ie["extensionValue"][1] for ie in listed}


def test_a_cell_registers_and_is_shown(site):
    cell = site.cell(lac=300, rac=7, sac=9, CSG_ID=77, HNB_Cell_Access_Mode="hybrid")
    assert cell.accept.fields == {"RNC_ID": values.RNC_ID}
    (shown,) = site.gateway.show("hnbs")
    wanted = {"identity": cell.identity, "cell_id": cell.cell_id, "lac": 300, "rac": 7, "sac": 9}
    assert shown.items() >= (wanted | {"csg": 77, "mode": "hybrid"}).items()


@pytest.mark.parametrize("version", [4, 6])
def test_the_accept_offers_the_mux_port_and_the_iurh_proxy(start, version):
    site = start(access_ip=version, user_plane={"mux_port": 9444}, iurh={"proxy": True})
    accept = site.cell().accept
    assert accept.MuxPortNumber == 9444
    assert accept.Iurh_Signalling_TNL_Address == ip_address(site.access_address)


@pytest.mark.parametrize("configured", [True, False])
def test_a_broadcast_lac_goes_only_to_a_cell_that_asks(start, configured):
    site = start(cell_broadcast={"broadcast_lac": 0x1234}) if configured else start()
    asking = site.cell(extra=[unknown_extension(BROADCAST_LAC_INDICATOR, b"\0")])
    assert extensions(asking.accept) == ({BROADCAST_LAC: b"\x12\x34"} if configured else {})
    assert extensions(site.cell().accept) == {}


def test_a_wrong_plmn_is_rejected_and_the_association_stays(site):
    cell = site.cell(register=False)
    reject = expect_reject(cell, "hNB-parameter-mismatch", PLMNidentity=values.plmn("262-42"))
    assert reject.BackoffTimer is None
    cell.register()


def test_a_hybrid_cell_needs_a_csg(site):
    cell = site.cell(register=False, HNB_Cell_Access_Mode="hybrid")
    expect_reject(cell, "hNB-parameter-mismatch")


def test_a_full_gateway_tells_cells_to_back_off(start):
    site = start(limits={"cells": 2}, timers={"overload_backoff": "40s"})
    first, _, third = site.cell(), site.cell(), site.cell(register=False)
    assert 40 <= expect_reject(third, "overload").BackoffTimer <= 80
    comeback = site.cell(identity=first.identity)
    comeback.send(hnbap.HNBDe_Register(Cause=radio("normal")))
    comeback.expect_nothing()
    third.register()


def test_a_second_association_comes_up_while_the_old_one_lives(site):
    old = site.cell()
    connection = site.connect(old.register_ue())
    new = site.cell(identity=old.identity, cell_id=old.cell_id)
    assert new.address != old.address
    connection.iu.expect_release()
    old.expect(hnbap.HNBDe_Register)
    old.association.abort()
    site.connect(new.register_ue()).check()
    assert identities(site) == [new.identity]


def test_a_cell_registers_again_on_the_same_association(site):
    cell = site.cell()
    connection = site.connect(cell.register_ue())
    cell.register()
    connection.iu.expect_release()
    site.gateway.expect_idle(cells=1, ues=0)


def test_two_cells_claim_one_cell_identity(site):
    holder = site.cell()
    expect_reject(site.cell(register=False, cell_id=holder.cell_id), "unauthorised-HNB")
    site.connect(holder.register_ue()).check()


def test_a_cell_talks_before_it_has_registered(site):
    context_id = site.cell().register_ue().context_id
    cell = site.cell(register=False)
    request = cell.ue_register_request(IMSI)
    cell.send(request)
    cell.expect(
        hnbap.UERegisterReject, UE_Identity=request.UE_Identity, Cause=radio("hNB-not-registered")
    )
    Ue(cell, context_id, IMSI).connect()
    cell.send(values.reset(values.CS))
    assert ranap.ResetAcknowledge not in [message.kind for message in cell.drain()]
    site.msc.requests.expect_nothing()


def test_a_cell_deregisters_and_keeps_its_association(site):
    cell = site.cell()
    connection = site.connect(cell.register_ue())
    cell.send(hnbap.HNBDe_Register(Cause=radio("normal")))
    connection.iu.expect_release()
    site.gateway.expect_idle(associations=1, cells=0, ues=0)
    cell.register()
    site.connect(cell.register_ue()).check()


def test_the_operator_deregisters_a_cell(site):
    cell = site.cell()
    connection = site.connect(cell.register_ue())
    site.gateway.ctl("hnb", "deregister", cell.identity)
    cell.expect(hnbap.HNBDe_Register, Cause=("misc", "o-and-m-intervention"), BackoffTimer=None)
    connection.iu.expect_release()
    assert identities(site) == []


def test_a_cell_returns_with_a_new_cell_identity_each_time(start):
    site = start(limits={"cells": 2})
    cell = site.cell(cell_id=1000)
    for cell_id in range(1001, 1020):
        cell.register(CellIdentity=cell_id)
    assert [shown["cell_id"] for shown in site.gateway.show("hnbs")] == [1019]
    site.cell(cell_id=1000)


def test_two_and_three_digit_mncs_stay_apart(start):
    site = start(shared_plmns=["001-001"])
    site.cell(plmn="001-01", cell_id=5)
    site.cell(plmn="001-001", cell_id=5)
    assert {shown["plmn"] for shown in site.gateway.show("hnbs")} == {"001-01", "001-001"}
    expect_reject(site.cell(register=False, plmn="001-010"), "hNB-parameter-mismatch")


def test_cells_register_with_cell_identity_zero_an_empty_macro_cell_and_any_name(site):
    location = macro_location(0, 0, network="000-000")
    for name in (b"no realm here", b"\x00\xff\x1b[2J" * 42):
        cell = site.cell(identity=name, cell_id=0, HNB_Location_Information=location)
        site.connect(cell.register_ue()).check()
    assert len(site.gateway.show("hnbs")) == 2
    assert "\x1b" not in site.gateway.log


def test_an_association_that_never_registers_is_closed(start):
    site = start(timers={"registration": "200ms"})
    site.associate(site.access_host(99))
    site.gateway.expect_shown("counters", iuh_associations_expired=1)
    site.gateway.expect_status(associations=0)
