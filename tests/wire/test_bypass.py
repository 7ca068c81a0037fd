"""The af_xdp and dpdk transports and the dpdk back end. The vectors hold DPDK's forwarding."""

import os
import random
import shutil
import socket
import struct

import pytest

from harness import media
from harness.daemon import BIN
from harness.network import Namespace, family
from harness.values import CS, PS
from vectors.frames import frames_of
from vectors.model import Datagram
from wire import test_hidden_relocation as hidden

DPDK = {"transport": "dpdk", "backend": "dpdk"}
ETH_P_ALL, SOL_PACKET, PACKET_AUXDATA, TP_STATUS_VLAN_VALID = 3, 263, 8, 0x10
GATEWAY_MAC = bytes.fromhex("020000000101")


@pytest.fixture
def alone(prepare):
    """alone(**sections) is a Site under DPDK, not yet started, whose kernel has no address."""

    def alone(**options):
        site = prepare(**DPDK, **options)
        site.network.gateway.ip(f"link set acc0 address {GATEWAY_MAC.hex(':')}")
        for interface in {site.network.access_interface, site.network.core_interface}:
            site.network.gateway.ip(f"address flush dev {interface}")
        return site

    return alone


def both_calls(site, **bearer):
    ue = site.cell().register_ue()
    connections = [site.connect(ue, domain) for domain in (CS, PS)]
    bearers = [connection.set_up(**bearer) for connection in connections]
    for each in bearers:
        site.warm_up(each)
    data = bearers[1]
    data.uplink(data.cell.packet(bytes(3000)))
    data.downlink(data.core.packet(bytes(3000)))
    for connection in connections:
        connection.check()
    return bearers


def cable(namespace, interface="eth0"):
    with namespace.entered():
        sock = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
    sock.bind((interface, ETH_P_ALL))
    return namespace.loop.cleanup.enter_context(sock)


@pytest.mark.parametrize(
    ("transport", "backend", "options"),
    [
        ("af_xdp", "xdp", {"core_ip": 6}),
        ("af_xdp", "software", {"ports": 1}),
        ("dpdk", "dpdk", {"ports": 1, "access_ip": 6}),
        ("dpdk", "software", {}),
        ("dpdk", "xdp", {}),
        ("raw", "dpdk", {}),
    ],
)
def test_each_pair_carries_calls_past_the_kernel(start, transport, backend, options):
    site = start(transport=transport, backend=backend, **options)
    both_calls(site)
    assert site.gateway.show("dataplane")["backend"] == backend
    assert site.network.gateway.datagrams_for_no_port() == 0
    counters = site.gateway.show("counters")
    if transport == "af_xdp":
        assert counters["af_xdp_packets_received"] == counters["sctp_packets_received"]
        assert counters["af_xdp_packets_sent"] > 0.6 * counters["sctp_packets_sent"]
    if backend == "dpdk":
        assert counters["dpdk_packets_reassembled"] == counters["dpdk_packets_fragmented"] == 2


@pytest.mark.parametrize(("transport", "backend"), [("af_xdp", "xdp"), ("dpdk", "dpdk")])
def test_a_call_moves_between_cells(start, transport, backend):
    site = start(transport=transport, backend=backend, **hidden.HIDING)
    hidden.test_call_and_data_session_move_and_the_core_sees_nothing(site)


@pytest.mark.parametrize(("transport", "backend"), [("af_xdp", "xdp"), ("dpdk", "dpdk")])
def test_the_kernel_keeps_its_traffic_and_kill_9_leaves_nothing(start, transport, backend):
    site = start(transport=transport, backend=backend)
    gateway = site.network.gateway
    server = media.UdpPort(gateway, site.core_address, 53)
    client = media.UdpPort(site.network.core, site.core_host(9))
    client.send_to(b"question", server.address, server.port)
    server.expect(b"question")
    server.send_to(b"answer", client.address, client.port)
    client.expect(b"answer")
    assert "xdp" in gateway.run("ip", "link").stdout
    site.gateway.kill()
    assert "xdp" not in gateway.run("ip", "link").stdout
    site.start()
    site.call().check()


def ping(namespace, source, target, size):
    v6 = family(source) == socket.AF_INET6
    body = struct.pack("!HH", 7, size) + bytes(size)
    request, reply = (b"\x80\0", 129) if v6 else (b"\x08\0", 0)
    checksum = struct.pack("!H", 0xFFFF - 0x0800 - 7 - size)  # IPv6's is the kernel's to make
    with namespace.socket(source, kind=socket.SOCK_RAW, protocol=58 if v6 else 1) as sock:
        sock.settimeout(15)
        sock.sendto(request + checksum + body, (target, 0))
        while (answer := sock.recv(65536)[0 if v6 else 20 :])[0] != reply:
            pass
    assert answer[4:] == body


def test_dpdk_answers_for_its_addresses_and_reaches_others_by_a_gateway(alone):
    routers = ["198.18.2.2", "fd18:2::2"]
    site = alone(
        core={"addresses": ["198.18.2.1", "fd18:2::1"]}, dpdk={"core": {"gateways": routers}}
    )
    core = site.network.core
    site.start()
    core.claim(routers[1])
    core.sysctl("ipv4/conf/eth0/arp_ignore", 1)
    for far, own in (("198.19.0.9", "198.18.2.1"), ("fd19::9", "fd18:2::1")):
        core.claim(far, "lo")
        for size in (0, 56, 4000):
            ping(core, far, own, size)
        both_calls(site, core_address=far)


class Trunk:
    """Stands in for a switch: what the namespace sends gets the tag, and only that comes back."""

    def __init__(self, namespace, vlan):
        self.vlan, self.switch = vlan, Namespace(namespace.loop)
        namespace.ip(f"link set eth0 netns {self.switch.path}")
        self.switch.ip(
            "link set eth0 up", f"link add inner up type veth peer eth0 netns {namespace.path}"
        )
        namespace.ip("link set eth0 up")
        namespace.configure("ethtool", "-K", "eth0", "tx", "off")
        self.trunk, self.inner = cable(self.switch), cable(self.switch, "inner")
        self.trunk.setsockopt(SOL_PACKET, PACKET_AUXDATA, 1)
        namespace.loop.watch(self.trunk, self._untag)
        namespace.loop.watch(self.inner, self._tag)

    def _tag(self):
        frame, (_, _, direction, *_) = self.inner.recvfrom(65536)
        if direction != socket.PACKET_OUTGOING:
            self.trunk.send(frame[:12] + struct.pack("!HH", 0x8100, self.vlan) + frame[12:])

    def _untag(self):
        frame, ((_, _, details),), _, _ = self.trunk.recvmsg(65536, 64)
        status, tag = struct.unpack_from("I12xH", details)
        if status & TP_STATUS_VLAN_VALID and tag == self.vlan:
            self.inner.send(frame)


def test_dpdk_carries_calls_between_a_vlan_and_an_untagged_link(alone):
    site = alone(dpdk={"access": {"vlan": 100}})
    trunk = Trunk(site.network.access, 100)
    site.start()
    voice, _ = both_calls(site)
    leg = voice.cell.remote
    datagram = Datagram(
        voice.cell.address, voice.cell.port, leg.address, leg.port, voice.cell.packet()
    )
    for vlan in (None, 101):
        trunk.trunk.send(*frames_of(datagram, GATEWAY_MAC + bytes(6), vlan=vlan))
    voice.check()
    voice.core.expect_nothing()


def test_dpdk_spreads_flows_over_its_cores_and_counts_them_all(alone):
    cores = sorted(os.sched_getaffinity(0))[:2]
    site = alone(dpdk={"cores": cores})
    site.start()
    site.gateway.expect_log(f"queues {len(cores)}")
    _, data = both_calls(site)
    before = site.gateway.show("dataplane")["fast_path_packets"]
    for _ in range(32):
        packet = data.cell.packet()
        port = media.UdpPort(site.network.access, data.cell.address)
        port.send_to(packet, data.cell.remote.address, 2152)
        data.core.expect_relayed(packet)
    assert site.gateway.show("dataplane")["fast_path_packets"] == before + 32


def test_dpdk_survives_disorder_garbage_and_a_lost_carrier(alone):
    site = alone()
    site.start()
    _, data = both_calls(site)
    wire, rng = cable(site.network.access), random.Random(7)

    def frames(size):
        packet = data.cell.packet(rng.randbytes(size))
        datagram = Datagram(data.cell.address, 2152, site.access_address, 2152, packet)
        return packet, list(frames_of(datagram, GATEWAY_MAC + bytes(6)))

    for size in (1500, 3000, 8000) * 2:
        packet, pieces = frames(size)
        for piece in rng.sample(pieces, len(pieces)):
            wire.send(piece)
        data.core.expect_relayed(packet)
    with site.gateway.counting("dpdk_fragments_dropped"):
        wire.send(frames(2000)[1][0])

    strangers = [
        Datagram("198.18.1.200", 9, site.access_address, 2152, data.cell.packet(bytes(5000))),
        Datagram("fd18:1::9", 9, "fd18:1::1", 9, bytes(3000)),
    ]
    samples = [piece for each in strangers for piece in frames_of(each, GATEWAY_MAC + bytes(6))]
    for _ in range(500):
        frame = bytearray(rng.choice(samples))
        frame[rng.randrange(12, 62)] = rng.randrange(256)
        wire.send(frame[: rng.choice((len(frame), rng.randrange(18, 70)))])
    site.loop.settle()
    assert site.gateway.show("counters")["bypass_frames_malformed"] > 100

    # More than the port's ring holds.
    site.network.access.ip("link set eth0 down")
    before = site.gateway.show("dataplane")["fast_path_packets"]
    for sent in range(500, 3000, 500):
        for _ in range(500):
            data.core.send(data.core.packet())
        site.gateway.expect_shown("dataplane", fast_path_packets=before + sent)
    site.network.access.ip("link set eth0 up")
    site.call().check()


def test_a_neighbour_that_never_answers_is_counted(alone):
    site = alone(core={"links": [], "msc": [], "sgsn": []})
    site.start()
    echo = Datagram(
        "198.18.1.77", 2152, site.access_address, 2152, media.gtpu(0, kind=1, sequence=1)
    )
    with site.gateway.counting("dpdk_neighbour_failures"), site.gateway.dropping(1):
        cable(site.network.access).send(*frames_of(echo, GATEWAY_MAC + bytes(6)))


def refusal(site, program=BIN / "hnbgw"):
    result = site.network.gateway.run(program, "-c", site.gateway.config_path)
    assert result.returncode == 1, result.stderr
    return result.stderr.splitlines()[-1]


NULL_DEVICE = {"access": {"device": "net_null0"}}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (DPDK | {"transport": "af_xdp"}, "transport: af_xdp does not go with the dpdk back end"),
        (DPDK | {"transport": "udp"}, "expected dpdk, raw or kernel"),
        (DPDK | {"backend": "fpga-sim"}, "the card has the ports"),
        (DPDK | {"backend": "xdp", "dpdk": NULL_DEVICE}, "only with the dpdk or direct back end"),
        (DPDK | {"transport": "raw", "dpdk": NULL_DEVICE}, "only with the dpdk transport"),
        (DPDK | {"dpdk": {"core": {"gateways": "fd00::1"}}}, "dpdk.core.gateways[0]: expected"),
        (DPDK | {"dpdk": {"core": {"device": "net_none0"}}}, "DPDK cannot open net_none0"),
        (DPDK | {"dpdk": {"cores": [1023]}}, "there is no CPU 1023"),
    ],
)
def test_what_cannot_work_is_refused_with_the_reason(prepare, options, message):
    assert message in refusal(prepare(**options))


def test_without_the_plug_in_only_dpdk_is_missing(prepare, tmp_path):
    program = shutil.copy(BIN / "hnbgw", tmp_path)
    site = prepare(**DPDK)
    assert "librte" not in site.network.gateway.run("ldd", program).stdout
    assert "'make' builds it once libdpdk-dev is installed" in refusal(site, program)
