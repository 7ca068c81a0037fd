"""
Debian's Osmocom core in a guest, wired to the namespaces of a test.

    access -- gateway -- core (a bridge) -- vec0: STP .2, MGW .3, SGSN .4, GGSN .5 in 198.18.2.0/24
"""

import contextlib
import itertools
import re
import signal
import socket
from pathlib import Path

from harness.daemon import Daemon
from harness.loop import Loop
from harness.network import Network, access_address, core_address
from harness.site import default_config, merged

from .guest import Guest

CONFIGS = Path(__file__).with_name("osmocom")
VTY_PORTS = {"stp": 4239, "hlr": 4258, "mgw": 4243, "ggsn": 4260, "msc": 4254, "sgsn": 4245}
STP_ADDRESS = core_address(2)
STP_PATHS = (3, 4)  # it is also at 198.18.N.2, for a gateway within the guest
OBSERVER_ADDRESS = core_address(254)
GGSN_TUNNEL_ADDRESS = "198.18.45.1"
START_TIMEOUT_S = 60

# The key and OPc of test set 1 in TS 35.208.
KEY = "465b5ce8b199b49faa5f0a2ee238a6bc"
OPC = "cd63cb71954a9f4e48a5994e37a02baf"
SUBSCRIBERS = {f"00101{number:010}": str(1000 + number) for number in range(1, 31)}

COMMON_CONFIG = f"""\
log stderr
 logging filter all 1
 logging color 0
 logging print category-hex 0
 logging print category 1
 logging print level 1
 logging print file 0
 logging print extended-timestamp 1
 logging level set-all info
line vty
 no login
 bind {STP_ADDRESS}
"""

# What docs/osmocom.md tells a user to write.
GATEWAY_CONFIG = {
    "core": {
        "links": [{"name": "stp", "addresses": [STP_ADDRESS]}],
        "msc": [{"name": "msc", "point_code": "0.23.1", "max_connect_data": 240}],
        "sgsn": [{"name": "sgsn", "point_code": "0.23.4", "max_connect_data": 240}],
    },
    "user_plane": {"backend": "xdp"},
}


class Lab:
    def __init__(self, loop):
        self.loop = loop
        self.network = Network(loop)
        self.unused_subscribers = iter(SUBSCRIBERS.items())
        self._wire()
        self.guest = Guest(self.network.core, "tap0")
        self.guest.run(
            "ip link set vec0 up",
            "ethtool -K vec0 tx off",
            *(f"ip address add {core_address(host)}/24 dev vec0" for host in range(2, 6)),
            *(f"ip link add path{net} up type veth peer name core{net}" for net in STP_PATHS),
            *(f"ip address add 198.18.{net}.2/24 dev path{net}" for net in STP_PATHS),
        )
        for node in VTY_PORTS:
            self.start(node)
        self._hasten_hlr()
        self._provision()

    def _wire(self):
        self.network.core.ip(
            "link add bridge up type bridge",
            "tuntap add tap0 mode tap vnet_hdr",
            "link set tap0 up master bridge",
            "link set eth0 master bridge",
        )
        self.network.core.claim(OBSERVER_ADDRESS, "bridge")
        self.network.gateway.claim(access_address(1), self.network.access_interface)
        self.network.gateway.claim(core_address(1), self.network.core_interface)

    def _hasten_hlr(self):
        """
        osmo-sgsn accepts an attach before it has the subscriber's data, and loses a Service Request
        that comes in between. Simulated handsets are that quick unless the HLR answers at once.
        """
        self.guest.run(
            "chrt --fifo --pid 1 $(cat /run/hlr/pid)",
            "ip route replace local 127.0.0.1 dev lo table local quickack 1",
        )

    def _provision(self):
        for imsi, msisdn in SUBSCRIBERS.items():
            self.vty(
                "hlr",
                f"subscriber imsi {imsi} create",
                f"subscriber imsi {imsi} update msisdn {msisdn}",
                f"subscriber imsi {imsi} update aud3g milenage k {KEY} opc {OPC}",
            )
        for node in ("msc", "sgsn"):
            self.expect_vty(node, "show cs7 instance 0 asp", "ASP_ACTIVE")

    def take_subscribers(self, count):
        """The IMSI and number of each."""
        return list(itertools.islice(self.unused_subscribers, count))

    def start(self, node, config=None):
        """Starts osmo-NODE, with its file from the osmocom folder unless one is given."""
        config = config or (CONFIGS / f"osmo-{node}.cfg").read_text()
        (self.guest.folder / f"{node}.cfg").write_text(COMMON_CONFIG + config)
        self.guest.run(
            f"mkdir -p /run/{node} && cd /run/{node}",
            f"osmo-{node} -c $FOLDER/{node}.cfg >>$FOLDER/{node}.log 2>&1 &",
            "echo $! >pid",
        )
        self.loop.wait(
            lambda: self._listens(node),
            lambda: f"osmo-{node} to start:\n{self.log(node)[-3000:]}",
            START_TIMEOUT_S,
        )

    def kill(self, node):
        self.guest.run(f"kill -KILL $(cat /run/{node}/pid)")
        self.loop.wait(lambda: not self._listens(node), f"osmo-{node} to end")

    def restart(self, node, config=None):
        self.kill(node)
        self.start(node, config)

    def log(self, node):
        return self.guest.read(f"{node}.log")

    def _dial(self, node):
        with self.network.core.entered():
            return socket.create_connection((STP_ADDRESS, VTY_PORTS[node]), START_TIMEOUT_S)

    def _listens(self, node):
        with contextlib.suppress(ConnectionError), self._dial(node):
            return True
        return False

    def vty(self, node, *commands):
        """What the node's command line prints for those commands."""
        with self._dial(node) as terminal:
            terminal.sendall("".join(f"{line}\n" for line in ("enable", *commands)).encode())
            text = ""
            while len(re.findall(r"\nOsmo\w+(?:\(.*\))?# ", text)) <= len(commands):
                received = terminal.recv(65536)
                assert received, f"osmo-{node} hung up after:\n{text}"
                text += received.decode(errors="replace")
        assert "% Unknown command" not in text, text
        return text

    def expect_vty(self, node, command, pattern):
        return self.loop.wait(
            lambda: re.search(pattern, self.vty(node, command)),
            lambda: f"{pattern!r} from osmo-{node}, which says:\n{self.vty(node, command)}",
            START_TIMEOUT_S,
        )

    def gateway_config(self, **sections):
        return merged(merged(default_config(self.network), GATEWAY_CONFIG), sections)

    def start_gateway(self, **sections):
        gateway = Daemon(self.network.gateway, self.gateway_config(**sections))
        gateway.start()
        return gateway


def expect_nodes(gateway, **wanted):
    """Waits until each of those nodes has that state in `show core`."""

    def states():
        return {node["name"]: node["state"] for node in gateway.show("core")["nodes"]}

    gateway.loop.wait(
        lambda: wanted.items() <= states().items(),
        lambda: f"{wanted}, not {states()}",
        START_TIMEOUT_S,
    )


def main():
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with contextlib.closing(Loop()) as loop, contextlib.suppress(KeyboardInterrupt):
        lab = Lab(loop)
        gateway = lab.start_gateway()
        print(f"The core's logs:   {lab.guest.folder}/*.log")
        print(f"The gateway's log: {gateway.log_path}; its socket: {gateway.socket_path}")
        print(f"Cells reach {access_address(1)} from: nsenter --net={lab.network.access.path}")
        print(f"VTYs are at {STP_ADDRESS} from: nsenter --net={lab.network.core.path}")
        print(f"Subscribers count up from IMSI {min(SUBSCRIBERS)}, MSISDN 1001")
        print(f"K is {KEY} and OPc is {OPC}", flush=True)
        while True:
            loop.turn(1)


if __name__ == "__main__":
    main()
