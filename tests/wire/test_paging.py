"""Paging (TS 25.413 8.15) and its optimisation (TS 25.467 5.6)."""

from harness import values
from harness.asn1 import hnbap, ranap, unknown_extension, unknown_ie
from harness.values import CS, PS, location_area, paging, routing_area

STRANGER = "001019999999999"


def paged(node, message, cells):
    """Which of the cells get the message, each once and unchanged."""
    node.send(message)
    node.loop.settle()
    reached = [cell for cell in cells if cell.inbox]
    for cell in reached:
        cell.expect(message)
        assert not cell.inbox
    return reached


def test_paging_goes_by_location_and_routing_area(site):
    cells = a, b, c, d = [
        site.cell(lac=lac, rac=rac) for lac, rac in [(1, 1), (1, 1), (1, 255), (0x100, 1)]
    ]
    assert paged(site.msc, paging(STRANGER, CS, location_area(1)), cells) == [a, b, c]
    assert paged(site.msc, paging(STRANGER, CS, location_area(0x100)), cells) == [d]
    assert paged(site.sgsn, paging(STRANGER, PS, routing_area(1, 1)), cells) == [a, b]
    assert paged(site.sgsn, paging(STRANGER, PS, routing_area(1, 255)), cells) == [c]
    assert paged(site.sgsn, paging(STRANGER, PS, routing_area(1, 2)), cells) == []
    assert paged(site.msc, paging(STRANGER, CS, location_area(1, "999-99")), cells) == []


def test_paging_without_an_area_goes_to_every_cell(site):
    cells = [site.cell(lac=lac) for lac in (1, 2, 3)]
    assert paged(site.msc, paging(STRANGER), cells) == cells


def test_paging_skips_cells_that_are_not_registered(site):
    never, gone, present = cells = [site.cell(register=False), site.cell(), site.cell()]
    gone.send(hnbap.HNBDe_Register(Cause=("radioNetwork", "normal")))
    site.loop.settle()
    for area in (None, location_area(1)):
        assert paged(site.msc, paging(STRANGER, CS, area), cells) == [present]


def test_paging_follows_a_cell_that_registers_in_another_area(site):
    cell = site.cell(lac=1)
    cell.register(LAC=2)
    assert paged(site.msc, paging(STRANGER, CS, location_area(1)), [cell]) == []
    assert paged(site.msc, paging(STRANGER, CS, location_area(2)), [cell]) == [cell]


def test_paging_crosses_bit_for_bit(site):
    cell = site.cell()
    message = paging(
        STRANGER,
        TemporaryUE_ID=("tMSI", b"\x01\x02\x03\x04"),
        PagingCause="terminating-conversational-call",
        DRX_CycleLengthCoefficient=7,
        extra=[unknown_ie(900, bytes(300)), unknown_extension(901, b"\xff")],
    )
    assert paged(site.msc, message, [cell]) == [cell]


def test_a_ue_is_paged_at_its_last_cell_first_and_in_the_whole_area_on_a_repeat(site):
    home, neighbour, elsewhere = cells = [site.cell(lac=1), site.cell(lac=1), site.cell(lac=2)]
    message = paging(home.register_ue().imsi, CS, location_area(1))
    assert paged(site.msc, message, cells) == [home]
    assert paged(site.msc, message, cells) == [home, neighbour]


def test_a_page_after_an_answered_one_is_no_repeat(site):
    home, _ = cells = [site.cell(), site.cell()]
    ue = home.register_ue()
    message = paging(ue.imsi, CS, location_area(1))
    assert paged(site.msc, message, cells) == [home]
    site.connect(ue, nas=values.paging_response(ue.imsi)).release()
    assert paged(site.msc, message, cells) == [home]


def test_a_page_from_the_other_domain_is_no_repeat(site):
    home, _ = cells = [site.cell(), site.cell()]
    ue = home.register_ue()
    assert paged(site.msc, paging(ue.imsi, CS, location_area(1)), cells) == [home]
    assert paged(site.sgsn, paging(ue.imsi, PS, routing_area(1, 1)), cells) == [home]


def test_an_idle_ue_known_outside_the_paged_area_is_paged_in_the_area(site):
    old, new = cells = [site.cell(lac=1), site.cell(lac=2)]
    assert new in paged(site.msc, paging(old.register_ue().imsi, CS, location_area(2)), cells)


def test_a_ue_that_registered_by_tmsi_is_known_from_its_common_id(site):
    home, _ = cells = [site.cell(), site.cell()]
    area = {"pLMNID": values.plmn(), "lAC": b"\x00\x01"}
    ue = home.register_ue(("tMSILAI", {"tMSI": (0x12345678, 32), "lAI": area}))
    site.connect(ue, PS).downlink(ranap.CommonID(PermanentNAS_UE_ID=values.imsi(ue.imsi)))
    assert paged(site.msc, paging(ue.imsi, CS, location_area(1)), cells) == [home]


def test_the_csg_list_filters_only_closed_cells(site):
    listed, unlisted, hybrid, open_cell = cells = [
        site.cell(CSG_ID=7, HNB_Cell_Access_Mode="closed"),
        site.cell(CSG_ID=8, HNB_Cell_Access_Mode="closed"),
        site.cell(CSG_ID=8, HNB_Cell_Access_Mode="hybrid"),
        site.cell(HNB_Cell_Access_Mode="open"),
    ]
    for area in (None, location_area(1)):
        message = paging(STRANGER, CS, area, CSG_Id_List=[(5, 27), (7, 27)])
        assert paged(site.msc, message, cells) == [listed, hybrid, open_cell]
    assert unlisted in paged(site.msc, paging(STRANGER), cells)


def test_a_cell_cannot_page(site):
    intruder, neighbour = site.cell(), site.cell()
    intruder.send(paging(STRANGER))
    neighbour.expect_nothing()
    site.msc.expect_nothing()
