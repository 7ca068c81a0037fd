"""Reset (TS 25.413 8.26) and Reset Resource (8.29), from either side."""

import time

from harness import values
from harness.asn1 import ranap
from harness.site import msc
from harness.ss7 import sccp
from harness.values import CS, PS, connection_ids, global_rnc_id, reset, reset_resource

POOL = {"msc": [msc(0, nri=["0-99"]), msc(1, nri=["100-199"])]}


def call_at(site, nri):
    return site.call(selector=values.node_selector("localPTMSI", nri))


def test_each_node_is_reset_with_the_global_rnc_id_once_its_link_is_up(start):
    site = start(rnc_id=77, plmn="262-042", core=POOL)
    for node in site.core.nodes.values():
        assert node.first_reset.CN_DomainIndicator == node.domain
        assert node.first_reset.GlobalRNC_ID == global_rnc_id(77, "262-042")
        assert node.first_reset.ExtendedRNC_ID is None
        node.expect_nothing()
        assert not node.resets


def test_a_node_is_not_used_until_it_has_acknowledged_the_reset(prepare):
    site = prepare(timers={"reset_repeat": "200ms"})
    site.msc.manual.add(ranap.Reset)
    site.gateway.start()
    first = site.msc.expect(ranap.Reset)
    ue = site.cell().register_ue()
    ue.connect().expect_disconnect()
    site.msc.expect(first)
    site.msc.expect(first)
    assert not site.msc.requests.inbox

    site.msc.manual.clear()
    site.msc.expect_reset()
    site.connect(ue).check()


def test_crossing_resets_complete_the_exchange(prepare):
    site = prepare()
    site.msc.manual.add(ranap.Reset)
    site.gateway.start()
    site.msc.expect(ranap.Reset)
    site.msc.send(reset(CS))
    site.msc.expect(ranap.ResetAcknowledge)
    site.connect().check()


def test_a_nodes_reset_is_acknowledged_with_the_global_rnc_id(site):
    for node in (site.msc, site.sgsn):
        node.send(reset(node.domain))
        node.expect(
            ranap.ResetAcknowledge, CN_DomainIndicator=node.domain, GlobalRNC_ID=global_rnc_id()
        )


def test_one_nodes_reset_touches_only_its_own_connections(start):
    site = start(core=POOL)
    lost, kept = call_at(site, 5), call_at(site, 105)
    data = site.call(lost.ue, PS)

    lost.node.send(reset(CS))
    lost.node.expect(ranap.ResetAcknowledge)
    lost.iuh.expect_disconnect()
    site.gateway.expect_status(connections=2, sccp_connections=2, bearers=2, legs=4)
    for connection in (kept, data):
        connection.cell.expect_nothing()
        connection.check()
    assert call_at(site, 5).node is lost.node


def test_a_cells_reset_after_registering_is_answered_here_and_never_reaches_the_core(site):
    cell = site.cell()
    for domain in (CS, PS):
        cell.send(reset(domain, GlobalRNC_ID=global_rnc_id()))
        cell.expect(ranap.ResetAcknowledge, CN_DomainIndicator=domain)
    for node in (site.msc, site.sgsn):
        node.expect_nothing()
        assert not node.resets


def test_a_cells_reset_releases_only_its_own_connections_in_that_domain(site):
    lost, neighbour = site.call(), site.call()
    data = site.call(lost.ue, PS)

    lost.cell.send(reset(CS, GlobalRNC_ID=global_rnc_id()))
    lost.cell.expect(ranap.ResetAcknowledge, CN_DomainIndicator=CS)
    lost.iu.expect_release()
    site.gateway.expect_status(connections=2, bearers=2, legs=4)
    neighbour.check()
    data.check()


def test_reset_resource_releases_what_it_lists_and_acknowledges_in_order(site):
    first, kept, second = (site.call() for _ in range(3))
    ids = [second.core_id, 0x7ABCDE, first.core_id, 0xFFFFFF]
    site.msc.send(reset_resource(CS, ids))
    answer = site.msc.expect(
        ranap.ResetResourceAcknowledge, CN_DomainIndicator=CS, GlobalRNC_ID=global_rnc_id()
    )
    assert connection_ids(answer) == ids
    first.iuh.expect_disconnect()
    second.iuh.expect_disconnect()
    site.gateway.expect_status(connections=1, sccp_connections=1, bearers=1, legs=2)
    kept.check()


def test_reset_resource_with_250_items(site):
    connection = site.connect()
    ids = [*range(0x700000, 0x700000 + 249), connection.core_id]
    site.msc.send(reset_resource(CS, ids))
    answer = site.msc.expect(ranap.ResetResourceAcknowledge)
    assert connection_ids(answer) == ids
    assert answer.carrier.kind is sccp.XUDT
    connection.iuh.expect_disconnect()


def test_reset_resource_with_a_range(site):
    *inside, outside = sorted((site.connect() for _ in range(4)), key=lambda c: c.core_id)
    site.msc.send(reset_resource(CS, [(inside[0].core_id, inside[-1].core_id)]))
    assert connection_ids(site.msc.expect(ranap.ResetResourceAcknowledge)) == [inside[0].core_id]
    for connection in inside:
        connection.iuh.expect_disconnect()
    outside.check()


def test_reset_resource_cannot_reach_another_nodes_connections(start):
    site = start(core=POOL)
    own, other, data = call_at(site, 5), call_at(site, 105), site.call(domain=PS)
    own.node.send(reset_resource(CS, [other.core_id, data.core_id, (0, 0xFFFFFF)]))
    own.node.expect(ranap.ResetResourceAcknowledge)
    own.iuh.expect_disconnect()
    other.check()
    data.check()


def test_a_cells_reset_resource_goes_by_its_own_numbering(site):
    neighbour = site.call()
    cell = site.cell()
    lost, kept = (site.call(cell.register_ue()) for _ in range(2))
    assert lost.cell_id == neighbour.cell_id

    ids = [0x123456, lost.cell_id]
    cell.send(reset_resource(CS, ids, GlobalRNC_ID=global_rnc_id()))
    assert connection_ids(cell.expect(ranap.ResetResourceAcknowledge, CN_DomainIndicator=CS)) == ids
    lost.iu.expect_release()
    site.msc.expect_nothing()
    kept.check()
    neighbour.check()


def test_an_extended_rnc_id_is_in_all_that_the_gateway_says_of_itself(start):
    site = start(rnc_id=40000)
    assert site.msc.first_reset.ExtendedRNC_ID == 40000
    site.msc.send(reset(CS))
    site.msc.expect(ranap.ResetAcknowledge, ExtendedRNC_ID=40000)
    site.msc.send(reset_resource(CS, [1]))
    site.msc.expect(ranap.ResetResourceAcknowledge, ExtendedRNC_ID=40000)
    site.msc.send(b"\x00\x09\x00\x7f")
    site.msc.expect(ranap.ErrorIndication, ExtendedRNC_ID=40000)

    cell = site.cell()
    assert cell.accept.RNC_ID == 40000
    connection = site.connect(cell.register_ue(), ExtendedRNC_ID=40000)
    assert connection.iu.initial.ExtendedRNC_ID == 40000


def test_a_reset_is_acknowledged_after_the_guard_period(start):
    site = start(timers={"reset_guard": "500ms"})
    call = site.call()
    sent_at = time.monotonic()
    site.msc.send(reset(CS))
    call.iuh.expect_disconnect()
    site.msc.expect(ranap.ResetAcknowledge)
    assert time.monotonic() - sent_at > 0.45
    site.call().check()


def test_a_reset_for_the_other_domain_is_refused(site):
    calls = [site.call(domain=domain) for domain in (CS, PS)]
    site.msc.send(reset(PS))
    site.msc.expect(ranap.ErrorIndication)
    for call in calls:
        call.check()


def test_a_cell_cannot_reset_the_core_on_a_connection(site):
    connection = site.connect()
    connection.iuh.send(reset(CS, GlobalRNC_ID=global_rnc_id()))
    connection.iuh.expect(ranap.ErrorIndication)
    connection.iu.expect_nothing()
