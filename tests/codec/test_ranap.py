"""Connectionless RANAP, the messages that the gateway makes itself, and the first of a UE."""

import pytest
from pycrate_asn1dir import RANAP
from pycrate_mobile import NAS
from pycrate_mobile.TS24008_IE import decode_bcd

from harness import values
from harness.arbitrary import Arbitrary, garblings
from harness.asn1 import ranap, unknown_ie
from harness.readings import ACCEPTED, answer, number

ANSWERS = {
    ranap.Reset: ranap.ResetAcknowledge,
    ranap.ResetResource: ranap.ResetResourceAcknowledge,
    ranap.InformationTransferIndication: ranap.InformationTransferConfirmation,
}
FAILURES = {
    ranap.InformationTransferIndication: ranap.InformationTransferFailure,
    ranap.UplinkInformationExchangeRequest: ranap.UplinkInformationExchangeFailure,
    ranap.Reset: ranap.ErrorIndication,
}
KINDS = [
    *ANSWERS,
    ranap.ResetAcknowledge,
    ranap.Paging,
    ranap.Overload,
    ranap.ErrorIndication,
    ranap.DirectInformationTransfer,
    ranap.UplinkInformationExchangeRequest,
]
SOURCE_CONTAINER, TARGET_ID, EXTENDED_RNC_ID, RANGE_END = 61, 62, 171, 282
CONTAINER = RANAP.RANAP_IEs.SourceRNC_ToTargetRNC_TransparentContainer


def by_name(kind):
    return kind.name


def generator(name):
    return Arbitrary(name, IMSI=lambda arbitrary: values.imsi(arbitrary.digits())[1])


def any_rnc(arbitrary):
    return arbitrary.getrandbits(24), arbitrary.number(0, arbitrary.choice([4095, 65535]))


def rnc_in(message):
    rnc = message.GlobalRNC_ID
    return number(rnc["pLMNidentity"]), message.ExtendedRNC_ID or rnc["rNC-ID"]


def area(choice):
    if not choice:
        return []
    kind, value = choice
    lai = value["lAI"] if kind == "rAI" else value
    rac = [number(value["rAC"])] if kind == "rAI" else []
    return [number(lai["pLMNidentity"]), number(lai["lAC"]), *rac]


def extension_values(item, id):
    return [ie["extensionValue"][1] for ie in item.get("iE-Extensions", []) if ie["id"] == id]


def ranges(message):
    found = []
    for item in values.items_of(message.fields.get("IuSigConIdList")):
        ends = extension_values(item, RANGE_END)
        found += [number(item["iuSigConId"]), number((ends or [item["iuSigConId"]])[0])]
    return found


def transaction(message):
    fields = message.fields
    return fields.get("InformationTransferID", fields.get("InformationExchangeID", 0))


def reading(message):
    get = message.fields.get
    return answer(
        domain=get("CN_DomainIndicator") == values.PS,
        cause=get("Cause", (None, 0))[1],
        transaction=transaction(message),
        steps=get("NumberOfSteps", 0),
        imsi=get("PermanentNAS_UE_ID") and decode_bcd(message.PermanentNAS_UE_ID[1]),
        tmsi=get("TemporaryUE_ID") and number(message.TemporaryUE_ID[1]),
        area=area(get("PagingAreaID")),
        csgs=[number(csg) for csg in get("CSG_Id_List", [])],
        ranges=ranges(message),
    )


def decoded(raw, kind):
    message = ranap.decode(raw)
    assert message.kind is kind
    ranap.validate(message)
    return message


@pytest.mark.parametrize("kind", KINDS, ids=by_name)
def test_connectionless_messages_are_read_and_answered(probe, kind):
    arbitrary = generator(kind.name)
    for _ in arbitrary.rounds(60):
        message, rnc = arbitrary.message(kind), any_rnc(arbitrary)
        if len(message.raw) >= 16384:
            continue
        found = probe("connectionless", message, *rnc)
        if kind in ANSWERS:
            reply = decoded(found.pop("answer")[0], ANSWERS[kind])
            assert rnc_in(reply) == rnc
            assert reading(reply) == reading(message) | {"cause": [0]}
        assert found == ACCEPTED | reading(message), message


@pytest.mark.parametrize("kind", FAILURES, ids=by_name)
def test_refusals_name_the_ies_at_fault(probe, kind):
    arbitrary = generator(kind.name)
    for _ in arbitrary.rounds(20):
        ids = [arbitrary.randint(1000, 65535) for _ in range(arbitrary.number(1, 20))]
        unknown = [unknown_ie(id, b"?", "reject") for id in ids]
        message = ranap.edit(
            arbitrary.message(kind), lambda body, ies=unknown: body["protocolIEs"].extend(ies)
        )
        found = probe("connectionless", message, *any_rnc(arbitrary))
        refusal = decoded(found["refusal"][0], FAILURES[kind])
        listed = refusal.CriticalityDiagnostics["iEsCriticalityDiagnostics"]
        assert [item["iE-ID"] for item in listed] == ids
        assert (refusal.Cause, transaction(refusal)) == (("protocol", 100), transaction(message))


@pytest.mark.parametrize("kind", [ranap.Paging, ranap.ResetResource], ids=by_name)
def test_garbled_messages_cause_no_stray_read(probe, kind):
    arbitrary = generator(kind.name)
    rulings = {
        probe("connectionless", raw, 1, 1)["ruling"][0]
        for _ in arbitrary.rounds(15)
        for raw in garblings(arbitrary, arbitrary.message(kind).raw, 60)
    }
    assert {"accept", "indicate"} <= rulings


def test_messages_of_the_gateways_own(probe):
    arbitrary = generator("build")
    for _ in arbitrary.rounds(200):
        rnc, domain = any_rnc(arbitrary), arbitrary.choice([values.CS, values.PS])
        cause, imsi = arbitrary.value(RANAP.RANAP_IEs.Cause), values.imsi(arbitrary.digits())
        found = probe("ranap-build", imsi[1], *rnc, domain == values.PS, cause[1])
        reset = decoded(found["reset"][0], ranap.Reset)
        assert (rnc_in(reset), reset.CN_DomainIndicator, reset.Cause) == (rnc, domain, cause)
        assert found["release"] == [ranap.Iu_ReleaseCommand(Cause=cause).raw]
        assert found["imsi"] == [RANAP.RANAP_IEs.PermanentNAS_UE_ID.to_aper(imsi)]


def test_a_connection_id_is_replaced_and_nothing_else(probe):
    arbitrary = generator("initial")
    for _ in arbitrary.rounds(80):
        message, id = arbitrary.message(ranap.InitialUE_Message), arbitrary.getrandbits(24)
        assert probe("initial-ue", message, id) == answer(
            id=message.IuSigConId,
            area=area(("lAI", message.LAI)),
            written=ranap.replace(message, IuSigConId=id).raw,
        )


def test_the_target_of_a_relocation_is_found(probe):
    arbitrary = generator("relocation")
    for _ in arbitrary.rounds(150):
        container = arbitrary.value(CONTAINER)
        target = arbitrary.value(RANAP.RANAP_IEs.TargetID)
        ies = [
            unknown_ie(TARGET_ID, RANAP.RANAP_IEs.TargetID.to_aper(target)),
            unknown_ie(SOURCE_CONTAINER, CONTAINER.to_aper(container)),
        ]
        message = ranap.encode(ranap.RelocationRequired, extra=ies)
        wanted = {}
        if "targetCellId" in container:
            wanted["cell_id"] = container["targetCellId"]
            wanted["instances"] = container["numberOfIuInstances"]
        if target[0] == "targetRNC-ID":
            rnc = target[1]
            extended = extension_values(rnc, EXTENDED_RNC_ID)
            wanted["rnc"] = [number(rnc["lAI"]["pLMNidentity"]), (extended or [rnc["rNC-ID"]])[0]]
        assert probe("relocation", message) == answer(**wanted), (container, target)


@pytest.mark.parametrize(
    ("kind", "identity_field", "area_field", "flags"),
    [
        (NAS.MMLocationUpdatingRequest, "ID", "LAI", {"registration": 1}),
        (NAS.MMCMServiceRequest, "ID", None, {}),
        (NAS.MMIMSIDetachIndication, "ID", None, {}),
        (NAS.RRPagingResponse, "ID", None, {"paging_response": 1}),
        (NAS.GMMAttachRequest, "ID", "OldRAI", {"registration": 1}),
    ],
    ids=["location-update", "service", "detach", "paging-response", "attach"],
)
def test_first_nas_messages_give_their_identity(probe, kind, identity_field, area_field, flags):
    arbitrary = generator(kind.__name__)
    for _ in arbitrary.rounds(20):
        by_imsi = arbitrary.chance()
        identity = arbitrary.digits() if by_imsi else arbitrary.getrandbits(32)
        network = arbitrary.digits()[: arbitrary.choice([5, 6])]
        fields = {identity_field: {"type": 1 if by_imsi else 4, "ident": identity}}
        if area_field:
            fields[area_field] = {"PLMN": network, "LAC": arbitrary.getrandbits(16)}
        wanted = {"registration": 0, "paging_response": 0, "emergency": 0} | flags
        wanted["imsi" if by_imsi else "tmsi"] = identity
        wanted["old_plmn"] = number(values.plmn(network)) if area_field else 0
        assert probe("nas", kind(val=fields).to_bytes()) == answer(**wanted)
