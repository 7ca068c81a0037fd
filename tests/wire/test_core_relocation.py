"""Relocation through the core, to and from our cells (TS 25.467 5.1.4, 5.9a)."""

import pytest

from harness import media, rab, relocation, values
from harness.asn1 import hnbap, ranap, rua
from harness.cell import RuaConnection, Ue
from harness.flows import Connection
from harness.ss7 import sccp
from harness.values import CS, PS

IMSI, STRANGER = "001019999900001", "001010000000666"


class Inbound:
    """The core's request for one RAB, as far as the cell."""

    def __init__(self, site, cell, domain=CS, imsi=IMSI, priority=None, **options):
        self.site, self.cell, self.domain, self.imsi = site, cell, domain, imsi
        self.core_end = site.media_end(domain, site.network.core, site.core_host(20))
        item = relocation.setup_item(1, self.core_end.transport, priority)
        self.request = relocation.request(cell.cell_id, domain, imsi, [item], **options)
        self.node = site.msc if domain == CS else site.sgsn

    def send(self, in_request=False):
        self.iu = self.node.connect(self.request if in_request else None)
        self.iu.expect(sccp.CC)
        if not in_request:
            self.iu.send(self.request)
        return self

    def arrive(self, carrier=rua.Connect):
        self.carrier = self.cell.expect(carrier, CN_DomainIndicator=self.domain)
        arrived = ranap.decode(self.carrier.RANAP_Message)
        seen = rab.transports(arrived)
        assert arrived.raw == rab.with_transports(self.request, seen).raw
        self.cell_end = relocation.end_at(self.site, self.cell, self.domain, seen[1])
        self.ue = Ue(self.cell, self.carrier.Context_ID, self.imsi)
        self.iuh = RuaConnection(self.cell, self.ue.context_id, self.domain)
        return self

    def acknowledge(self):
        answer = relocation.acknowledge([rab.done_item(1, self.cell_end.transport)])
        self.core_end.remote = rab.relay(self.iuh, self.iu, answer)[1]
        connection = Connection(self.site, self.ue, self.iuh, self.iu)
        bearer = connection.bearers[1] = connection.bearer(1)
        bearer.cell, bearer.core = self.cell_end, self.core_end
        return connection

    def complete(self):
        connection = self.acknowledge()
        connection.uplink(ranap.RelocationDetect())
        connection.uplink(ranap.RelocationComplete())
        return connection

    def expect_failure(self, cause):
        self.iu.expect(ranap.RelocationFailure, Cause=cause)
        self.iu.release()
        self.cell.expect_nothing()
        self.site.gateway.expect_idle(ues=0)


@pytest.mark.parametrize("in_request", [True, False], ids=["in-cr", "after-empty-cr"])
def test_ue_comes_in_and_is_registered_implicitly(anchor, domain, in_request):
    anchor.cell()
    connection = Inbound(anchor, anchor.cell(), domain).send(in_request).arrive().complete()
    connection.check()
    (ue,) = anchor.gateway.show("ues")
    assert (ue["context_id"], ue["imsi"]) == (connection.ue.context_id, IMSI)
    connection.release()
    anchor.gateway.expect_idle(ues=1)


def test_target_initialises_iu_up_before_it_acknowledges(anchor):
    inbound = Inbound(anchor, anchor.cell()).send().arrive()
    initialisation = inbound.cell_end.packet(media.iuup_initialisation())
    inbound.cell_end.send(initialisation)
    address, port = inbound.core_end.expect(initialisation).source
    inbound.core_end.remote = rab.Transport(address, port)
    media.cross(inbound.core_end, inbound.cell_end, media.rtp(media.iuup_acknowledgement()))
    inbound.complete().check()


def test_both_domains_share_one_context(site):
    cell = site.cell()
    speech = Inbound(site, cell, CS, instances=2).send().arrive()
    data = Inbound(site, cell, PS, instances=2).send().arrive(rua.DirectTransfer)
    assert speech.ue.context_id == data.ue.context_id
    for inbound in (speech, data):
        inbound.complete().check()
    site.gateway.expect_status(ues=1, connections=2)


def test_context_that_the_ue_already_has_there_is_used_again(site):
    ue = site.cell().register_ue(IMSI)
    assert Inbound(site, ue.cell).send().arrive().ue.context_id == ue.context_id


def test_unknown_cell_is_refused_with_the_connection(site):
    iu = site.msc.connect(relocation.request(12345, CS, IMSI))
    refusal = iu.expect(sccp.CREF)
    assert ranap.decode(refusal.Data).kind is ranap.RelocationFailure
    site.gateway.expect_idle(ues=0)


def test_refusal_by_the_cell_ends_the_context(site):
    inbound = Inbound(site, site.cell()).send().arrive()
    failure = ranap.RelocationFailure(Cause=relocation.NO_RADIO_RESOURCES)
    inbound.iuh.disconnect(failure, ("radioNetwork", "connect-failed"))
    inbound.expect_failure(relocation.NO_RADIO_RESOURCES)


def test_cancelled_relocation_ends_the_context(site):
    connection = Inbound(site, site.cell()).send().arrive().acknowledge()
    connection.release()
    connection.cell.expect(hnbap.UEDe_Register, Context_ID=connection.ue.context_id)
    site.gateway.expect_idle(ues=0)


def test_target_lost_in_mid_flight_releases_the_core(site):
    inbound = Inbound(site, site.cell()).send().arrive()
    inbound.cell.association.abort()
    inbound.iu.expect_release()
    site.gateway.expect_idle(ues=0)


def test_empty_connection_that_stays_empty_is_released(start):
    site = start(timers={"first_message": "200ms"})
    iu = site.msc.connect()
    iu.expect(sccp.CC)
    iu.expect_release()
    site.gateway.expect_idle()


def test_core_resets_the_connection_by_its_own_id(site):
    inbound = Inbound(site, site.cell()).send().arrive()
    inbound.complete()
    site.msc.send(values.reset_resource(CS, [inbound.request.IuSigConId]))
    inbound.iuh.expect_disconnect()


def group_cell(site, mode):
    """A cell of group 7, whose one member is IMSI."""
    site.gateway.ctl("csg", "add", "7", IMSI)
    return site.cell(CSG_ID=7, HNB_Cell_Access_Mode=mode)


def test_closed_cell_takes_no_stranger(site):
    inbound = Inbound(site, group_cell(site, "closed"), imsi=STRANGER).send()
    inbound.expect_failure(("radioNetwork", 50))


def test_wrong_group_is_refused(site):
    inbound = Inbound(site, group_cell(site, "closed"), CSG_Id=8).send()
    inbound.expect_failure(("radioNetworkExtension", 269))


@pytest.mark.parametrize(
    ("mode", "options", "status"),
    [
        ("closed", {}, "member"),
        ("hybrid", {}, "member"),
        ("hybrid", {"imsi": STRANGER}, "non-member"),
        ("closed", {"imsi": STRANGER, "priority": 1}, "non-member"),
        ("closed", {"imsi": STRANGER, "CSG_Id": 7}, None),
    ],
    ids=["member", "hybrid-member", "hybrid-stranger", "emergency", "checked-by-the-core"],
)
def test_cell_is_told_the_membership(site, mode, options, status):
    inbound = Inbound(site, group_cell(site, mode), **options).send().arrive()
    assert inbound.carrier.CSGMembershipStatus == status
    inbound.complete().check()


def test_source_rnc_may_forward_data_until_shortly_after_completion(start, backend):
    site = start(backend=backend, timers={"data_forwarding": "200ms"})
    session = Inbound(site, site.cell(), PS).send().arrive().acknowledge()
    bearer = session.bearers[1]
    source_rnc = site.media_end(PS, site.network.core, site.core_host(30))
    source_rnc.remote = bearer.core.remote
    media.cross(source_rnc, bearer.cell)
    session.uplink(ranap.RelocationComplete())

    def is_shut_out():
        source_rnc.send(source_rnc.packet())
        return any(site.gateway.show("dataplane")["drops"].values())

    site.loop.wait(is_shut_out, "the forwarding window to close")
    bearer.cell.drain()
    bearer.check()


def leave(site, session, forwarding):
    """Returns the source cell's end of the forwarding tunnel."""
    session.uplink(relocation.required(session.cell, rnc_id=7))
    seen = rab.relay(session.iu, session.iuh, relocation.command({1: forwarding}))
    assert seen[1].address == site.access_address
    return relocation.end_at(site, session.bearers[1].cell, PS, seen[1])


@pytest.mark.parametrize("media_host", [None, 250], ids=["one-address", "two-addresses"])
def test_ue_leaves_and_its_data_is_forwarded(anchor, media_host):
    session = anchor.connect(domain=PS)
    session.set_up(cell_address=media_host and anchor.access_host(media_host))
    target_rnc = anchor.media_end(PS, anchor.network.core, anchor.core_host(30))
    target_rnc.remote = session.bearers[1].core.remote
    media.cross(leave(anchor, session, target_rnc.transport), target_rnc)
    session.check()
    session.release()
    anchor.gateway.expect_idle()


def test_cancellation_closes_the_forwarding_tunnel(site):
    session = site.call(domain=PS)
    leave(site, session, rab.Transport(site.core_host(30), teid=5))
    site.gateway.expect_status(bearers=2)
    session.uplink(ranap.RelocationCancel(Cause=relocation.CANCELLED))
    session.downlink(ranap.RelocationCancelAcknowledge())
    site.gateway.expect_status(bearers=1)
    session.check()


def test_ue_moves_between_two_of_our_cells_through_the_core(anchor):
    old = anchor.call(domain=PS)
    new = Inbound(anchor, anchor.cell(), PS, old.ue.imsi).send().arrive().acknowledge()
    bearer = new.bearers[1]
    media.cross(leave(anchor, old, bearer.core.remote), bearer.cell)
    new.uplink(ranap.RelocationComplete())
    old.release()
    cause = "radioNetwork", "uE-relocated"
    old.cell.expect(hnbap.UEDe_Register, Context_ID=old.ue.context_id, Cause=cause)
    new.check()
    anchor.gateway.expect_status(ues=1, connections=1, bearers=1)


@pytest.mark.parametrize("source", ["macro", "own cell"])
def test_enhanced_relocation_is_completed_with_the_bearer_anchored(anchor, domain, source):
    anchor.connect(domain=domain)
    old = anchor.call(domain=domain)
    ue = anchor.cell().register_ue(old.ue.imsi, cause="ue-relocation")
    cell_end = relocation.end_at(anchor, ue.cell, domain)
    own = source == "own cell"
    iuh = ue.connect(
        domain, relocation.enhanced_request(old.cell_id, values.RNC_ID if own else 7, cell_end)
    )
    iu = old.node.expect_request()
    iu.confirm()
    request = iu.expect(
        ranap.EnhancedRelocationCompleteRequest, OldIuSigConId=old.core_id if own else old.cell_id
    )
    assert request.IuSigConId not in (0, old.core_id)

    core_end = anchor.media_end(domain, anchor.network.core, anchor.core_host(22))
    core_end.remote = relocation.only_transport(
        request.RAB_SetupList_EnhancedRelocCompleteReq, "Req1"
    )
    item = {"rAB-ID": (1, 8), "userPlaneInformation": rab.SPEECH["userPlaneInformation"]}
    item |= {f"{name}Res1": value for name, value in core_end.transport.ies().items()}
    iu.send(relocation.enhanced_response(item))
    response = iuh.expect(ranap.EnhancedRelocationCompleteResponse)
    cell_end.remote = relocation.only_transport(
        response.RAB_SetupList_EnhancedRelocCompleteRes, "Res1"
    )
    media.cross(cell_end, core_end)
    media.cross(core_end, cell_end)


@pytest.mark.parametrize("source", [values.RNC_ID, None], ids=["ours", "left-out"])
def test_enhanced_relocation_cannot_name_another_subscribers_connection(site, source):
    victim, ue = site.call(), site.cell().register_ue()
    end = relocation.end_at(site, ue.cell, CS)
    iuh = ue.connect(CS, relocation.enhanced_request(victim.core_id, source, end))
    iuh.expect(ranap.EnhancedRelocationCompleteFailure)
    iuh.expect_disconnect()
    site.msc.requests.expect_nothing()
    victim.check()
