"""Nameless network namespaces. They last only while this process or a child holds them."""

import contextlib
import ctypes
import os
import socket
import subprocess
import time

CLONE_NEWNET = 0x40000000
SO_RCVBUFFORCE = 33
LIBC = ctypes.CDLL(None, use_errno=True)


def access_address(host, version=4):
    return f"198.18.1.{host}" if version == 4 else f"fd18:1::{host}"


def core_address(host, version=4):
    return f"198.18.2.{host}" if version == 4 else f"fd18:2::{host}"


def family(address):
    return socket.AF_INET6 if ":" in address else socket.AF_INET


def with_prefix(address):
    return f"{address}/64 nodad" if ":" in address else f"{address}/24"


def _checked(result):
    if result != 0:
        raise OSError(ctypes.get_errno(), "cannot switch network namespace: this needs root")


def _current():
    return os.open("/proc/thread-self/ns/net", os.O_RDONLY)


@contextlib.contextmanager
def _returning():
    home = _current()
    try:
        yield
    finally:
        _checked(LIBC.setns(home, CLONE_NEWNET))
        os.close(home)


class Namespace:
    def __init__(self, loop):
        self.loop = loop
        with _returning():
            _checked(LIBC.unshare(CLONE_NEWNET))
            self.handle = _current()
        loop.cleanup.callback(os.close, self.handle)
        self.path = f"/proc/{os.getpid()}/fd/{self.handle}"
        self.addresses = set()
        self.sysctl("ipv6/conf/default/accept_dad", 0)
        self.ip("link set lo up")

    @contextlib.contextmanager
    def entered(self):
        """Sockets made and processes started in this block belong to the namespace."""
        with _returning():
            _checked(LIBC.setns(self.handle, CLONE_NEWNET))
            yield

    def sysctl(self, name, value):
        with self.entered(), open(f"/proc/sys/net/{name}", "w") as file:
            file.write(str(value))

    def datagrams_for_no_port(self):
        with self.entered(), open("/proc/thread-self/net/snmp") as file:
            names, numbers = (line.split() for line in file if line.startswith("Udp:"))
        return int(numbers[names.index("NoPorts")])

    def command(self, *words):
        """A command line that runs in the namespace, and ends if the test run is killed."""
        return ["setpriv", "--pdeathsig=KILL", "nsenter", f"--net={self.path}", *map(str, words)]

    def run(self, *words, **options):
        """Runs a program to its end while the peers stay alive."""
        return self.loop.run(self.command(*words), **options)

    def configure(self, *words, script=None):
        with self.entered():
            subprocess.run(words, input=script, text=True, check=True, stdout=subprocess.DEVNULL)

    def ip(self, *commands):
        self.configure("ip", "-batch", "-", script="\n".join(commands) + "\n")

    def cable(self, interface, outside, far_end="eth0"):
        self.ip(f"link add {interface} up type veth peer name {far_end} netns {outside.path}")
        outside.ip(f"link set {far_end} up")
        # XDP sees the checksums that a sender leaves unfinished, and can only send to a veth
        # whose other end polls, as it does with GRO.
        outside.configure("ethtool", "-K", far_end, "tx", "off", "gro", "on")

    def claim(self, address, interface="eth0"):
        if address not in self.addresses:
            self.ip(f"address add {with_prefix(address)} dev {interface}")
            self.addresses.add(address)
            if family(address) == socket.AF_INET6:
                self.await_local_route(address)

    def await_local_route(self, address):
        """Even without DAD, Linux takes packets for a new address only after deferred work."""
        route = f"{socket.inet_pton(socket.AF_INET6, address).hex()} 80 "
        for _ in range(15_000):
            with self.entered(), open("/proc/thread-self/net/ipv6_route") as file:
                if any(line.startswith(route) for line in file):
                    return
            time.sleep(0.001)
        raise AssertionError(f"{address} did not become local")

    def socket(self, address, port=0, kind=socket.SOCK_DGRAM, protocol=0):
        """A socket bound to the address, which the namespace takes on if need be."""
        self.claim(address)
        with self.entered():
            sock = socket.socket(family(address), kind, protocol)
        sock.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 4 << 20)
        sock.bind((address, port))
        return sock


class Switch(Namespace):
    """Its own interface is eth0, and each port is named after the Machine on it."""

    def __init__(self, loop, address=None):
        super().__init__(loop)
        self.ip("link add eth0 address 02:00:00:00:00:fe up type bridge")
        self.configure("ethtool", "-K", "eth0", "tx", "off")
        if address:
            self.claim(address)

    def plug(self, host, interface, address):
        host.cable(interface, self, host.name)
        host.claim(address, interface)
        self.mend(host)

    def unplug(self, host):
        self.ip(f"link set {host.name} down")

    def silence(self, host):
        """The host keeps its carrier."""
        self.ip(f"link set {host.name} nomaster")

    def isolate(self, host):
        """Hosts that are isolated hear the switch, but not each other."""
        self.ip(f"link set {host.name} type bridge_slave isolated on")

    def mend(self, host):
        self.ip(
            f"link set {host.name} master eth0 up",
            f"link set {host.name} type bridge_slave isolated off",
        )


class Network:
    """
    access (eth0) -- (acc0) gateway (core0) -- (eth0) core

    With one port, access and core are one namespace, behind the gateway's acc0.
    """

    def __init__(self, loop, ports=2, access=None):
        self.loop = loop
        self.gateway = Namespace(loop)
        self.access = access or Namespace(loop)
        self.core = Namespace(loop) if ports == 2 else self.access
        self.access_interface = "acc0"
        self.core_interface = "core0" if ports == 2 else "acc0"
        self.gateway.cable(self.access_interface, self.access)
        if ports == 2:
            self.gateway.cable(self.core_interface, self.core)

    def plug_in(self, interface, outside):
        """Makes a tap device of the gateway's the outside's eth0, in place of the veth."""
        outside.ip("link delete eth0")
        self.gateway.ip(f"link set {interface} netns {outside.path}")
        outside.ip(f"link set {interface} name eth0 address 02:00:00:00:00:fe txqueuelen 8192 up")
