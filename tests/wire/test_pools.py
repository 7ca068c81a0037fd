"""The choice of a node in a pool (TS 23.236)."""

from collections import Counter

import pytest

from harness import values
from harness.site import msc, sgsn
from harness.values import CS, PS, node_selector, tmsi_with_nri

RANGES = [["0-99"], ["100-199", "1023"], ["200-299"]]
UNASSIGNED, NULL = 700, 150
OTHER_PLMN = "999-99"


def pool(make, *keys):
    return [make(n, nri=nri, **(keys[n] if keys else {})) for n, nri in enumerate(RANGES)]


@pytest.fixture
def site(start):
    return start(core={"msc": pool(msc), "sgsn": pool(sgsn)})


def chosen(site, ue, domain=CS, **options):
    connection = site.connect(ue, domain, **options)
    connection.iu.release()
    connection.iuh.expect_disconnect()
    return connection.node.name


def spread(site, count, **options):
    cell = site.cell()
    return Counter(chosen(site, cell.register_ue(), **options) for _ in range(count))


def evenly(*names):
    return dict.fromkeys(names, 2)


def test_the_node_selector_names_the_node(site, domain):
    ue = site.cell().register_ue()
    for basis in ("localPTMSI", "tMSIofsamePLMN"):
        for nri, number in [(0, 0), (99, 0), (100, 1), (299, 2), (1023, 1), (1023, 1)]:
            name = chosen(site, ue, domain, selector=node_selector(basis, nri))
            assert name == f"{'msc' if domain == CS else 'sgsn'}{number}"


def test_the_node_selector_goes_before_the_nas_identity(site):
    nas = values.location_updating_request(tmsi_with_nri(5))
    ue = site.cell().register_ue()
    assert chosen(site, ue, nas=nas, selector=node_selector("localPTMSI", 205)) == "msc2"


def test_without_a_selector_the_nas_identity_names_the_node(site):
    ue = site.cell().register_ue()
    requests = [
        (CS, values.location_updating_request),
        (CS, values.cm_service_request),
        (CS, values.paging_response),
        (PS, values.attach_request),
        (PS, values.service_request),
    ]
    for domain, request in requests:
        for number in (2, 2, 1, 0):
            name = chosen(site, ue, domain, nas=request(tmsi_with_nri(100 * number + 7)))
            assert name.endswith(str(number)), request.__name__


def test_the_optional_ptmsi_of_a_routing_area_update_names_the_node(site):
    ue = site.cell().register_ue()
    for number in (2, 2, 1, 0):
        nas = values.routing_area_update_request(tmsi_with_nri(100 * number + 7))
        assert chosen(site, ue, PS, nas=nas) == f"sgsn{number}"


def test_a_shorter_nri_is_the_top_bits(start):
    nodes = [msc(0, nri=["0-15"]), msc(1, nri=["16-31"])]
    site = start(core={"msc": nodes, "msc_pool": {"nri_bits": 5}})
    ue = site.cell().register_ue()
    for nri, name in [(15, "msc0"), (15, "msc0"), (16, "msc1"), (16, "msc1")]:
        assert chosen(site, ue, selector=node_selector("localPTMSI", nri << 5 | 31)) == name
        assert chosen(site, ue, nas=values.cm_service_request(tmsi_with_nri(nri, 5))) == name


def test_an_unassigned_or_foreign_nri_falls_back_to_round_robin(site):
    cases = [
        {"selector": node_selector("localPTMSI", UNASSIGNED)},
        {"selector": node_selector("tMSIofdifferentPLMN", 5)},
        {"nas": values.location_updating_request(tmsi_with_nri(5), OTHER_PLMN)},
        {"nas": b"\x05\x08"},
        {},
    ]
    for options in cases:
        assert spread(site, 6, **options) == evenly("msc0", "msc1", "msc2"), options


def test_a_null_nri_falls_back_to_round_robin(start):
    nodes = [msc(0, nri=["1-99"]), msc(1, nri=["100-199"])]
    site = start(core={"msc": nodes, "msc_pool": {"null_nri": ["0"]}})
    assert spread(site, 4, selector=node_selector("localPTMSI", 0)) == evenly("msc0", "msc1")


def test_the_nri_of_a_node_that_is_down_falls_back_to_round_robin(site):
    selector = node_selector("localPTMSI", 5)
    site.msc.announce(reachable=False)
    site.loop.settle()
    assert spread(site, 4, selector=selector) == evenly("msc1", "msc2")
    site.msc.announce(reachable=True)
    site.msc.expect_reset()
    assert spread(site, 2, selector=selector) == evenly("msc0")


def test_weights_share_out_new_subscribers(start):
    site = start(core={"msc": pool(msc, {"weight": 1}, {"weight": 3}, {"weight": 2})})
    assert spread(site, 12) == {"msc0": 2, "msc1": 6, "msc2": 4}


def test_a_draining_node_keeps_its_own_subscribers_and_gets_no_new_ones(start):
    site = start(core={"msc": pool(msc, {"draining": True}, {}, {})})
    assert spread(site, 4) == evenly("msc1", "msc2")
    assert spread(site, 2, selector=node_selector("localPTMSI", 5)) == evenly("msc0")


def test_emergency_calls_go_to_the_nodes_that_take_them(start):
    site = start(core={"msc": pool(msc, {}, {}, {"emergency": True})})
    nas = values.cm_service_request(tmsi_with_nri(5), emergency=True)
    assert spread(site, 2, emergency=True, nas=nas) == evenly("msc2")

    site.core.mscs[2].announce(reachable=False)
    site.loop.settle()
    assert spread(site, 2, emergency=True, nas=nas).total() == 2, "any node is better than none"


def test_a_paging_response_goes_to_the_node_that_paged(site):
    cell = site.cell()
    for number in (2, 2, 1, 0):
        ue = cell.register_ue()
        site.core.mscs[number].send(values.paging(ue.imsi))
        cell.expect(values.paging(ue.imsi))
        parameter = int(ue.imsi) // 10 % 1000
        selector = node_selector("iMSIresponsetopaging", parameter) if number % 2 == 0 else None
        nas = values.paging_response(ue.imsi)
        assert chosen(site, ue, nas=nas, selector=selector) == f"msc{number}"


def test_a_ue_that_registers_only_to_answer_a_page_reaches_the_node_that_paged(site):
    cell = site.cell()
    for number, imsi in [(2, "001019000000001"), (2, "001019000000002"), (1, "00101900000003")]:
        site.core.mscs[number].send(values.paging(imsi))
        cell.expect(values.paging(imsi))
        name = chosen(site, cell.register_ue(imsi), nas=values.paging_response(imsi))
        assert name == f"msc{number}"


def test_the_answer_to_a_page_by_tmsi_goes_to_the_pager_whatever_its_nri(site):
    cell, tmsi = site.cell(), tmsi_with_nri(5)
    page = values.paging("001019000000001", TemporaryUE_ID=("tMSI", tmsi.to_bytes(4, "big")))
    site.core.mscs[2].send(page)
    cell.expect(page)
    area = {"pLMNID": values.plmn(), "lAC": b"\x00\x01"}
    ue = cell.register_ue(("tMSILAI", {"tMSI": (tmsi, 32), "lAI": area}))
    assert chosen(site, ue, nas=values.paging_response(tmsi)) == "msc2"
