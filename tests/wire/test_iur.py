"""RNA to Iur (TS 25.467 5.9.4, 5.11, 7.3.3), with RNSAP by pycrate."""

import functools
import importlib

import pytest

from harness import media, pcrf, rab, relocation, values
from harness.adjunct import Adjunct, Numbered
from harness.asn1 import ranap, rna
from harness.hnbap_values import ip_address
from harness.iurh import Neighbour, rnc_identity
from harness.ss7 import sccp
from harness.tcp import Listener
from harness.values import CS, item_list

pytestmark = pytest.mark.xdist_group("rnsap")

SSN = 143
MACRO = {"name": "macro", "point_code": "0.23.7", "rnc_id": 7}
RNC = rnc_identity(7)
UNAVAILABLE = ("radioNetwork", "peer-RNC-not-available")
C_ID, D_RNTI, PAGING_AREA, FDD_LINKS, TDD_LINK, S_RNTI, INFORMATION = 6, 21, 102, 118, 119, 155, 750


@functools.cache
def codec():
    """Loading it takes seconds, so only the worker that runs these tests does."""
    return Numbered(importlib.import_module("pycrate_asn1dir.RNSAP"), "RNSAP")


def rnsap(name, ies=None):
    return codec().build(name, ies=ies)


@pytest.fixture(scope="module", autouse=True)
def _load_before_peers_must_answer():
    codec()


@pytest.fixture
def site(start):
    site = start(iurh={"proxy": True}, core={"rnc": [MACRO]})
    site.rnc = Adjunct(site, MACRO, SSN)
    return site


def linked(site, **cell):
    femto = Neighbour(site, site.cell(**cell))
    femto.say(rna.IurhSetupRequest, RNC)
    femto.expect(rna.IurhSetupResponse, Senders_HNB_RNL_ID=RNC, Receivers_HNB_RNL_ID=femto.identity)
    return femto


def dial(site, femto, first, context=5):
    femto.say(rna.Connect, RNC, context, RNSAP_Message=first)
    iur = site.rnc.expect_request()
    assert iur.request.CalledPartyAddr.ssn == SSN
    iur.confirm()
    return iur


def be_dialled(site, femto, first):
    iur = site.rnc.connect()
    iur.expect(sccp.CC)
    iur.send(first)
    return iur, femto.expect(
        rna.Connect, Senders_HNB_RNL_ID=RNC, Receivers_HNB_RNL_ID=femto.identity
    )


def converse(femto, iur, context):
    answer, order = rnsap("RadioLinkRestoreIndication"), rnsap("RadioLinkDeletionRequest")
    femto.say(rna.DirectTransfer, RNC, context, RNSAP_Message=answer)
    iur.expect(answer)
    iur.send(order)
    femto.expect(
        rna.DirectTransfer,
        Iurh_Signalling_Context_ID=context,
        RNSAP_Message=order,
        Receivers_HNB_RNL_ID=femto.identity,
    )


def test_setup_follows_whether_the_rnc_can_be_reached(site):
    femto = linked(site)
    dial(site, femto, rnsap("RadioLinkSetupRequestFDD"))
    site.rnc.announce(False)
    femto.expect(rna.Disconnect, Cause=UNAVAILABLE, Iurh_Signalling_Context_ID=5)
    assert site.gateway.show("iur")["rncs"][0]["state"] == "unreachable"
    for kind, answer in (
        (rna.IurhSetupRequest, rna.IurhSetupFailure),
        (rna.Connect, rna.Disconnect),
        (rna.ConnectionlessTransfer, rna.ErrorIndication),
    ):
        femto.say(kind, RNC, 6)
        femto.expect(answer, Cause=UNAVAILABLE)
    site.gateway.expect_idle()


def test_cells_open_use_and_release_connections_with_equal_ids(site):
    femtos, request = [linked(site), linked(site)], rnsap("RadioLinkSetupRequestFDD")
    connections = [dial(site, femto, request) for femto in femtos]
    for femto, iur in zip(femtos, connections, strict=True):
        iur.expect(request)
        converse(femto, iur, 5)
        last = rnsap("RadioLinkDeletionResponse")
        femto.say(rna.Disconnect, RNC, 5, RNSAP_Message=last)
        assert iur.expect_release().Data == last
    site.gateway.expect_idle()


def test_refusal_carries_its_message_in_the_disconnect(site):
    femto, failure = linked(site), rnsap("RadioLinkSetupFailureFDD")
    femto.say(rna.Connect, RNC, 5, RNSAP_Message=rnsap("RadioLinkSetupRequestFDD"))
    site.rnc.expect_request().refuse(failure)
    femto.expect(rna.Disconnect, Cause=("radioNetwork", "connect-failed"), RNSAP_Message=failure)
    site.gateway.expect_idle()


def fdd_link_to(c_id):
    def change(links):
        name, link = links[0]["value"]
        return [links[0] | {"value": (name, link | {"c-ID": c_id, "propagationDelay": 3})}]

    return change


OPENERS = {
    "radio link, FDD": lambda c_id: rnsap(
        "RadioLinkSetupRequestFDD", {FDD_LINKS: fdd_link_to(c_id)}
    ),
    "radio link, TDD": lambda c_id: rnsap(
        "RadioLinkSetupRequestTDD", {TDD_LINK: lambda link: link | {"c-ID": c_id}}
    ),
    "common channel": lambda c_id: rnsap("CommonTransportChannelResourcesRequest", {C_ID: c_id}),
}


@pytest.mark.parametrize("opener", OPENERS.values(), ids=OPENERS)
def test_rnc_opens_a_connection_to_the_cell_that_it_names(site, opener):
    bystander, femto = linked(site), linked(site)
    request = opener(femto.cell.number)
    iur, connect = be_dialled(site, femto, request)
    assert connect.RNSAP_Message == request
    converse(femto, iur, connect.Iurh_Signalling_Context_ID)
    last = rnsap("RadioLinkDeletionRequest")
    iur.release(last)
    femto.expect(rna.Disconnect, Cause=("radioNetwork", "network-release"), RNSAP_Message=last)
    bystander.expect_nothing()
    site.gateway.expect_idle()


def test_rnc_is_refused_a_cell_that_is_unknown_or_has_no_iurh(site):
    for c_id in (999, site.cell().number):
        site.rnc.connect(OPENERS["common channel"](c_id)).expect(sccp.CREF)
    site.gateway.expect_idle()


def test_connectionless_messages_find_their_cell(site):
    femtos = [linked(site, CELL_FACHMobilitySupport="supported") for _ in range(2)]
    for femto in femtos:
        prefix, bits = femto.cell.accept.S_RNTIPrefix
        c_id = femto.cell.number
        for message in (
            rnsap("DownlinkSignallingTransferRequest", {C_ID: c_id}),
            rnsap("UplinkSignallingTransferIndicationFDD", {S_RNTI: prefix << (20 - bits) | 1}),
            rnsap("PagingRequest", {PAGING_AREA: ("cell", {"c-ID": c_id})}),
        ):
            site.rnc.send(message)
            femto.expect(rna.ConnectionlessTransfer, RNSAP_Message=message, Senders_HNB_RNL_ID=RNC)
        femto.say(rna.ConnectionlessTransfer, RNC, RNSAP_Message=message)
        site.rnc.expect(message)
    with site.gateway.counting("iupc_iur_undelivered"):
        site.rnc.send(rnsap("DownlinkSignallingTransferRequest", {C_ID: 999}))


def test_paging_in_a_ura_reaches_each_of_its_cells(site):
    def cell_in(*uras):
        return {"CELL_FACHMobilitySupport": "supported", "URAIdentityList": list(uras)}

    def page(ura):
        message = rnsap("PagingRequest", {PAGING_AREA: ("uRA", {"uRA-ID": ura})})
        site.rnc.send(message)
        return message

    inside = [linked(site, **cell_in(300)), linked(site, **cell_in(9, 300))]
    outside = linked(site, **cell_in(9))
    site.cell(**cell_in(300, 301))  # without Iurh
    message = page(300)
    for femto in inside:
        femto.expect(rna.ConnectionlessTransfer, RNSAP_Message=message, Senders_HNB_RNL_ID=RNC)
    with site.gateway.counting("iupc_iur_undelivered", 2):
        page(301)
        page(outside.cell.number)
    outside.expect_nothing()


def test_common_channel_request_without_a_cell_id_goes_by_its_rnti(site):
    linked(site, CELL_FACHMobilitySupport="supported")
    femto = linked(site, CELL_FACHMobilitySupport="supported")
    prefix, bits = femto.cell.accept.S_RNTIPrefix
    be_dialled(
        site,
        femto,
        rnsap("CommonTransportChannelResourcesRequest", {D_RNTI: prefix << (20 - bits)}),
    )


def test_cell_cannot_reset_the_rnc(site):
    femto = linked(site)
    femto.say(rna.ConnectionlessTransfer, RNC, RNSAP_Message=rnsap("ResetRequest"))
    femto.expect(rna.ErrorIndication)
    site.rnc.expect_nothing()


@pytest.mark.parametrize("lost", ["iurh", "iuh"])
def test_cell_that_is_lost_has_its_connections_released(site, lost):
    femto, request = linked(site), rnsap("RadioLinkSetupRequestFDD")
    iur = dial(site, femto, request)
    iur.expect(request)
    (femto if lost == "iurh" else femto.cell).association.abort()
    iur.expect_release()
    site.gateway.expect_idle()


def relocation_request(cell_id, domain, old_id, uplink):
    item = {"rAB-ID": (1, 8), "cN-DomainIndicator": domain, "sourceSideIuULTNLInfo": uplink.ies()}
    item |= {name: rab.SPEECH[name] for name in ("rAB-Parameters", "userPlaneInformation")}
    item["dataForwardingInformation"] = rab.Transport("198.18.9.9", teid=9).ies()
    information = ranap.RANAP_EnhancedRelocationInformationRequest(
        Source_ToTarget_TransparentContainer=relocation.source_container(cell_id),
        RAB_SetupList_EnhRelocInfoReq=item_list(
            193, "reject", "RAB-SetupItem-EnhRelocInfoReq", [item]
        ),
        **{"OldIuSigConIdCS" if domain == CS else "OldIuSigConIdPS": old_id},
    ).raw
    bits = int.from_bytes(information, "big"), 8 * len(information)
    return rnsap("EnhancedRelocationRequest", {INFORMATION: bits})


def uplink_in(request):
    value, bits = codec().ie_of(request, INFORMATION)
    information = ranap.decode(value.to_bytes(bits // 8, "big"))
    (item,) = values.items_of(information.RAB_SetupList_EnhRelocInfoReq)
    return rab.Transport.read(item["sourceSideIuULTNLInfo"])


def test_enhanced_relocation_to_the_rnc_names_the_call_as_the_core_knows_it(site, domain):
    site.connect(domain=domain)
    femto = linked(site)
    call = site.call(femto.cell.register_ue(), domain)
    bearer = call.bearers[1]
    iur = dial(site, femto, relocation_request(7 << 16, domain, call.cell_id, bearer.cell.remote))
    core_end = rab.Transport(**vars(bearer.core.transport) | {"form": "nsap"})
    iur.expect(relocation_request(7 << 16, domain, call.core_id, core_end))
    converse(femto, iur, 5)
    call.check()
    call.release()


def test_enhanced_relocation_cannot_name_another_cells_call(site):
    victim, femto = site.call(), linked(site)
    request = relocation_request(7 << 16, CS, victim.core_id, victim.bearers[1].cell.remote)
    femto.say(rna.Connect, RNC, 5, RNSAP_Message=request)
    femto.expect(rna.Disconnect)
    site.rnc.requests.expect_nothing()


def test_enhanced_relocation_from_the_rnc_is_anchored_from_the_start(site, domain):
    femto = linked(site)
    core_end = site.media_end(domain, site.network.core, site.core_host(20))
    request = relocation_request(femto.cell.cell_id, domain, 77, core_end.transport)
    iur, connect = be_dialled(site, femto, request)
    uplink = uplink_in(connect.RNSAP_Message)
    assert uplink.address == site.access_address
    assert connect.RNSAP_Message == relocation_request(femto.cell.cell_id, domain, 77, uplink)
    converse(femto, iur, connect.Iurh_Signalling_Context_ID)
    iur.release()

    cell_end = relocation.end_at(site, femto.cell, domain, uplink)
    iuh = femto.cell.register_ue().connect(domain, relocation.enhanced_request(77, 7, cell_end))
    iu = (site.msc if domain == CS else site.sgsn).expect_request()
    iu.confirm()
    complete = iu.expect(ranap.EnhancedRelocationCompleteRequest, OldIuSigConId=77)
    core_end.remote = relocation.only_transport(
        complete.RAB_SetupList_EnhancedRelocCompleteReq, "Req1"
    )
    iu.send(ranap.EnhancedRelocationCompleteResponse())
    iuh.expect(ranap.EnhancedRelocationCompleteResponse)
    media.cross(cell_end, core_end)
    media.cross(core_end, cell_end)
    site.gateway.expect_status(ues=1, connections=1, bearers=1)


def test_enhanced_relocation_that_never_completes_leaves_nothing(start):
    site = start(iurh={"proxy": True}, core={"rnc": [MACRO]}, timers={"first_message": "1s"})
    site.rnc = Adjunct(site, MACRO, SSN)
    femto = linked(site)
    peer = rab.Transport(site.core_host(20), 4000)
    iur, _ = be_dialled(site, femto, relocation_request(femto.cell.cell_id, CS, 77, peer))
    iur.release()
    site.gateway.expect_idle(ues=0)
    femto.cell.expect_nothing()


def test_call_from_the_rnc_is_announced_to_the_pcrf(prepare):
    site = prepare(
        iurh={"proxy": True},
        core={"rnc": [MACRO]},
        broadband_policy=pcrf.SETTINGS,
        timers={"policy_answer": "30s", "leg_setup": "1min", "first_message": "1min"},
    )
    listener = Listener(site.network.core, pcrf.ADDRESS, pcrf.PORT)
    site.start()
    site.rnc, server = Adjunct(site, MACRO, SSN), pcrf.Pcrf(site, listener)
    femto = linked(site, Tunnel_Information={"iP-Address": ip_address("203.0.113.5")})
    session = server.grant(pcrf.INITIAL).session

    peer = rab.Transport(site.core_host(20), 4000)
    be_dialled(site, femto, relocation_request(femto.cell.cell_id, CS, 77, peer))
    announced = server.grant(pcrf.UPDATE, session=session, operation=None)
    assert announced.qos["guaranteed_downlink"] == 12200

    request = relocation.enhanced_request(77, 7, relocation.end_at(site, femto.cell, CS))
    iuh = femto.cell.register_ue().connect(CS, request)
    site.msc.expect_request()
    site.gateway.expect_shown("policy", bearers=1, requests=0)
    iuh.disconnect()
    server.grant(pcrf.UPDATE, bearer=announced.bearer, operation=pcrf.DELETION)
