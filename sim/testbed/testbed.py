"""A gateway with the simulator around it: in network namespaces as root, else on loopback."""

import contextlib
import ctypes
import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

CLONE_NEWNET = 0x40000000
MUX_PORT = 9444
DOMAINS = 2
START_TIMEOUT_S = 60
STOP_TIMEOUT_S = 15
LOG_TAIL_LINES = 20
# The others attach to network interfaces.
LOOPBACK_BACKENDS = ("software", "direct")

Config = dict[str, Any]


class TestbedError(Exception):
    pass


@dataclass(frozen=True)
class Network:
    """Addresses are a prefix and a host: 1 is the gateway, 2 the core, 11 and 12 the cells."""

    transport: str
    access_prefix: str
    core_prefix: str
    access_interface: str = "lo"
    core_interface: str = "lo"
    gateway_namespace: str | None = None

    @property
    def cell_addresses(self) -> list[str]:
        return [f"{self.access_prefix}.{host}" for host in (11, 12)]

    @property
    def cells_interface(self) -> str:
        """In namespaces, the simulator's end of the access link."""
        return f"sim-{self.access_interface}"


def loopback_network() -> Network:
    """In a corner of 127/8 of its own, so that the fixed ports are free."""
    corner = f"127.{random.randrange(1, 255)}"
    third = random.randrange(0, 254, 2)
    return Network("udp", f"{corner}.{third}", f"{corner}.{third + 1}")


def enter_new_namespace() -> bool:
    return bool(ctypes.CDLL(None).unshare(CLONE_NEWNET) == 0)


def configure(*command: str, lines: Sequence[str] = ()) -> str:
    result = subprocess.run(command, input="\n".join(lines), text=True, capture_output=True)
    if result.returncode:
        raise TestbedError(f"{' '.join(command)}: {result.stderr.strip()}")
    return result.stdout


def namespace_network() -> Network | None:
    """
    Leaves this process in the simulator's namespace, cabled twice to the gateway's. Neither has a
    name, so both end with the last process in them. None if namespaces are not allowed.
    """
    if not enter_new_namespace():
        return None
    gateway = f"/proc/{os.getpid()}/fd/{os.open('/proc/self/ns/net', os.O_RDONLY)}"
    if not enter_new_namespace():
        raise TestbedError("cannot make a second network namespace")
    network = Network("raw", "198.18.1", "198.18.2", "acc0", "core0", gateway)
    outer, inner = ["link set lo up"], ["link set lo up"]
    for interface, prefix, peers in (
        (network.access_interface, network.access_prefix, network.cell_addresses),
        (network.core_interface, network.core_prefix, [f"{network.core_prefix}.2"]),
    ):
        outer += [f"link add sim-{interface} up type veth peer name {interface} netns {gateway}"]
        outer += [f"address add {peer}/24 dev sim-{interface}" for peer in peers]
        inner += [f"address add {prefix}.1/24 dev {interface}", f"link set {interface} up"]
    in_gateway = ("nsenter", f"--net={gateway}")
    configure("ip", "-batch", "-", lines=outer)
    configure(*in_gateway, "ip", "-batch", "-", lines=inner)
    for interface in (network.access_interface, network.core_interface):
        # A veth leaves checksums unfinished, which XDP and a capture would both see. And XDP can
        # send only to a veth whose other end polls, as it does with GRO.
        configure("ethtool", "-K", f"sim-{interface}", "tx", "off", "gro", "on")
        configure(*in_gateway, "ethtool", "-K", interface, "tx", "off")
    return network


def add_cell_addresses(network: Network, hosts: Iterable[int]) -> list[str]:
    addresses = [f"{network.access_prefix}.{host}" for host in hosts]
    lines = [f"address add {each}/24 dev {network.cells_interface}" for each in addresses]
    configure("ip", "-batch", "-", lines=lines)
    return addresses


def choose_network(backend: str | None) -> tuple[Network, str]:
    """The network, and the back end: the one asked for, or the best that can run."""
    network = namespace_network()
    if network:
        return network, backend or "xdp"
    if backend and backend not in LOOPBACK_BACKENDS:
        raise TestbedError(f"the {backend} back end needs root, for network namespaces")
    return loopback_network(), backend or "software"


def gateway_config(network: Network, backend: str) -> Config:
    return {
        "rnc_id": 23,
        "plmn": "001-01",
        "transport": network.transport,
        "access": {
            "interface": network.access_interface,
            "addresses": [f"{network.access_prefix}.1"],
        },
        "core": {
            "interface": network.core_interface,
            "addresses": [f"{network.core_prefix}.1"],
            "point_code": "0.23.5",
            "links": [{"name": "stp", "addresses": [f"{network.core_prefix}.2"]}],
            "msc": [{"name": "msc", "point_code": "0.23.1"}],
            "sgsn": [{"name": "sgsn", "point_code": "0.23.4"}],
        },
        "user_plane": {"backend": backend}
        | ({} if backend == "direct" else {"mux_port": MUX_PORT}),
        "iurh": {"proxy": True},
        "limits": {"cell_messages_per_second": 0},  # a simulated cell may serve thousands
    }


@contextlib.contextmanager
def running(command: Sequence[str], **options: Any) -> Iterator["subprocess.Popen[str]"]:
    """Ctrl-C doesn't reach it, so that things stop in order. It can't outlive this process."""
    guarded = ["setpriv", "--pdeathsig=KILL", *command]
    with subprocess.Popen(guarded, text=True, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(STOP_TIMEOUT_S)
            finally:
                process.kill()


class Testbed:
    def __init__(self, programs: Path, network: Network, folder: Path) -> None:
        self.programs, self.network = programs.resolve(), network
        self.socket, self.log = folder / "ctl.sock", folder / "hnbgw.log"
        self.pid = 0  # the gateway's

    def simulator(
        self, command: str, *arguments: str, cell_addresses: Sequence[str] = ()
    ) -> list[str]:
        network = self.network
        return [
            str(self.programs / "hnbgw-sim"),
            command,
            f"--transport={network.transport}",
            f"--gateway={network.access_prefix}.1",
            f"--core-address={network.core_prefix}.2",
            *(f"--cell-address={address}" for address in cell_addresses or network.cell_addresses),
            *arguments,
        ]

    def ctl(self, *words: str) -> str:
        command = [str(self.programs / "hnbgwctl"), "--socket", str(self.socket), *words]
        result = subprocess.run(command, text=True, capture_output=True)
        if result.returncode:
            raise TestbedError(result.stderr.strip())
        return result.stdout

    def show(self, what: str) -> dict[str, Any]:
        return dict(json.loads(self.ctl("--json", "show", what)))

    def pids(self) -> list[int]:
        """The daemon and its workers."""
        command = ["ps", "-o", "pid=", "--ppid", str(self.pid)]
        children = subprocess.run(command, text=True, stdout=subprocess.PIPE).stdout
        return [self.pid, *map(int, children.split())]

    def failure(self, what: str) -> TestbedError:
        # Cells take their leave after any failure, which says nothing about it.
        lines = self.log.read_text().splitlines()
        tail = [line for line in lines if "de-registered: normal" not in line][-LOG_TAIL_LINES:]
        return TestbedError("\n  ".join([f"{what}. The gateway's log ends:", *tail]))

    def await_gateway(self, gateway: "subprocess.Popen[str]") -> None:
        deadline = time.monotonic() + START_TIMEOUT_S
        while " ready\n" not in self.log.read_text():
            if gateway.poll() is not None or time.monotonic() > deadline:
                raise self.failure("the gateway did not start")
            time.sleep(0.02)

    def await_core(self) -> None:
        deadline = time.monotonic() + START_TIMEOUT_S
        while self.show("status")["nodes_ready"] < DOMAINS:
            if time.monotonic() > deadline:
                raise self.failure("the gateway did not reach the simulated core")
            time.sleep(0.05)


@contextlib.contextmanager
def testbed(
    programs: Path, network: Network, config: Config, wrapper: Sequence[str] = ()
) -> Iterator[Testbed]:
    """Runs the gateway for the length of the block."""
    with tempfile.TemporaryDirectory(prefix="hnbgw-") as name:
        bed = Testbed(programs, network, Path(name))
        file = Path(name, "hnbgw.yaml")
        own = {"state_dir": name, "management": {"socket": str(bed.socket)}}
        file.write_text(json.dumps(config | own, indent=1))  # JSON is YAML too
        command = [*wrapper, str(bed.programs / "hnbgw"), "-c", str(file)]
        if network.gateway_namespace:
            command = ["nsenter", f"--net={network.gateway_namespace}", *command]
        with bed.log.open("w") as log, running(command, stderr=log) as gateway:
            bed.pid = gateway.pid
            bed.await_gateway(gateway)
            yield bed
        if gateway.returncode:
            raise bed.failure(f"the gateway ended with status {gateway.returncode}")


def run_program(name: str, main: Callable[[], None]) -> None:
    """Turns signals into one exception, so that a second Ctrl-C can't cut the cleaning short."""
    stopping = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

    def stop(number: int, _frame: object) -> None:
        for ignored in stopping:
            signal.signal(ignored, signal.SIG_IGN)
        raise SystemExit(128 + number)

    for number in stopping:
        signal.signal(number, stop)
    try:
        main()
    except (TestbedError, OSError) as error:
        sys.exit(f"{name}: {error}")
