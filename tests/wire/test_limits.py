"""What one cell or one address may take of the gateway."""

from harness.asn1 import hnbap, rna
from harness.cell import IUH_PORT
from harness.hnbap_values import radio
from harness.iurh import Neighbour

RNA_PPID, UNKNOWN_PPID = 42, 99
RATE, WINDOW_S = 20, 4.096


def test_a_flooding_cell_is_told_to_back_off_and_the_others_go_on(start):
    site = start(limits={"cell_messages_per_second": RATE}, timers={"overload_backoff": "40s"})
    quiet, flooder = site.call(), site.cell()
    lost = site.connect(flooder.register_ue())
    for _ in range(int(4 * RATE * WINDOW_S)):  # enough, even if a window ends meanwhile
        flooder.association.send(UNKNOWN_PPID, b"noise")
    assert 40 <= flooder.expect(hnbap.HNBDe_Register, Cause=radio("overload")).BackoffTimer <= 80
    site.loop.wait(lambda: site.gateway.show("counters")["iuh_flood_drops"], "counted drops")
    flooder.association.abort()
    lost.iu.expect_release()
    quiet.check()
    site.gateway.expect_status(cells=1, connections=1)


def test_a_cell_within_its_rate_is_left_alone(start):
    site = start(limits={"cell_messages_per_second": RATE})
    cell = site.cell()
    with site.gateway.counting("unknown_protocol", 3 * RATE):
        for _ in range(3 * RATE):
            cell.association.send(UNKNOWN_PPID, b"noise")
    cell.register_ue()
    assert site.gateway.show("counters")["iuh_flood_drops"] == 0


def test_an_address_gets_only_its_share_of_associations(start):
    site = start(limits={"associations_per_address": 2})
    shared = site.access_host(250)
    first, second = site.cell(address=shared), site.cell(address=shared)
    with site.gateway.counting("iuh_associations_capped"):
        site.stack(site.network.access, shared).connect(site.access_address, IUH_PORT)
    site.cell()
    second.register_ue()
    first.association.abort()
    site.gateway.expect_status(cells=2)
    site.cell(address=shared).register_ue()


def test_a_flood_on_iurh_closes_that_association_and_no_other(start):
    site = start(limits={"cell_messages_per_second": RATE}, iurh={"proxy": True})
    flooder, one, other = (Neighbour(site) for _ in range(3))
    one.set_up(other)
    flooder.set_up(one)
    flooder.cross(rna.Connect, one, 5)
    with site.gateway.counting("rna_floods"):
        for _ in range(int(2 * RATE * WINDOW_S) + 2):  # enough, even if a window ends meanwhile
            flooder.association.send(RNA_PPID, b"noise")
    one.expect(rna.Disconnect, Iurh_Signalling_Context_ID=5)
    one.cross(rna.Connect, other, 5)
    site.gateway.expect_status(cells=3)
