"""Core nodes that dial the gateway, with no STP between."""

import pytest

from harness.site import link
from harness.ss7 import m3ua
from harness.values import CS, PS


def listening(number, **keys):
    return link(number, **{"role": "listen", "routing_context": None} | keys)


def register(site, peer, node):
    peer.dial(site.core_address, activate=False)
    peer.send(m3ua.ASPUp())
    peer.expect(m3ua.ASPUpAck)
    peer.send(m3ua.REGREQ(RoutingKey={"LocalRKId": 9, "DPC": [0, node.point_code]}))
    result = peer.expect(m3ua.REGRSP).RegResult
    assert (result["LocalRKId"], result["RegStatus"]) == (9, 0)
    (peer.routing_context,) = result["RoutingContext"]
    peer.send(m3ua.ASPAct(RoutingContext=result["RoutingContext"]))
    peer.expect_active()


def serve_only(site, **nodes_by_link):
    """Each link leads to one node, and what is sent on it for another is lost."""
    route = site.core.route

    def narrow_route(peer, destination, *rest):
        if nodes_by_link[peer.name].point_code == destination:
            route(peer, destination, *rest)

    site.core.route = narrow_route


@pytest.mark.parametrize("context", [None, 5])
def test_one_association_serves_both_domains(start, context):
    site = start(core={"links": [listening(0, routing_context=context)]})
    ue = site.cell().register_ue()
    for domain in (CS, PS):
        site.call(ue, domain).check()


@pytest.mark.parametrize("keys", [True, False], ids=["registered", "learnt"])
def test_each_node_is_served_on_its_own_link_and_lost_with_it(prepare, keys):
    site = prepare(core={"links": [listening(0), listening(1)]})
    serve_only(site, stp0=site.sgsn, stp1=site.msc)
    site.gateway.start()
    for peer, node in zip(site.core.links, (site.sgsn, site.msc), strict=True):
        if keys:
            register(site, peer, node)
        else:
            peer.dial(site.core_address)
        node.expect_reset()
    cell = site.cell()
    calls = [site.connect(cell.register_ue(), CS) for _ in range(4)]
    sessions = [site.connect(cell.register_ue(), PS) for _ in range(4)]

    site.core.links[1].association.abort()
    for call in calls:
        call.iuh.expect_disconnect()
    for session in sessions:
        session.check()
    site.gateway.expect_status(sccp_connections=len(sessions))


def test_a_node_with_the_wrong_routing_context_is_told_so(prepare):
    site = prepare(core={"links": [listening(0, routing_context=5)]})
    site.gateway.start()
    site.link.dial(site.core_address, activate=False)
    site.link.send(m3ua.ASPUp())
    site.link.expect(m3ua.ASPUpAck)
    site.link.send(m3ua.ASPAct(RoutingContext=[6]))
    site.link.expect(m3ua.ERR, ErrorCode=0x19, RoutingContext=[6])
    assert not site.msc.history


def test_an_audit_finds_the_gateway_and_nothing_behind_it(start):
    site = start(core={"links": [listening(0)]})
    own, other = [0, site.core.gateway_point_code], [0, 1234]
    site.link.send(m3ua.DAUD(AffectedPC=[own, other]))
    site.link.expect(m3ua.DAVA, AffectedPC=[own])
    site.link.expect(m3ua.DUNA, AffectedPC=[other])


def test_a_node_that_restarts_is_reset_and_served_again(start):
    site = start(core={"links": [listening(0)]})
    call = site.call()
    site.link.association.vanish()
    site.link.dial(site.core_address)
    call.iuh.expect_disconnect()
    site.msc.expect_reset()
    site.gateway.expect_idle()
    site.connect(call.ue).check()
