"""Relocation between cells over Iurh: the gateway only moves the bearers (TS 25.467 5.7)."""

import pytest

from harness import media, rab, relocation, values
from harness.asn1 import hnbap, rua
from harness.values import CS, PS

UE_RELOCATED = ("radioNetwork", "uE-relocated")


class Handover:
    """Of a UE's connections, each with its bearers, to the target."""

    def __init__(self, site, connections, target, context_id=None):
        self.connections, self.target = connections, target
        self.source, self.source_context = connections[0].cell, connections[0].ue.context_id
        self.context_id = context_id or self.source_context
        self.ends = {
            (connection, rab_id): relocation.end_at(
                site, target, connection.domain, bearer.cell.remote
            )
            for connection in connections
            for rab_id, bearer in connection.bearers.items()
        }

    def ask(self, old=None):
        moves = [
            (
                connection.domain,
                rab_id,
                old or connection.bearers[rab_id].cell.transport,
                end.transport,
            )
            for (connection, rab_id), end in self.ends.items()
        ]
        self.target.send(relocation.tnl_update(self.context_id, moves))

    def prepare(self, **options):
        self.ask(**options)
        self.target.expect(hnbap.TNLUpdateResponse, Context_ID=self.context_id)
        return self

    def expect_failure(self):
        return self.target.expect(hnbap.TNLUpdateFailure, Context_ID=self.context_id)

    def complete(self):
        self.target.send(hnbap.RelocationComplete(Context_ID=self.context_id))
        self.source.expect(hnbap.UEDe_Register, Context_ID=self.source_context, Cause=UE_RELOCATED)
        self.target.round_trip()
        for connection in self.connections:
            ends = {key[1]: end for key, end in self.ends.items() if key[0] is connection}
            relocation.continue_at(connection, self.target, self.context_id, ends)

    def fail_to_complete(self):
        self.target.send(hnbap.RelocationComplete(Context_ID=self.context_id))
        self.target.expect(hnbap.ErrorIndication)

    def check_both_cells_are_served(self):
        for (connection, rab_id), end in self.ends.items():
            bearer = connection.bearers[rab_id]
            bearer.uplink()
            media.cross(end, bearer.core)
            packet = bearer.core.packet()
            bearer.downlink(packet)
            end.expect_relayed(packet)

    def check_target_is_shut_out(self, site):
        for (connection, _), end in self.ends.items():
            with site.gateway.dropping(1):
                end.send(end.packet())
            connection.check()
            end.expect_nothing()


def both_domains(site):
    ue = site.cell().register_ue()
    return [site.call(ue, CS), site.call(ue, PS)]


def test_call_and_data_session_move_together_and_the_core_sees_nothing(anchor):
    connections = both_domains(anchor)
    old_ends = [connection.bearers[1].cell for connection in connections]
    handover = Handover(anchor, connections, anchor.cell()).prepare()
    handover.check_both_cells_are_served()
    handover.complete()
    for connection, old in zip(connections, old_ends, strict=True):
        with anchor.gateway.dropping(1):
            old.send(old.packet())
        connection.check()
        old.expect_nothing()
    anchor.gateway.expect_status(ues=1, connections=2, bearers=2)
    for connection in connections:
        connection.release()
    anchor.gateway.expect_idle()


def test_call_goes_back_and_forth(anchor):
    call = anchor.call()
    cells = [anchor.cell(), call.cell]
    for turn in range(4):
        Handover(anchor, [call], cells[turn % 2]).prepare().complete()
        call.check()


def test_source_cannot_touch_the_call_afterwards(site):
    call = site.call()
    old = call.iuh
    Handover(site, [call], site.cell()).prepare().complete()
    with site.gateway.counting("rua_late_transfers"):
        old.send(values.direct_transfer())
    call.iu.expect_nothing()
    old.disconnect()
    old.cell.send(hnbap.UEDe_Register(Context_ID=old.context_id, Cause=UE_RELOCATED))
    old.cell.association.abort()
    site.gateway.expect_status(cells=1)
    call.check()


def test_late_message_of_the_source_does_not_end_a_call_that_is_on_its_way_back(site):
    call = site.call()
    old = call.iuh
    Handover(site, [call], site.cell()).prepare().complete()
    old.send(values.direct_transfer())
    back = Handover(site, [call], old.cell).prepare()
    old.cell.expect_nothing()
    back.complete()
    call.check()


def test_only_the_last_source_is_spared_a_disconnect(site):
    call = site.call()
    first = call.iuh
    for _ in range(2):
        Handover(site, [call], site.cell()).prepare().complete()
    first.send(values.direct_transfer())
    first.cell.expect(rua.Disconnect)
    call.check()


def test_old_transport_is_ignored(site):
    call = site.call()
    Handover(site, [call], site.cell()).prepare(old=rab.Transport("0.0.0.0", 0)).complete()
    call.check()


def test_target_may_register_its_own_context_first(site):
    call, target = site.call(), site.cell()
    registered = target.register_ue(call.ue.imsi, cause="ue-relocation")
    call.check()
    Handover(site, [call], target, registered.context_id).prepare().complete()
    call.check()
    site.gateway.expect_status(ues=1)


def test_each_domain_may_have_its_own_update(site):
    connections, target = both_domains(site), site.cell()
    handover = Handover(site, connections[:1], target).prepare()
    second = Handover(site, connections[1:], target).prepare()
    handover.connections, handover.ends = connections, handover.ends | second.ends
    handover.complete()
    for connection in connections:
        connection.check()


def group(mode, csg=None):
    return {"HNB_Cell_Access_Mode": mode, "CSG_ID": csg}


PAIRS = {
    "closed-same-group": (group("closed", 1), group("closed", 1), True),
    "hybrid-same-group": (group("hybrid", 1), group("hybrid", 1), True),
    "open": (group("open"), group("open"), True),
    "closed-other-group": (group("closed", 1), group("closed", 2), False),
    "hybrid-other-group": (group("hybrid", 1), group("hybrid", 2), False),
    "closed-to-hybrid": (group("closed", 1), group("hybrid", 1), False),
    "open-to-closed": (group("open"), group("closed", 1), False),
    "closed-to-open": (group("closed", 1), group("open"), False),
    "other-plmn": (group("closed", 1), group("closed", 1) | {"plmn": "001-02"}, False),
}


@pytest.mark.parametrize(("source", "target", "allowed"), PAIRS.values(), ids=PAIRS)
def test_only_the_listed_pairs_of_cells_may(start, source, target, allowed):
    site = start(shared_plmns=["001-02"])
    call = site.call(site.cell(**source).register_ue())
    handover = Handover(site, [call], site.cell(**target))
    if allowed:
        handover.prepare().complete()
        call.check()
        return
    handover.ask()
    handover.expect_failure()
    handover.fail_to_complete()
    handover.check_target_is_shut_out(site)


@pytest.mark.parametrize("fault", ["context", "rab", "own address"])
def test_update_that_does_not_fit_the_call_fails(site, fault):
    call, target = site.call(), site.cell()
    bearer, end = call.bearers[1], relocation.end_at(site, target, CS)
    context_id = call.ue.context_id + (fault == "context")
    old = bearer.cell.transport
    new = bearer.cell.remote if fault == "own address" else end.transport
    target.send(relocation.tnl_update(context_id, [(CS, 1 + (fault == "rab"), old, new)]))
    target.expect(hnbap.TNLUpdateFailure, Context_ID=context_id)
    call.check()
    end.expect_nothing()


def test_second_target_is_refused_while_the_first_prepares(anchor):
    call = anchor.call()
    first = Handover(anchor, [call], anchor.cell()).prepare()
    second = Handover(anchor, [call], anchor.cell())
    second.ask()
    second.expect_failure()
    second.fail_to_complete()
    first.complete()
    second.check_target_is_shut_out(anchor)


def test_relocation_that_never_completes_is_rolled_back(start, backend):
    site = start(backend=backend, timers={"relocation": "300ms"})
    call = site.call()
    with site.gateway.counting("relocations_rolled_back"):
        handover = Handover(site, [call], site.cell()).prepare()
    handover.fail_to_complete()
    handover.check_target_is_shut_out(site)


def test_relocation_whose_target_vanishes_is_rolled_back(anchor):
    connections = both_domains(anchor)
    handover = Handover(anchor, connections, anchor.cell()).prepare()
    with anchor.gateway.counting("relocations_rolled_back"):
        handover.target.association.abort()
    handover.check_target_is_shut_out(anchor)
    Handover(anchor, connections, anchor.cell()).prepare().complete()


def test_call_released_in_mid_flight_leaves_nothing(site):
    call = site.call()
    handover = Handover(site, [call], site.cell()).prepare()
    call.release()
    handover.fail_to_complete()
    site.gateway.expect_idle()


def test_source_lost_in_mid_flight_leaves_nothing(site):
    call = site.call()
    Handover(site, [call], site.cell()).prepare()
    call.cell.association.abort()
    call.iu.expect_release()
    site.gateway.expect_idle(ues=0)


def test_rab_that_the_target_did_not_take_is_released_later(site):
    session = site.call(domain=PS)
    dropped = session.set_up(2)
    del session.bearers[2]
    Handover(site, [session], site.cell()).prepare().complete()
    with site.gateway.dropping(1):
        dropped.cell.send(dropped.cell.packet())
    session.uplink(rab.release_request(2))
    session.downlink(rab.request(release=[2]))
    session.uplink(rab.response(release_failed=[2]))
    site.gateway.expect_status(bearers=1)
    session.check()


def test_direct_back_end_cannot_relocate(start):
    site = start(backend="direct")
    handover = Handover(site, [site.call()], site.cell())
    handover.ask()
    assert handover.expect_failure().Cause == ("transport", "transport-resource-unavailable")
