"""What a back end does with the host: routes, ports, privileges, and its own end."""

import socket
import time
from dataclasses import replace

import pytest

from harness.media import ECHO_REQUEST, UdpPort, gtpu, with_teid
from harness.network import Namespace, Network
from sim.bench.rig.client import Destination, Flag, Leg, Plan, Rig, RigEnded

from .bed import PLAN, RIG, Setup, mac
from .packets import Sides, mux_entry, speech, to_leg, user_data

V4 = Sides(4, 4)
# Keeps the right to enter the folder that the rig was built in, and no other.
UNPRIVILEGED = [
    *("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"),
    *("--inh-caps=+dac_read_search", "--ambient-caps=+dac_read_search", "--pdeathsig=KILL"),
]


def start_rig(namespace, backend, plan, interfaces=("-", "-"), wrapper=()):
    rig = Rig(namespace.command(*wrapper, RIG), backend, plan, interfaces)
    namespace.loop.cleanup.callback(rig.process.kill)
    return rig


@pytest.fixture
def loopback(loop):
    namespace = Namespace(loop)
    namespace.ip("link set lo up")
    namespace.addresses |= {"127.0.0.1", "127.0.0.2", "127.0.0.3"}
    return namespace


def test_software_needs_no_root_no_interface_and_one_address(loopback):
    rig = start_rig(loopback, "software", Plan(["127.0.0.1"]), wrapper=UNPRIVILEGED)
    cell, node = UdpPort(loopback, "127.0.0.2", 4000), UdpPort(loopback, "127.0.0.3", 2152)
    voice = Destination(node.address, "127.0.0.1", node.port, 10002)
    rig.write(Leg("127.0.0.1", 10000, senders=[cell.address], to=[voice]))
    data = Destination(node.address, "127.0.0.1", teid=9)
    rig.write(Leg("127.0.0.1", teid=5, senders=[cell.address], to=[data]))
    rig.barrier()
    cell.send_to(speech(), "127.0.0.1", 10000)
    node.expect(speech(), source=("127.0.0.1", 10002))
    cell.send_to(gtpu(5, b"data"), "127.0.0.1", 2152)
    node.expect(gtpu(9, b"data"), source=("127.0.0.1", 2152))
    assert rig.stats()["fast"] == 2


def test_direct_opens_no_port_and_completes_barriers(loopback):
    rig = start_rig(loopback, "direct", Plan(["127.0.0.1"]))
    rig.write(Leg("127.0.0.1", 10000))
    rig.barrier()
    for port in (2152, 10000):
        UdpPort(loopback, "127.0.0.1", port)
    assert not rig.events and not rig.move("software")


@pytest.mark.parametrize(
    ("backend", "address", "interface", "wrapper", "message"),
    [
        ("vpp", "127.0.0.1", "-", (), "no back end named vpp"),
        ("software", "192.0.2.1", "-", (), "add the address to an interface"),
        ("software", "127.0.0.2", "-", (), "UDP port 2152 on 127.0.0.2: Address already in use"),
        ("xdp", "127.0.0.1", "-", (), "needs access.interface"),
        ("xdp", "127.0.0.1", "eth9", (), "no interface named eth9"),
        ("xdp", "127.0.0.1", "lo", (), "must support native XDP"),
        ("xdp", "127.0.0.1", "lo", UNPRIVILEGED, "needs root"),
    ],
)
def test_a_failure_to_start_says_why(
    loopback, capfd, backend, address, interface, wrapper, message
):
    UdpPort(loopback, "127.0.0.2", 2152)
    with pytest.raises(RigEnded, match="status 1"):
        start_rig(loopback, backend, Plan([address]), (interface, interface), wrapper)
    (line,) = capfd.readouterr().err.splitlines()
    assert message in line


@pytest.mark.parametrize("held_port", [10000, 10001, 11000], ids=["rtp", "rtcp", "sending"])
def test_a_port_that_another_program_holds_is_refused(own_bed, backend, held_port):
    bed = own_bed(Setup(backend))
    leg, _ = V4.call()
    with bed.network.gateway.entered(), socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("0.0.0.0", held_port))
        bed.rig.write(leg)
        bed.rig.barrier()
    assert bed.rig.events == [{"event": "refused", "leg": PLAN.index(leg), "path": 0}]
    bed.forget()
    bed.write(leg)
    bed.send(to_leg(leg, speech()))
    bed.check(1)


def test_ports_without_a_leg_stay_with_other_programs(own_bed, backend):
    bed = own_bed(Setup(backend))
    leg, _ = V4.call()
    bed.write(leg)
    bed.delete(leg)
    bed.network.gateway.addresses.add(leg.address)
    other = UdpPort(bed.network.gateway, leg.address, leg.port)
    bed.send(to_leg(leg, b"not for the gateway"))
    other.expect(b"not for the gateway")


def test_the_descriptor_limit_is_raised_and_never_used_up(loopback):
    legs = [Leg("127.0.0.1", 10000 + 2 * n) for n in range(600)]
    wrapper = ["prlimit", "--nofile=64:1024", *UNPRIVILEGED]
    rig = start_rig(loopback, "software", Plan(["127.0.0.1"]), wrapper=wrapper)
    for leg in legs:
        rig.write(leg)
    rig.barrier()
    assert 350 < len(legs) - len(rig.events) < 400


def test_held_packets_expire(own_bed):
    bed = own_bed(Setup("software"))
    leg = replace(V4.call()[0], to=[])
    bed.write(leg)
    bed.send(*(to_leg(leg, speech(n)) for n in range(40)))
    bed.loop.wait(lambda: bed.counts()[2] == {"no_destination": 40}, "all to be dropped")


def test_error_indications_are_rationed(own_bed, backend):
    bed = own_bed(Setup(backend))
    leg, _ = V4.tunnel()
    started = time.monotonic()
    for batch in range(1, 11):
        bed.put_on_cable(user_data(leg), bed.frames(user_data(leg)) * 100)
        bed.loop.wait(lambda sent=100 * batch: bed.counts()[2]["unknown_leg"] == sent, "the drops")
    bed.send(to_leg(leg, gtpu(0, kind=ECHO_REQUEST, sequence=1)))
    bed.loop.wait(lambda: bed.model.sent[0] in bed.received, "the echo behind the last of them")
    # 20 in each tenth of a second that has begun.
    assert 20 <= len(bed.received) - 1 <= 20 * (2 + (time.monotonic() - started) * 10)


def test_legs_and_counts_move_between_back_ends(own_bed):
    bed = own_bed(Setup("xdp"))
    voice, data = replace(V4.call()[0], flags=Flag.ACCEPT_MUX), V4.tunnel()[1]
    bed.write(voice, data)
    for backend, ends_on in [("software",) * 2, ("xdp",) * 2, ("vpp", "xdp"), ("software",) * 2]:
        bed.send(to_leg(voice, speech()), user_data(data), to_leg(voice, speech(), V4.stranger))
        bed.loop.wait(lambda: len(bed.received) == 2 and bed.counts()[2], "the old back end")
        assert bed.rig.move(backend) == (backend == ends_on)
        assert bed.rig.stats()["backend"] == ends_on
        bed.send(V4.multiplexed(mux_entry(voice, speech())), user_data(data))
        bed.check(4, wrong_sender=1)


def test_a_back_end_that_cannot_start_leaves_the_legs_with_software(loopback):
    rig = start_rig(loopback, "software", Plan(["127.0.0.1"]), ("lo", "lo"))
    peer = UdpPort(loopback, "127.0.0.2", 4000)
    back = Destination(peer.address, "127.0.0.1", peer.port, 10000)
    rig.write(Leg("127.0.0.1", 10000, senders=[peer.address], to=[back]))
    rig.barrier()
    assert not rig.move("xdp")
    peer.send_to(speech(), "127.0.0.1", 10000)
    peer.expect(speech())


def test_kill_9_leaves_nothing_attached(own_bed):
    bed = own_bed(Setup("xdp"))
    gateway = bed.network.gateway
    _, copied = V4.in_handover(*V4.call())
    bed.write(copied)
    assert "xdp" in gateway.run("ip", "link", "show", "core0").stdout
    bed.rig.process.kill()
    bed.rig.close()
    assert "xdp" not in gateway.run("ip", "link").stdout
    gateway.addresses.add(copied.address)
    successor = UdpPort(gateway, copied.address, copied.port)
    bed.send(to_leg(copied, speech()))
    successor.expect(speech())
    bed.rig = Rig(gateway.command(RIG), "xdp", PLAN, ("acc0", "core0"))


class Tunnel:
    """One leg through XDP between real sockets, whose hosts answer ARP and neighbour discovery."""

    def __init__(self, loop, sides):
        self.loop, self.sides = loop, sides
        self.network = network = Network(loop)
        network.gateway.claim(sides.access, "acc0")
        network.gateway.claim(sides.core, "core0")
        self.cell = UdpPort(network.access, sides.cell)
        self.node = UdpPort(network.core, sides.node, 2152)
        plan = Plan([sides.access, sides.core])
        self.rig = start_rig(network.gateway, "xdp", plan, ("acc0", "core0"))
        self.leg, _ = sides.tunnel()
        self.point_at(sides.node)

    def point_at(self, address):
        self.rig.write(replace(self.leg, to=[replace(self.leg.to[0], address=address)]))
        self.rig.barrier()

    def path_taken(self, size=40):
        before, packet = self.rig.stats()["fast"], user_data(self.leg, size).payload
        self.cell.send_to(packet, self.sides.access, 2152)
        self.node.expect(with_teid(packet, self.leg.to[0].teid))
        return "fast" if self.rig.stats()["fast"] > before else "slow"

    def expect_path(self, path, size=40):
        """No packet is lost on the way there."""
        self.loop.wait(lambda: self.path_taken(size) == path, f"the {path} path")


@pytest.fixture(params=[Sides(4, 4), Sides(6, 6)], ids=str)
def tunnel(loop, request):
    tunnel = Tunnel(loop, request.param)
    tunnel.expect_path("fast")
    return tunnel


def test_a_neighbour_is_resolved_again_when_it_is_lost(tunnel):
    tunnel.network.core.ip(f"link set eth0 address {mac(7, 7).hex(':')}")
    tunnel.network.gateway.ip("neigh flush dev core0")
    tunnel.rig.barrier()
    tunnel.expect_path("fast")


def test_a_stale_neighbour_is_confirmed_though_the_kernel_sees_no_traffic(tunnel):
    gateway = tunnel.network.gateway
    gateway.sysctl(f"ipv{tunnel.sides.core_version}/neigh/core0/delay_first_probe_time", 0)
    tunnel.network.core.ip(f"link set eth0 address {mac(7, 7).hex(':')}")
    gateway.ip(f"neigh change {tunnel.sides.node} dev core0 lladdr 02:00:00:00:07:07 nud stale")
    tunnel.loop.wait(
        lambda: "REACHABLE" in gateway.run("ip", "neigh", "show", tunnel.sides.node).stdout,
        "the neighbour to be confirmed",
    )
    assert tunnel.path_taken() == "fast"


def test_routes_and_their_mtu_are_followed(tunnel):
    gateway, sides = tunnel.network.gateway, tunnel.sides
    far = "198.19.0.9" if sides.core_version == 4 else "fd19::9"
    tunnel.node = UdpPort(tunnel.network.core, far, 2152)
    tunnel.point_at(far)
    tunnel.cell.send_to(user_data(tunnel.leg).payload, sides.access, 2152)
    tunnel.loop.wait(lambda: tunnel.rig.stats()["drops"]["send_failed"] == 1, "a counted drop")
    gateway.ip(f"route add {far} via {sides.node}")
    tunnel.expect_path("fast", 1400)
    gateway.ip(f"route replace {far} via {sides.node} mtu 1300")
    tunnel.expect_path("slow", 1400)
    assert tunnel.path_taken(1200) == "fast"


def test_a_sender_that_leaves_checksums_unfinished_is_forwarded(tunnel):
    tunnel.network.access.configure("ethtool", "-K", "eth0", "tx", "on")
    tunnel.expect_path("fast", 1001)
    # TC leaves such a datagram alone, so this also shows that XDP splits by itself.
    leg = replace(tunnel.sides.call()[0], flags=Flag.ACCEPT_MUX)
    media = UdpPort(tunnel.network.core, tunnel.sides.node, leg.to[0].port)
    tunnel.rig.write(leg)
    tunnel.rig.barrier()
    before = tunnel.rig.stats()["fast"]
    tunnel.cell.send_to(mux_entry(leg, speech()) * 3, leg.address, PLAN.mux_port)
    for _ in range(3):
        media.expect(speech())
    assert tunnel.rig.stats()["fast"] == before + 3


def test_jumbo_frames_cross_in_the_fast_path(tunnel):
    for outside in (tunnel.network.access, tunnel.network.core):
        outside.ip("link set eth0 mtu 9000")
    tunnel.network.gateway.ip("link set acc0 mtu 9000", "link set core0 mtu 9000")
    tunnel.expect_path("fast", 8000)


def test_a_peer_on_the_gateways_own_host_is_served(tunnel):
    gateway, local = tunnel.network.gateway, tunnel.sides.other_node
    gateway.claim(local, "lo")
    peer = UdpPort(gateway, local, 6000)
    back = Destination(local, tunnel.sides.core, 6000, 10000)
    tunnel.rig.write(Leg(tunnel.sides.core, 10000, senders=[local], to=[back]))
    tunnel.rig.barrier()
    peer.send_to(speech(), tunnel.sides.core, 10000)
    peer.expect(speech(), source=(tunnel.sides.core, 10000))


def test_the_other_ports_address_is_left_to_the_kernels_filters(own_bed):
    bed = own_bed(Setup("xdp"))
    uplink, downlink = V4.tunnel()
    bed.write(uplink, downlink)
    bed.network.gateway.sysctl("ipv4/conf/all/rp_filter", 1)
    (frame,) = bed.frames(user_data(downlink))
    bed.cables[1].send(mac(1, 1) + frame[6:])
    bed.send(user_data(uplink))
    bed.check(1)
