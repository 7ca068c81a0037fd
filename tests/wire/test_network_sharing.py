"""Several operators on the same cells (MOCN: TS 23.251, TS 25.413 8.22.2 and 8.23.2.1)."""

import pytest

from harness import values
from harness.asn1 import ranap
from harness.flows import Connection
from harness.site import msc
from harness.values import direct_transfer

OPERATORS = ["001-01", "001-02", "001-003"]
ROAMER = "999990000000001"
ACCEPT = direct_transfer(b"\x05\x02", RedirectionCompleted="redirection-completed")


@pytest.fixture
def site(start):
    nodes = [msc(number, plmns=[plmn]) for number, plmn in enumerate(OPERATORS)]
    return start(shared_plmns=OPERATORS[1:], core={"msc": nodes})


def attempt(site, **ies):
    """The first attempt of a UE that does not know about network sharing."""
    return site.connect(site.cell().register_ue(ROAMER), **ies)


def redirect(connection, cause, reject=b"\x05\x04\x0b", imsi=ROAMER):
    ies = [
        (16, "NAS-PDU", connection.iuh.initial.NAS_PDU),
        (131, "RejectCauseValue", cause),
        (130, "NAS-SequenceNumber", (2, 2)),
        (23, "PermanentNAS-UE-ID", values.imsi(imsi)),
    ]
    indication = [{"id": id, "criticality": "ignore", "value": tuple(value)} for id, *value in ies]
    connection.iu.send(direct_transfer(reject, RedirectionIndication=indication))


def next_attempt(site, previous):
    return Connection(site, previous.ue, previous.iuh, site.accept(previous.iuh))


def test_the_selected_plmn_names_the_operator(site):
    cell = site.cell()
    for number in (2, 2, 1, 0):
        selected = values.plmn(OPERATORS[number])
        connection = site.connect(cell.register_ue(), SelectedPLMN_ID=selected)
        assert connection.node is site.core.mscs[number]


def test_a_plmn_whose_nodes_are_down_is_not_served_by_another_operator(site):
    site.core.mscs[1].announce(reachable=False)
    site.loop.settle()
    ue = site.cell().register_ue()
    ue.connect(SelectedPLMN_ID=values.plmn(OPERATORS[1])).expect_disconnect()


def test_any_operator_may_page_the_shared_cells(site):
    cell = site.cell()
    message = values.paging(ROAMER, area=values.location_area(cell.lac, OPERATORS[2]))
    site.core.mscs[2].send(message)
    cell.expect(message)


@pytest.mark.parametrize("cells_flag", [None, 0], ids=["plain", "flagged"])
def test_a_redirected_ue_is_offered_to_the_next_operator_unknown_to_the_cell(site, cells_flag):
    first = attempt(site, RedirectAttemptFlag=cells_flag)
    assert first.iu.initial.RedirectAttemptFlag is not None
    redirect(first, "pLMN-Not-Allowed")
    second = next_attempt(site, first)
    assert second.node is not first.node
    initial = second.iu.initial
    assert initial.NAS_PDU == first.iuh.initial.NAS_PDU
    assert (initial.NAS_SequenceNumber, initial.PermanentNAS_UE_ID) == (2, values.imsi(ROAMER))
    assert initial.RedirectAttemptFlag is not None

    first.iu.expect_release()
    second.iu.send(ACCEPT)
    second.iuh.expect(ranap.DirectTransfer, NAS_PDU=ACCEPT.NAS_PDU)
    second.set_up()
    second.check()
    second.release()
    site.gateway.expect_idle()


def test_when_every_operator_refuses_the_ue_gets_the_mildest_rejection(site):
    rejections = [
        ("pLMN-Not-Allowed", b"\x05\x04\x0b"),
        ("no-Suitable-Cell-In-Location-Area", b"\x05\x04\x0f"),
        ("pLMN-Not-Allowed", b"\x05\x04\x0b"),
    ]
    attempts = [attempt(site)]
    for cause, reject in rejections:
        redirect(attempts[-1], cause, reject)
        if len(attempts) < len(OPERATORS):
            attempts.append(next_attempt(site, attempts[-1]))
    assert {each.node for each in attempts} == set(site.core.mscs)
    last = attempts[-1]
    last.iuh.expect(ranap.DirectTransfer, NAS_PDU=b"\x05\x04\x0f", RedirectionIndication=None)
    last.release()
    site.gateway.expect_idle()


def test_coordination_sends_one_imsi_to_one_operator_whoever_asks(site):
    chosen = set()
    for _ in range(3):
        first = attempt(site)
        redirect(first, "cS-PS-coordination-required")
        second = next_attempt(site, first)
        assert second.iu.initial.PermanentNAS_UE_ID == values.imsi(ROAMER)
        chosen.add(second.node)
    assert len(chosen) == 1


def test_a_cell_that_is_lost_during_rerouting_leaves_nothing(site):
    first = attempt(site)
    redirect(first, "pLMN-Not-Allowed")
    second = next_attempt(site, first)
    first.cell.association.abort()
    second.iu.expect_release()
    site.gateway.expect_idle(ues=0)
