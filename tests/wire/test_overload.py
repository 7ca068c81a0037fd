"""Overload control (TS 25.413 8.25)."""

from harness import values
from harness.asn1 import ranap
from harness.site import msc
from harness.values import CS, PS

LAST_STEP = 16
DELAY_TOLERANT = 0x80
DEVICE_PROPERTIES_LOW_PRIORITY = b"\xd1"  # TS 24.008 10.5.7.8
HELD = {"overload_ignore": "10min", "overload_recover": "10min"}


def admitted(site, count, domain=CS, **options):
    """How many of so many new connections reach each node."""
    cell = site.cell()
    for _ in range(count):
        cell.register_ue().connect(domain, **options)
    nodes = site.core.mscs if domain == CS else site.core.sgsns
    return [len(node.requests.drain()) for node in nodes]


def overload(node, steps=None, **ies):
    node.send(ranap.Overload(NumberOfSteps=steps, CN_DomainIndicator=node.domain, **ies))
    node.loop.settle()


def step(site):
    return site.gateway.node("msc0")["overload_step"]


def test_the_last_step_stops_all_but_emergency_and_running_calls(start):
    site = start(timers=HELD)
    call = site.call()
    overload(site.msc, LAST_STEP)
    site.cell().register_ue().connect().expect_disconnect()
    assert admitted(site, 8) == [0]
    assert admitted(site, 4, emergency=True) == [4]
    assert admitted(site, 4, PS) == [4]
    call.cell.expect_nothing()
    call.check()


def test_half_the_steps_stop_about_half_the_traffic(start):
    site = start(timers=HELD)
    overload(site.msc, LAST_STEP // 2)
    assert 10 <= admitted(site, 64)[0] <= 54


def test_new_subscribers_go_to_a_node_that_is_not_overloaded(start):
    site = start(timers=HELD, core={"msc": [msc(0), msc(1)]})
    overload(site.msc, LAST_STEP)
    assert admitted(site, 6) == [0, 6]


def test_a_repeat_within_the_guard_time_is_ignored(start):
    site = start(timers=HELD)
    overload(site.msc)
    overload(site.msc, 5)
    assert step(site) == 1


def test_repeats_after_the_guard_time_add_up_to_the_last_step(start):
    site = start(timers=HELD | {"overload_ignore": "100ms"})
    site.loop.wait(lambda: overload(site.msc, 7) or step(site) > 14, "a third reduction")
    assert step(site) == LAST_STEP


def test_traffic_is_restored_step_by_step(start):
    site = start(timers={"overload_ignore": "100ms", "overload_recover": "100ms"})
    overload(site.msc, 10)
    site.loop.wait(lambda: step(site) == 0, "the last step to be restored")
    assert admitted(site, 16) == [16]


def test_overload_of_delay_tolerant_traffic_stops_only_that(start):
    site = start(timers=HELD)
    overload(site.msc, LAST_STEP, Priority_Class_Indicator=DELAY_TOLERANT)
    assert admitted(site, 8) == [8]
    low_priority = values.location_updating_request(0x12345678) + DEVICE_PROPERTIES_LOW_PRIORITY
    assert admitted(site, 8, nas=low_priority) == [0]


def test_a_cells_overload_stays_here_and_spares_that_cell_some_paging(start):
    site = start(timers=HELD)
    busy, idle = site.cell(), site.cell()
    busy.send(ranap.Overload(NumberOfSteps=LAST_STEP, GlobalRNC_ID=values.global_rnc_id()))
    site.msc.expect_nothing()
    for number in range(16):
        site.msc.send(values.paging(f"0010190000000{number:02}"))
    assert len(idle.drain()) == 16
    assert len(busy.drain()) < 16
