"""Every HNBAP message that the gateway reads. What it writes is tested on the wire."""

import pytest

from harness.arbitrary import Arbitrary, address_in, garblings, transport_address
from harness.asn1 import hnbap, opaque, unknown_extension
from harness.cell import Cell
from harness.readings import ACCEPTED, answer, association, cause, index, number

OVERLOAD = ("radioNetwork", "overload")
IMSI = "001010123456789"


def address(value):
    return value["ipaddress"][1] if value else b""


def cell_id(identity):
    return [number(identity[1]["pLMNidentity"]), number(identity[1]["cellIdentity"])]


def macro_cell(location):
    if "macroCoverageInfo" not in location:
        return []
    kind, cell = location["macroCoverageInfo"]["cellIdentity"]
    geran = kind == "gERANCellID"
    return [geran] + [
        number(cell[n]) for n in ("pLMNidentity", "lAC", "cI" if geran else "uTRANcellID")
    ]


def position(location):
    if "geographicalCoordinates" not in location:
        return []
    point = location["geographicalCoordinates"]["geographicalCoordinates"]
    return [point["latitude"] * (-1 if point["latitudeSign"] == "south" else 1), point["longitude"]]


def hnb_register(message):
    tunnel = message.Tunnel_Information or {}
    neighbours = message.NeighbourCellIdentityList or []
    broadcast = message.Service_Area_For_Broadcast
    return answer(
        identity=message.HNB_Identity["hNB-Identity-Info"],
        macro=macro_cell(message.HNB_Location_Information),
        position=position(message.HNB_Location_Information),
        plmn=number(message.PLMNidentity),
        cell_id=message.CellIdentity,
        lac=number(message.LAC),
        rac=number(message.RAC),
        sac=number(message.SAC),
        csg=message.CSG_ID,
        mode=index(message, "HNB_Cell_Access_Mode"),
        broadcast_sac=broadcast and number(broadcast),
        psc=message.PSC,
        iurh=address(message.Iurh_Signalling_TNL_Address),
        tunnel=[address(tunnel.get("iP-Address")), number(tunnel.get("uDP-Port-Number", b""))],
        fach=message.CELL_FACHMobilitySupport is not None,
        capacity=message.HNBCapacity or 0,
        uras=message.URAIdentityList,
        cells=[n for kind, id in neighbours if kind == "hNB-RNL-Identity" for n in cell_id(id)],
    )


def flattened(value):
    if isinstance(value, dict):
        return b"".join(flattened(member) for name, member in value.items() if name[0] != "_")
    if isinstance(value, tuple):
        return (value[0] << -value[1] % 8).to_bytes((value[1] + 7) // 8, "big")
    return value


def ue_register(message):
    kind, value = message.UE_Identity
    kinds = list(message.kind.slots["UE_Identity"].type._cont)
    return answer(
        identity=[1 + kinds.index(kind), flattened(value)],
        emergency=message.Registration_Cause == "emergency-call",
        relocation=message.Registration_Cause == "ue-relocation",
        csg_capable=message.UE_Capabilities["csg-capability"] == "csg-capable",
    )


def notice(message):
    fields = message.fields
    return answer(
        context=fields.get("Context_ID", 0), cause=cause(message) if "Cause" in fields else []
    )


def tnl_update(message):
    rabs = []
    for rab in message.RABList:
        rabs += [number(rab["rAB-ID"]), rab["cn-domain-indicator"] == "ps-domain"]
        for end in (rab["old-transport-Info"], rab["new-transport-Info"]):
            rabs += [address_in(end["transportLayerAddress"])]
            rabs += association(end["transportAssociation"])
    return answer(context=message.Context_ID, rabs=rabs)


def config_transfer(message):
    items = message.NeighbourInfoRequestList
    return answer(cells=[n for item in items for n in cell_id(item["hnb-RNL-Identity"])])


READINGS = {
    hnbap.HNBRegisterRequest: hnb_register,
    hnbap.HNBDe_Register: notice,
    hnbap.UERegisterRequest: ue_register,
    hnbap.UEDe_Register: notice,
    hnbap.ErrorIndication: notice,
    hnbap.TNLUpdateRequest: tnl_update,
    hnbap.HNBConfigTransferRequest: config_transfer,
    hnbap.RelocationComplete: notice,
    hnbap.U_RNTIQueryRequest: lambda message: answer(urnti=message.U_RNTI),
}
each_kind = pytest.mark.parametrize("kind", READINGS, ids=lambda kind: kind.name)


def messages(kind, count):
    arbitrary = Arbitrary(kind.name, TransportLayerAddress=transport_address)
    for _ in arbitrary.rounds(count):
        message = arbitrary.message(kind)
        if len(message.raw) < 16384:
            yield arbitrary, message


@each_kind
def test_random_messages_are_read_as_pycrate_reads_them(probe, kind):
    for _, message in messages(kind, 40 if kind is hnbap.TNLUpdateRequest else 200):
        found = probe("hnbap", message)
        if kind is hnbap.HNBDe_Register and (message.Cause == OVERLOAD) != (
            message.BackoffTimer is not None
        ):
            assert found["ruling"] == ["indicate"]
        else:
            assert found == ACCEPTED | READINGS[kind](message), message


@each_kind
def test_garbled_messages_cause_no_leak_and_no_stray_read(probe, kind):
    refused = 0
    for arbitrary, message in messages(kind, 15):
        for raw in garblings(arbitrary, message.raw, 60):
            refused += probe("hnbap", raw)["ruling"] != ["accept"]
    assert refused


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        (hnbap.HNBRegisterRequest, "HNB_Location_Information"),
        (hnbap.UERegisterRequest, "UE_Identity"),
        (hnbap.UERegisterRequest, "UE_Capabilities"),
    ],
    ids=["location", "identity", "capabilities"],
)
def test_generated_code_refuses_a_value_cut_at_any_octet(probe, kind, name):
    slot = kind.slots[name]
    for _, message in messages(kind, 12):
        whole = slot.type.to_aper(getattr(message, name))
        for size in range(1, len(whole)):

            def cut(body, part=whole[:size]):
                (ie,) = (ie for ie in body["protocolIEs"] if ie["id"] == slot.id)
                ie["value"] = opaque(part)

            assert probe("hnbap", hnbap.edit(message, cut))["undecodable"] == [1], whole.hex()


def registration(location):
    _, message = next(messages(hnbap.HNBRegisterRequest, 1))
    return hnbap.replace(message, HNB_Location_Information=location)


def test_a_kind_of_identity_from_a_later_release_is_not_comprehended(probe):
    found = probe("hnbap", Cell.ue_register_request(("_ext_3", b"new")))
    assert found == {"ruling": ["fail"], "undecodable": [0], "diagnosed": [5]}


def test_a_kind_of_macro_cell_from_a_later_release_is_not_comprehended(probe):
    found = probe(
        "hnbap", registration({"macroCoverageInfo": {"cellIdentity": ("_ext_0", b"lte")}})
    )
    assert found == {"ruling": ["fail"], "undecodable": [0], "diagnosed": [8]}


@pytest.mark.parametrize("capability", ["csg-capable", "not-csg-capable", "_ext_2"])
def test_capabilities_from_a_later_release_are_read(probe, capability):
    capabilities = {"access-stratum-release-indicator": "_ext_5", "csg-capability": capability}
    message = hnbap.replace(Cell.ue_register_request(IMSI), UE_Capabilities=capabilities)
    assert probe("hnbap", message) == ACCEPTED | ue_register(message)


def test_an_extension_inside_a_value_is_judged_by_its_own_criticality(probe):
    extensions = [unknown_extension(700, b"a", "notify"), unknown_extension(701, b"bc", "reject")]
    found = probe("hnbap", registration({"iE-Extensions": extensions}))
    assert found == {"ruling": ["fail"], "undecodable": [0], "diagnosed": [700, 701]}


@pytest.mark.parametrize(
    "value",
    [bytes([0x0C]) + bytes(9), bytes([0x5C]) + bytes(8)],
    ids=["imsi-of-9-octets", "ds41-imsi-of-8-octets"],
)
def test_a_size_that_the_type_does_not_allow_is_undecodable(probe, value):
    def change(body):
        body["protocolIEs"][0]["value"] = opaque(value)

    message = hnbap.edit(Cell.ue_register_request(IMSI), change)
    assert probe("hnbap", message)["undecodable"] == [1]
