"""HNB Configuration Transfer, S-RNTI prefixes and U-RNTI Query (TS 25.469 8.2.2, 8.10, 8.12)."""

import pytest

from harness import values
from harness.asn1 import hnbap
from harness.hnbap_values import ip_address, radio, rnl_identity, transfer_request

MISSING = ("missing", {"cause": radio("no-neighbour-information-available")})
PREFIX, URAS = 43, 52


def fach_cell(site, uras=None, capacity=16):
    return site.cell(
        Iurh_Signalling_TNL_Address=ip_address("192.0.2.1"),
        CELL_FACHMobilitySupport="supported",
        URAIdentityList=uras,
        HNBCapacity=capacity,
    )


def transfer(asker, *cell_ids):
    asker.send(transfer_request(*map(rnl_identity, cell_ids)))
    return asker.expect(hnbap.HNBConfigTransferResponse)


def query(asker, urnti):
    asker.send(hnbap.U_RNTIQueryRequest(U_RNTI=urnti))
    return asker.expect(hnbap.U_RNTIQueryResponse).HNB_GWResponse


def extensions(information):
    listed = information["configurationInformation"][1].get("iE-Extensions", [])
    return {ie["id"]: ie["extensionValue"][1] for ie in listed}


def test_each_neighbour_is_described_or_said_to_be_missing(site):
    address = ip_address("2001:db8::5")
    known = site.cell(
        CSG_ID=9, HNB_Cell_Access_Mode="hybrid", PSC=301, Iurh_Signalling_TNL_Address=address
    )
    without_iurh = site.cell()
    ids = [known.cell_id, 0xABCDEF, without_iurh.cell_id]
    provided = {
        "psc": (301, 9),
        "cSG-ID": (9, 27),
        "hNB-Cell-Access-Mode": "hybrid",
        "iurh-Signalling-TNL-AddressList": [address],
    }
    assert transfer(site.cell(), *ids).NeighbourInfoList == [
        {"hnb-RNL-Identity": rnl_identity(id), "configurationInformation": information}
        for id, information in zip(ids, [("provided", provided), MISSING, MISSING], strict=True)
    ]


def test_the_proxy_comes_before_the_direct_address(start):
    site = start(iurh={"proxy": True})
    direct, proxy = ip_address("192.0.2.1"), ip_address(site.access_address)
    ids = site.cell(Iurh_Signalling_TNL_Address=direct).cell_id, site.cell().cell_id
    assert [
        item["configurationInformation"][1]["iurh-Signalling-TNL-AddressList"]
        for item in transfer(site.cell(), *ids).NeighbourInfoList
    ] == [[proxy, direct], [proxy]]


def test_cells_of_the_same_uras_are_additional_neighbours(site):
    asked, in_one, in_both = (fach_cell(site, uras) for uras in ([1], [2, 5], [1, 2]))
    fach_cell(site, [5])
    response = transfer(fach_cell(site, [1, 2]), asked.cell_id)
    assert extensions(response.NeighbourInfoList[0]) == {
        PREFIX: asked.accept.S_RNTIPrefix,
        URAS: [1],
    }
    additional = [
        (item["hnb-RNL-Identity"], extensions(item)[PREFIX])
        for item in response.AdditionalNeighbourInfoList
    ]
    assert additional == [
        (rnl_identity(cell.cell_id), cell.accept.S_RNTIPrefix) for cell in (in_both, in_one)
    ]


def test_prefixes_are_told_only_to_a_cell_with_cell_fach_mobility(site):
    response = transfer(site.cell(URAIdentityList=[1]), fach_cell(site, [1]).cell_id)
    assert extensions(response.NeighbourInfoList[0]) == {}
    assert response.AdditionalNeighbourInfoList is None


@pytest.mark.parametrize(("rnc_id", "srnti_bits"), [(23, 20), (5000, 16)])
def test_a_prefix_is_sized_by_capacity_and_leads_a_query_to_its_cell(start, rnc_id, srnti_bits):
    site = start(rnc_id=rnc_id)
    asker = fach_cell(site, [1])
    wanted = {1: 0, 16: 4, 17: 5, None: 5, 256: 8, 1000: 10}
    cells = {capacity: fach_cell(site, [1], capacity) for capacity in wanted}
    for capacity, cell in cells.items():
        prefix, bits = cell.accept.S_RNTIPrefix
        assert bits == min(16, srnti_bits - wanted[capacity])
        first = rnc_id << srnti_bits | prefix << srnti_bits - bits
        for urnti in (first, first + (1 << srnti_bits - bits) - 1):
            kind, information = query(asker, urnti)
            assert (kind, information["hnb-RNL-Identity"]) == ("hNB", rnl_identity(cell.cell_id))


def test_a_query_names_a_macro_rnc_or_says_unknown(start):
    site = start(core={"rnc": [{"name": "macro", "point_code": "0.23.7", "rnc_id": 7}]})
    asker = fach_cell(site)
    assert query(asker, 7 << 20 | 0x12345) == ("macroRNC", 7)
    for urnti in (8 << 20, values.RNC_ID << 20 | 0xFFFFF):
        assert query(asker, urnti) == ("unknownU-RNTIIndication", "unknown")


def test_a_cell_registers_without_a_prefix_when_its_ura_has_none_left(start):
    site = start(rnc_id=5000)
    crowd = [fach_cell(site, [1], 1000) for _ in range(64)]
    assert len({cell.accept.S_RNTIPrefix for cell in crowd} - {None}) == 64
    assert fach_cell(site, [1], 1000).accept.S_RNTIPrefix is None
    elsewhere = fach_cell(site, [2], 1000)
    urnti = 5000 << 16 | elsewhere.accept.S_RNTIPrefix[0] << 10
    assert query(elsewhere, urnti)[1]["hnb-RNL-Identity"] == rnl_identity(elsewhere.cell_id)
    assert query(crowd[0], urnti)[1]["hnb-RNL-Identity"] != rnl_identity(elsewhere.cell_id)
    site.gateway.expect_shown("counters", srnti_prefixes_exhausted=1)
