"""Error Indication (TS 25.413 8.27) and the transfer of information (8.32, 8.34, 8.35)."""

from harness import values
from harness.asn1 import ranap
from harness.values import CS, PS, global_rnc_id

SEMANTIC_ERROR = ("protocol", 98)
OURS = {"GlobalRNC_ID": global_rnc_id()}


def test_an_error_indication_on_a_connection_crosses(site):
    connection = site.connect()
    connection.uplink(ranap.ErrorIndication(Cause=SEMANTIC_ERROR))
    connection.downlink(ranap.ErrorIndication(Cause=SEMANTIC_ERROR))


def test_a_connectionless_error_indication_is_counted_and_goes_no_further(site):
    cell = site.cell()
    for sender, ies in [(site.msc, {}), (cell, OURS)]:
        with site.gateway.counting("ranap_error_indications"):
            sender.send(ranap.ErrorIndication(Cause=SEMANTIC_ERROR, CN_DomainIndicator=CS, **ies))
    cell.expect_nothing()
    site.msc.expect_nothing()


def test_an_unknown_connectionless_procedure_is_treated_by_its_criticality(site):
    site.sgsn.send(ranap.procedure(200, "ignore"))
    site.sgsn.expect_nothing()
    for criticality in ("reject", "notify"):
        site.sgsn.send(ranap.procedure(200, criticality))
        error = site.sgsn.expect(ranap.ErrorIndication, CN_DomainIndicator=PS, **OURS)
        assert error.CriticalityDiagnostics == {
            "procedureCode": 200,
            "triggeringMessage": "initiating-message",
            "procedureCriticality": criticality,
        }


def test_an_information_transfer_is_confirmed_once_and_reaches_later_cells_too(site):
    cells = [site.cell(), site.cell()]
    areas = [{"lAC": b"\x00\x01", "listOF-SNAs": [1, 2]}]
    shared = {"pLMNs-in-shared-network": [{"pLMNidentity": values.plmn(), "lA-LIST": areas}]}
    indication = ranap.InformationTransferIndication(
        InformationTransferID=1048575,
        ProvidedData=("shared-network-information", shared),
        CN_DomainIndicator=CS,
    )
    answer = {"InformationTransferID": 1048575, "CN_DomainIndicator": CS, **OURS}
    site.msc.send(indication)
    for cell in cells:
        cell.expect(indication)
        cell.send(ranap.InformationTransferConfirmation(**answer))
    site.msc.expect(ranap.InformationTransferConfirmation, **answer)
    site.msc.expect_nothing()
    site.cell().expect(indication)


def test_direct_information_transfer_between_a_cell_and_the_sgsn(site):
    target = {"lAI": values.lai(9), "rAC": b"\x01", "cI": b"\x00\x07"}
    rim = {"rIMInformation": b"\x71\x54\x89", "rIMRoutingAddress": ("gERAN-Cell-ID", target)}
    message = ranap.DirectInformationTransfer(
        InterSystemInformationTransferType=("rIM-Transfer", rim), CN_DomainIndicator=PS, **OURS
    )
    cell, uninterested = site.cell(), site.cell()
    cell.send(message)
    site.sgsn.expect(message)
    site.msc.expect_nothing()

    answer = ranap.DirectInformationTransfer(
        InterSystemInformationTransferType=("rIM-Transfer", {"rIMInformation": b"\x70"}),
        CN_DomainIndicator=PS,
    )
    site.sgsn.send(answer)
    cell.expect(answer)
    uninterested.expect_nothing()


def test_each_uplink_information_exchange_is_answered_to_the_cell_that_began_it(site):
    cells = [site.cell(), site.cell()]
    requests = []
    for cell in cells:
        cell.send(
            ranap.UplinkInformationExchangeRequest(
                InformationExchangeID=1,
                InformationExchangeType="request",
                InformationRequestType=("permanentNAS-UE-ID", values.imsi("001010000000001")),
                CN_DomainIndicator=PS,
                **OURS,
            )
        )
        requests.append(site.sgsn.expect(ranap.UplinkInformationExchangeRequest))

    answers = [
        (ranap.UplinkInformationExchangeResponse, {}),
        (ranap.UplinkInformationExchangeFailure, {"Cause": SEMANTIC_ERROR}),
    ]
    for cell, request, (kind, ies) in reversed(list(zip(cells, requests, answers, strict=True))):
        ies = ies | {"CN_DomainIndicator": PS}
        site.sgsn.send(kind(InformationExchangeID=request.InformationExchangeID, **ies))
        cell.expect(kind(InformationExchangeID=1, **ies))


def test_one_cell_gets_only_its_share_of_open_exchanges(site):
    def ask(cell, number):
        ies = {"InformationExchangeType": "request", "CN_DomainIndicator": PS} | OURS
        subscriber = "permanentNAS-UE-ID", values.imsi("001010000000001")
        cell.send(
            ranap.UplinkInformationExchangeRequest(
                InformationExchangeID=number, InformationRequestType=subscriber, **ies
            )
        )

    greedy = site.cell()
    for number in range(33):
        ask(greedy, number)
    first, *_ = (site.sgsn.expect(ranap.UplinkInformationExchangeRequest) for _ in range(32))
    greedy.expect(ranap.UplinkInformationExchangeFailure, InformationExchangeID=32)
    ask(site.cell(), 0)
    site.sgsn.expect(ranap.UplinkInformationExchangeRequest)
    ies = {"InformationExchangeID": first.InformationExchangeID, "CN_DomainIndicator": PS}
    site.sgsn.send(ranap.UplinkInformationExchangeResponse(**ies))
    greedy.expect(ranap.UplinkInformationExchangeResponse)
    ask(greedy, 32)
    site.sgsn.expect(ranap.UplinkInformationExchangeRequest)
