"""What the gateway writes in HNBAP, for random requests. expect() checks the encoding."""

from harness import values
from harness.arbitrary import Arbitrary, encodable
from harness.asn1 import hnbap
from harness.hnbap_values import ip_address, rnl_identity, transfer_request


def test_a_neighbour_learns_whatever_a_cell_registered_with(start):
    site = start(iurh={"proxy": True})
    asker = site.cell(CELL_FACHMobilitySupport="supported", URAIdentityList=[1], cell_id=1)
    cell = site.cell()
    arbitrary = Arbitrary(
        "registrations",
        PLMNidentity=lambda _: values.plmn(),
        HNB_Cell_Access_Mode=lambda arbitrary: arbitrary.choice(["closed", "open"]),
    )
    for _ in arbitrary.rounds(60):
        request = arbitrary.message(hnbap.HNBRegisterRequest)
        cell.send(request)
        prefix = cell.expect(hnbap.HNBRegisterAccept).S_RNTIPrefix
        assert (prefix is None) == (request.CELL_FACHMobilitySupport is None)

        direct = request.Iurh_Signalling_TNL_Address
        unstated_mode = "open" if request.CSG_ID is None else "closed"
        wanted = {
            "hNB-Cell-Access-Mode": request.HNB_Cell_Access_Mode or unstated_mode,
            "iurh-Signalling-TNL-AddressList": [ip_address(site.access_address)]
            + ([{"ipaddress": direct["ipaddress"]}] if direct else []),
        }
        for name, value, bits in (("psc", request.PSC, 9), ("cSG-ID", request.CSG_ID, 27)):
            wanted |= {} if value is None else {name: (value, bits)}
        uras = list(dict.fromkeys(request.URAIdentityList or []))

        asker.send(
            transfer_request(*[rnl_identity(request.CellIdentity)] * arbitrary.number(1, 32))
        )
        for item in asker.expect(hnbap.HNBConfigTransferResponse).NeighbourInfoList:
            provided = item["configurationInformation"][1]
            extensions = [ie["extensionValue"][1] for ie in provided.pop("iE-Extensions", [])]
            assert provided == wanted
            assert extensions == ([prefix] + [uras] * bool(uras) if prefix else [])


def test_any_identity_comes_back_as_it_was_sent(site):
    cell = site.cell()
    arbitrary = Arbitrary("identities", IMSI=lambda arbitrary: values.imsi(arbitrary.digits())[1])
    for _ in arbitrary.rounds(100):
        request = arbitrary.message(hnbap.UERegisterRequest)
        cell.send(request)
        answer = encodable(cell.receive())
        hnbap.validate(answer)
        assert (answer.kind, answer.UE_Identity) == (hnbap.UERegisterAccept, request.UE_Identity)


def test_a_tnl_update_for_no_context_fails_whatever_it_holds(site):
    cell = site.cell()
    arbitrary = Arbitrary("updates")
    for _ in arbitrary.rounds(15):
        request = arbitrary.message(hnbap.TNLUpdateRequest)
        if len(request.raw) < 16384:
            cell.send(request)
            failure = cell.expect(hnbap.TNLUpdateFailure, Context_ID=request.Context_ID)
            assert failure.CriticalityDiagnostics is None
