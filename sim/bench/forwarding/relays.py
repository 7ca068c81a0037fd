"""The relays under test. Each opens the same calls, and gives its process and their streams."""

import contextlib
import re
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass

from sim.bench.rig.client import Destination, Flag, Leg, Plan, Rig

from .testbed import ACCESS, CELLS, CORE, GATEWAY, MUX_PORT, NODE, BenchError, Stream, Testbed

RIG = "build/bench/dataplane-rig"
CALLS_PER_CELL = 28  # as many as fill a multiplexed datagram
DSCP = 46
MGCP = ("127.0.0.1", 2427)

# Its cheapest mode: RTP passes as it is, Iu UP is not terminated, and nothing is patched or logged.
MGW_CONFIG = f"""log stderr
 logging level force-all fatal
mgcp
 bind ip {MGCP[0]}
 bind port {MGCP[1]}
 rtp port-range 10000 31999
 rtp ip-probing
 rtp ip-dscp {DSCP}
 no rtp keep-alive
 number endpoints {{calls}}
"""

Endpoint = tuple[str, int]


@dataclass
class Relay:
    pid: int | None  # None: it is all in the kernel
    streams: list[Stream]


def peers_of(call: int) -> tuple[Endpoint, Endpoint]:
    return (CELLS[call // CALLS_PER_CELL], 4000 + 2 * call), (NODE, 40000 + 2 * call)


def streams_of(call: int, local: list[Endpoint]) -> list[Stream]:
    peers = peers_of(call)
    return [Stream(side, *peers[side], *local[side], peers[1 - side][1]) for side in (ACCESS, CORE)]


@contextlib.contextmanager
def gateway(testbed: Testbed, calls: int, backend: str) -> Iterator[Relay]:
    plan = Plan(GATEWAY, port_pairs=calls, mux_port=MUX_PORT)
    rig = Rig([RIG], backend, plan, testbed.inner)
    try:
        streams = []
        for call in range(calls):
            peers, port = peers_of(call), plan.first_port + 2 * call
            for side in (ACCESS, CORE):
                address, remote_port = peers[1 - side]
                to = [Destination(address, GATEWAY[1 - side], remote_port, port)]
                senders = [peers[side][0]]
                rig.write(Leg(GATEWAY[side], port, 0, senders, to, Flag.ACCEPT_MUX, DSCP))
            streams += streams_of(call, [(address, port) for address in GATEWAY])
        rig.barrier()
        yield Relay(rig.process.pid, streams)
    finally:
        rig.close()


def mgcp(sock: socket.socket, command: str) -> str:
    for _ in range(50):
        sock.sendto(command.replace("\n", "\r\n").encode(), MGCP)
        with contextlib.suppress(TimeoutError):
            while (answer := sock.recv(4096).decode()).split()[1] != command.split()[1]:
                pass
            if not answer.startswith("200"):
                raise BenchError(f"osmo-mgw answered {answer!r}")
            return answer
    raise BenchError("osmo-mgw does not answer")


def connect(sock: socket.socket, call: int, side: int) -> Endpoint:
    address, port = peers_of(call)[side]
    answer = mgcp(
        sock,
        f"CRCX {2 * call + side + 2} rtpbridge/{call + 1:x}@mgw MGCP 1.0\nC: {call + 1:x}\n"
        f"M: sendrecv\n\nv=0\nc=IN IP4 {address}\nm=audio {port} RTP/AVP 96\n"
        "a=rtpmap:96 GSM-EFR/8000\n",
    )
    local = re.search(r"c=IN IP4 (\S+).*m=audio (\d+)", answer, re.DOTALL)
    if not local:
        raise BenchError(f"osmo-mgw answered {answer!r}")
    return local[1], int(local[2])


@contextlib.contextmanager
def osmo_mgw(calls: int) -> Iterator[Relay]:
    with tempfile.NamedTemporaryFile("w") as config, socket.socket(type=socket.SOCK_DGRAM) as sock:
        config.write(MGW_CONFIG.format(calls=calls))
        config.flush()
        limit = f"--nofile={4 * calls + 100}"
        process = subprocess.Popen(["prlimit", limit, "osmo-mgw", "-c", config.name])
        try:
            sock.settimeout(0.2)
            streams = []
            for call in range(calls):
                streams += streams_of(call, [connect(sock, call, side) for side in (ACCESS, CORE)])
            yield Relay(process.pid, streams)
        finally:
            process.kill()
            process.wait()
