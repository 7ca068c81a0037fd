"""A cell, a link or a node is lost with connections in every state. Nothing may remain."""

import signal

import pytest

from harness import rab, values
from harness.asn1 import ranap
from harness.site import link, msc, sgsn
from harness.ss7 import RETURN_ON_ERROR, SSN_MANAGEMENT, SSN_RANAP, sccp, scmg
from harness.values import CS, PS, node_selector

POOLS = {
    "msc": [msc(0, nri=["0-99"]), msc(1, nri=["100-199"])],
    "sgsn": [sgsn(0, nri=["0-99"]), sgsn(1, nri=["100-199"])],
}
FIRST, SECOND = (node_selector("localPTMSI", nri) for nri in (5, 105))
QUICK_SCTP = {
    "heartbeat_interval": "100ms",
    "rto_initial": "300ms",
    "rto_min": "300ms",
    "rto_max": "300ms",
    "max_retransmissions": 5,
}


class EveryState:
    """A cell with a connection in each state, in both domains, to the first node of each pool."""

    def __init__(self, site):
        self.site, self.cell = site, site.cell()
        self.unconfirmed, self.open, self.commanded, self.ended_at_cell = [], [], [], []
        for node in (site.msc, site.sgsn):
            self._fill(node)

    def _fill(self, node):
        def connect():
            connection = self.site.connect(self.cell.register_ue(), node.domain, selector=FIRST)
            self.open.append(connection)
            return connection

        iuh = self.cell.register_ue().connect(node.domain, selector=FIRST)
        iuh.send(values.direct_transfer())
        self.unconfirmed.append((iuh, node.expect_request()))

        connect()

        assigning = connect()
        assigning.request(assigning.bearer())

        connect().set_up().check()

        modifying = connect()
        modifying.set_up()
        modifying.request(modifying.bearer(core_address=self.site.core_host(30)))

        releasing_rab = connect()
        releasing_rab.set_up()
        releasing_rab.downlink(rab.request(release=[1]))

        for completed in (False, True):
            releasing = connect()
            releasing.set_up()
            releasing.downlink(ranap.Iu_ReleaseCommand(Cause=values.NORMAL_RELEASE))
            if completed:
                releasing.iuh.disconnect(ranap.Iu_ReleaseComplete())
                releasing.iu.expect(ranap.Iu_ReleaseComplete)
            (self.ended_at_cell if completed else self.commanded).append(self.open.pop())

    def expect_released_at_core(self):
        for connection in self.open + self.commanded:
            connection.iu.expect_release()
        for _, iu in self.unconfirmed:
            iu.confirm()
        for connection in self.ended_at_cell:
            connection.iu.send_sccp(sccp.RLSD(**connection.iu.references, RelCause=0))

    def expect_released_at_cell(self):
        for iuh in [c.iuh for c in self.open] + [iuh for iuh, _ in self.unconfirmed]:
            iuh.expect_disconnect()
        for connection in self.commanded:
            connection.iuh.disconnect(ranap.Iu_ReleaseComplete())
        for connection in self.ended_at_cell:
            connection.iuh.expect_nothing()


def bystanders(site, selector=SECOND):
    ue = site.cell().register_ue()
    return [site.call(ue, domain, selector=selector) for domain in (CS, PS)]


def expect_only(site, calls, **more):
    count = len(calls)
    site.gateway.expect_status(
        connections=count, sccp_connections=count, bearers=count, legs=2 * count, **more
    )
    for call in calls:
        call.cell.expect_nothing()
        call.check()


@pytest.mark.parametrize("how", ["abort", "shut_down", "restart", "vanish"])
def test_a_lost_cell_leaves_nothing(start, how):
    site = start(core=POOLS, backend="xdp", sctp=QUICK_SCTP if how == "vanish" else {})
    others = bystanders(site, FIRST)
    victim = EveryState(site)
    getattr(victim.cell.association, how)()
    victim.expect_released_at_core()
    expect_only(site, others, cells=1, ues=1)


def test_a_cell_lost_while_its_legs_are_being_written_leaves_nothing(anchor, domain):
    for _ in range(5):
        connection = anchor.connect(domain=domain)
        request = rab.request([rab.setup_item(1, connection.bearer().core.transport)])
        # Stopped, the daemon finds both in one batch.
        anchor.gateway.process.send_signal(signal.SIGSTOP)
        connection.iu.send(request)
        connection.cell.association.abort()
        anchor.gateway.process.send_signal(signal.SIGCONT)
        connection.iu.expect_release()
    anchor.gateway.expect_idle(cells=0, ues=0)


def go_unreachable(node):
    node.announce(reachable=False)


def reset(node):
    node.send(values.reset(node.domain))


def prohibit_subsystem(node):
    node.manual.add(scmg.SST)
    node.send(scmg.SSP(AffectedSSN=SSN_RANAP, AffectedPC=node.point_code), SSN_MANAGEMENT)


@pytest.mark.parametrize("lose", [go_unreachable, reset, prohibit_subsystem])
def test_a_lost_node_leaves_nothing(start, lose):
    site = start(core=POOLS, backend="xdp")
    others = bystanders(site)
    victim = EveryState(site)
    lose(site.msc)
    lose(site.sgsn)
    victim.expect_released_at_cell()
    expect_only(site, others, cells=2)


@pytest.mark.parametrize("how", ["abort", "shut_down", "vanish"])
def test_the_loss_of_the_only_link_leaves_nothing_and_service_returns_with_it(start, how):
    site = start(core=POOLS, sctp=QUICK_SCTP if how == "vanish" else {})
    victim = EveryState(site)
    site.link.stack.listeners.clear()
    getattr(site.link.association, how)()
    victim.expect_released_at_cell()
    site.gateway.expect_idle(cells=1)
    victim.open[0].ue.connect().expect_disconnect()

    site.link.listen()
    for node in site.core.nodes.values():
        node.expect_reset()
    site.call(victim.open[0].ue).check()


@pytest.mark.parametrize("standby", [False, True], ids=["load-shared", "standby"])
def test_no_call_notices_the_loss_of_one_link_of_two(start, standby):
    site = start(core={"links": [link(0), link(1, standby=standby)]})
    calls = [call for _ in range(3) for call in bystanders(site)]
    lost, kept = site.core.links
    lost.fail()
    kept.expect_active()
    expect_only(site, calls)
    assert not site.msc.resets


def test_a_node_shown_unreachable_only_by_a_returned_message_is_reset_until_it_answers(start):
    site = start(timers={"reset_repeat": "200ms", "sccp_subsystem_test": "100ms"})
    call, data = site.call(), site.call(domain=PS)
    site.msc.manual.add(ranap.Reset)
    site.msc.send(values.reset_resource(CS, [0x7FFFFF]))
    carrier = site.msc.expect(ranap.ResetResourceAcknowledge).carrier
    assert carrier.ProtocolClass & RETURN_ON_ERROR

    mtp_failure = 5
    site.msc.send_sccp(
        sccp.UDTS(
            RetCause=mtp_failure,
            CalledPartyAddr=carrier.CallingPartyAddr,
            CallingPartyAddr=carrier.CalledPartyAddr,
            Data=carrier.Data,
        )
    )
    call.iuh.expect_disconnect()
    for _ in range(2):
        site.msc.expect(ranap.Reset)
    site.msc.manual.clear()
    site.loop.wait(lambda: site.gateway.node("msc0")["state"] == "ready", "the MSC to be used")
    expect_only(site, [data, site.call()])


def test_a_clean_stop_releases_both_sides_and_leaks_nothing(start, backend):
    site = start(core=POOLS, backend=backend)
    victim = EveryState(site)
    site.gateway.stop()
    for connection in victim.open:
        connection.iu.expect_release()
    victim.cell.association.expect_closed()
    site.link.association.expect_closed()


def test_a_gateway_that_was_killed_resets_the_core_and_serves_again(anchor):
    anchor.call().check()
    anchor.gateway.kill()
    anchor.link.association.vanish()
    anchor.start()
    anchor.call().check()
