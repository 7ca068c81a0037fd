"""
The gateway on a host that has kernel SCTP: a namespace of the guest.

    cells -- vec0 -- 198.18.5.0/24 -- gateway == 198.18.3.0/24 and 198.18.4.0/24 == STP
"""

import contextlib
import json

import pytest

from harness.daemon import ROOT
from interop.handsets import Handsets
from interop.lab import OBSERVER_ADDRESS, START_TIMEOUT_S, STP_ADDRESS, STP_PATHS, expect_nodes

pytestmark = pytest.mark.xdist_group("osmocom")

BIN = ROOT / "build/bin"  # without the sanitizers, as the guest is small and slow
ACCESS_ADDRESS = "198.18.5.1"
SOCKET = "/run/hnbgw.sock"
INSIDE = "ip netns exec gateway"
PATH_ACTIVE = "2"  # SCTP_ACTIVE, in the last column of /proc/net/sctp/remaddr


@pytest.fixture(scope="module", autouse=True)
def namespace(booted_lab):
    booted_lab.guest.run(
        "ip netns add gateway",
        "ip link add path5 up type veth peer name acc0 netns gateway",
        "ip address add 198.18.5.2/24 dev path5",
        "echo 1 >/proc/sys/net/ipv4/ip_forward",
        f"{INSIDE} ip address add {ACCESS_ADDRESS}/24 dev acc0",
        f"{INSIDE} ip link set acc0 up",
        f"{INSIDE} ip route add {OBSERVER_ADDRESS} via 198.18.5.2",
    )
    for net in STP_PATHS:
        booted_lab.guest.run(
            f"ip link set core{net} netns gateway",
            f"{INSIDE} ip address add 198.18.{net}.1/24 dev core{net}",
            f"{INSIDE} ip link set core{net} up",
            f"ethtool -K path{net} tx off",  # or the kernel leaves out the checksum on a veth
        )
    booted_lab.network.core.ip(f"route add {ACCESS_ADDRESS} via {STP_ADDRESS}")


class GuestGateway:
    def __init__(self, lab, transport):
        self.lab, self.guest, self.loop, self.name = lab, lab.guest, lab.loop, transport
        stp = {
            "name": "stp",
            "addresses": [f"198.18.{net}.2" for net in STP_PATHS],
            "port": 2906,
            "local_port": 2907,
            "routing_context": 106,
        }
        config = lab.gateway_config(
            transport=transport,
            state_dir="/run/hnbgw",
            management={"socket": SOCKET},
            access={"interface": "acc0", "addresses": [ACCESS_ADDRESS]},
            core={
                "interface": "core3",
                "addresses": [f"198.18.{net}.1" for net in STP_PATHS],
                "point_code": "0.23.6",
                "links": [stp],
            },
            user_plane={"backend": "direct"},
        )
        (self.guest.folder / "hnbgw.yaml").write_text(json.dumps(config))
        self.guest.run(
            f"({INSIDE} {BIN}/hnbgw -c hnbgw.yaml & echo $! >hnbgw.pid",
            f" set +e; wait $!; echo $? >{self.name}.status) >{self.name}.log 2>&1 &",
        )
        self.loop.wait(lambda: "ready" in self.log, lambda: f"the gateway to start:\n{self.log}")

    @property
    def log(self):
        return self.guest.read(f"{self.name}.log")

    def show(self, what):
        return json.loads(self.guest.run(f"{BIN}/hnbgwctl --socket {SOCKET} --json show {what}"))

    def check(self):
        """Handsets are served, and no link has been lost so far."""
        expect_nodes(self, msc="ready", sgsn="ready")
        handsets = Handsets(self.lab, self.lab.network.core, [OBSERVER_ADDRESS], ACCESS_ADDRESS)
        handsets.run("location-update", "sms")
        assert self.show("counters")["m3ua_links_lost"] == 0

    def close(self):
        self.guest.run("kill $(cat hnbgw.pid)")
        status = self.loop.wait(lambda: self.guest.read(f"{self.name}.status"), "a clean stop")
        print(self.log)
        assert int(status) == 0


def await_every_path(lab):
    """A new or mended path is no spare until a heartbeat has crossed it (RFC 9260 5.4, 8.3)."""

    def states():
        table = "cat /proc/net/sctp/remaddr"
        rows = map(str.split, lab.guest.run(table, f"{INSIDE} {table}").splitlines())
        return {row[0]: row[-1] for row in rows}

    active = {f"198.18.{net}.{end}": PATH_ACTIVE for net in STP_PATHS for end in (1, 2)}
    lab.loop.wait(
        lambda: active.items() <= states().items(),
        lambda: f"both ends to trust both paths, not {states()}",
        START_TIMEOUT_S,
    )


def test_with_the_kernel_transport_a_multihomed_link_outlives_either_path(lab):
    with contextlib.closing(GuestGateway(lab, "kernel")) as gateway:
        expect_nodes(gateway, msc="ready", sgsn="ready")
        associations = lab.guest.run(f"{INSIDE} cat /proc/net/sctp/assocs")
        assert all(f"198.18.{net}.{end}" in associations for net in STP_PATHS for end in (1, 2))
        for net in STP_PATHS:
            await_every_path(lab)
            lab.guest.run(f"ip link set path{net} down")
            try:
                gateway.check()
            finally:
                lab.guest.run(f"ip link set path{net} up")


def test_the_raw_transport_is_not_aborted_by_the_kernels_sctp(lab):
    with contextlib.closing(GuestGateway(lab, "raw")) as gateway:
        gateway.check()
