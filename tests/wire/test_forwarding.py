"""Who may send on a bearer, and how its packets find the next hop."""

import pytest

from harness import media
from harness.network import Namespace
from harness.site import link
from harness.values import CS, PS


def test_a_packet_from_an_address_that_does_not_own_the_leg_is_dropped_and_counted(anchor, domain):
    bearer = anchor.call(domain=domain).bearers[1]
    other_cell = anchor.call(domain=domain).cell
    strangers = [
        (anchor.network.access, other_cell.address, bearer.cell),
        (anchor.network.core, anchor.core_host(250), bearer.core),
    ]
    for namespace, address, owner in strangers:
        stranger = anchor.media_end(domain, namespace, address)
        stranger.remote = owner.remote
        with anchor.gateway.dropping(3):
            for _ in range(3):
                stranger.send(stranger.packet())
    bearer.check()


def test_a_fragmented_packet_from_a_stranger_is_dropped_too(anchor):
    bearer = anchor.call(domain=PS).bearers[1]
    stranger = anchor.media_end(PS, anchor.network.access, anchor.access_host(250))
    stranger.remote = bearer.cell.remote
    with anchor.gateway.dropping(1):
        stranger.send(stranger.packet(bytes(3000)))
    bearer.check()


def test_cells_behind_one_address_keep_their_bearers_apart(anchor, domain):
    cells = [anchor.cell(address=anchor.access_host(100)) for _ in range(3)]
    calls = [anchor.call(cell.register_ue(), domain) for cell in cells]
    for call in calls:
        call.check()


def test_a_next_hop_that_changes_its_hardware_address_is_followed(anchor):
    bearer = anchor.call().bearers[1]
    anchor.warm_up(bearer)
    anchor.network.core.sysctl("ipv4/conf/eth0/arp_notify", 1)
    anchor.network.core.ip("link set eth0 address 02:00:00:00:00:77")
    anchor.network.gateway.ip(
        f"neighbour replace {bearer.core.address} lladdr 02:00:00:00:00:77 dev core0 nud reachable"
    )
    anchor.repeat_until_it_crosses(bearer.cell, bearer.core)
    anchor.warm_up(bearer)


def test_a_route_that_changes_is_followed(anchor):
    network, far = anchor.network, "198.19.0.1"
    network.gateway.ip("route add 198.19.0.0/24 via 198.18.2.2")
    connection = anchor.connect()
    bearer = connection.set_up(core_address=far)
    anchor.warm_up(bearer)

    # The media gateway moves behind another router, on the same segment.
    standby = Namespace(anchor.loop)
    network.core.ip(f"link add eth1 link eth0 netns {standby.path} type macvlan")
    standby.ip("link set eth1 name eth0", "link set eth0 up")
    standby.claim("198.18.2.3")
    moved = media.UdpPort(standby, far, bearer.core.port)
    network.gateway.ip("route replace 198.19.0.0/24 via 198.18.2.3")

    packet = bearer.cell.packet()
    anchor.loop.wait(lambda: moved.inbox or bearer.cell.send(packet), "a packet by the new route")
    moved.expect(packet)


@pytest.mark.parametrize(("access_ip", "core_ip"), [(6, 6), (6, 4), (4, 6)])
def test_ipv6_on_either_side(start, backend, access_ip, core_ip):
    site = start(backend=backend, access_ip=access_ip, core_ip=core_ip)
    ue = site.cell().register_ue()
    for domain in (CS, PS):
        connection = site.connect(ue, domain)
        for rab_id, form in enumerate(["raw", "nsap"]):
            site.warm_up(connection.set_up(rab_id, form=form))
        connection.check()

    # Around the sizes at which a packet fits one IP version's frame and not the other's.
    data = connection.bearers[0]
    for size in (1444, 1445, 1464, 1465, 3000):
        data.uplink(data.cell.packet(bytes(size)))
        data.downlink(data.core.packet(bytes(size)))


def test_ipv6_signalling_over_udp(start):
    start(transport="udp", access_ip=6, core_ip=6).call().check()


def test_both_ip_versions_on_both_sides_at_once(start, backend):
    site = start(
        backend=backend,
        access={"addresses": ["198.18.1.1", "fd18:1::1"]},
        core={"addresses": ["198.18.2.1", "fd18:2::1"], "links": [link(version=6)]},
    )
    for cell_address in ("198.18.1.50", "fd18:1::50"):
        ue = site.cell(address=cell_address).register_ue()
        for domain in (CS, PS):
            connection = site.connect(ue, domain)
            for rab_id, core_address in enumerate(["198.18.2.50", "fd18:2::50"]):
                connection.set_up(rab_id, core_address=core_address)
            connection.check()
