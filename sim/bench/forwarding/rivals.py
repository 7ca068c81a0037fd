"""Two more relays to compare with: rtpengine in user space, and NAT by nftables."""

import contextlib
import re
import socket
import subprocess
from collections.abc import Iterator
from pathlib import Path

from .relays import Endpoint, Relay, peers_of, streams_of
from .testbed import ACCESS, CORE, GATEWAY, BenchError, run

NG = ("127.0.0.1", 2223)
FIRST_PORT = 10000
FORWARDING = Path("/proc/sys/net/ipv4/ip_forward")

# One look-up in a map for each change, and only for a call's first packet: conntrack does the rest.
NAT_RULES = """table ip relay {{
  map peers {{ type ipv4_addr . inet_service : ipv4_addr . inet_service
              elements = {{ {peers} }}; }}
  map ports {{ type ipv4_addr . inet_service : ipv4_addr . inet_service
              elements = {{ {ports} }}; }}
  chain arriving {{
    type nat hook prerouting priority dstnat;
    dnat ip to ip daddr . udp dport map @peers
  }}
  chain leaving {{
    type nat hook postrouting priority srcnat;
    snat ip to ip daddr . udp dport map @ports
  }}
}}
"""


def bencoded(value: str | list[str] | dict[str, str | list[str]]) -> str:
    if isinstance(value, dict):
        return "d" + "".join(bencoded(key) + bencoded(item) for key, item in value.items()) + "e"
    if isinstance(value, list):
        return "l" + "".join(map(bencoded, value)) + "e"
    return f"{len(value)}:{value}"


def negotiate(sock: socket.socket, call: int, side: int) -> Endpoint:
    """Tells of the peer on one side, and gives the relay's end on the other."""
    address, port = peers_of(call)[side]
    request: dict[str, str | list[str]] = {
        "command": "offer" if side == ACCESS else "answer",
        "call-id": str(call),
        "from-tag": "cell",
        "sdp": f"v=0\r\no=- 1 1 IN IP4 {address}\r\ns=-\r\nc=IN IP4 {address}\r\nt=0 0\r\n"
        f"m=audio {port} RTP/AVP 96\r\na=rtpmap:96 VND.3GPP.IUFP/16000\r\n",
    }
    request |= {"direction": ["access", "core"]} if side == ACCESS else {"to-tag": "node"}
    cookie = f"{call}-{side} "
    for _ in range(100):
        sock.sendto((cookie + bencoded(request)).encode(), NG)
        with contextlib.suppress(TimeoutError):
            while not (answer := sock.recv(4096).decode()).startswith(cookie):
                pass
            if not (local := re.search(r"m=audio (\d+)", answer)):
                raise BenchError(f"rtpengine answered {answer!r}")
            return GATEWAY[1 - side], int(local[1])
    raise BenchError("rtpengine does not answer")


@contextlib.contextmanager
def rtpengine(calls: int) -> Iterator[Relay]:
    """Without its kernel module, with one thread for media, and logging nothing."""
    command = ["prlimit", f"--nofile={8 * calls}", "rtpengine", "--config-file=none", "--table=-1"]
    command += [f"--interface=access/{GATEWAY[ACCESS]}", f"--interface=core/{GATEWAY[CORE]}"]
    command += [f"--listen-ng={NG[0]}:{NG[1]}", "--foreground", "--log-stderr", "--log-level=0"]
    command += ["--num-threads=1", f"--port-min={FIRST_PORT}", "--port-max=31999", "--tos=184"]
    with socket.socket(type=socket.SOCK_DGRAM) as sock, subprocess.Popen(command) as process:
        try:
            sock.settimeout(0.2)
            streams = []
            for call in range(calls):
                core, access = (negotiate(sock, call, side) for side in (ACCESS, CORE))
                streams += streams_of(call, [access, core])
            yield Relay(process.pid, streams)
        finally:
            process.kill()


@contextlib.contextmanager
def nftables(calls: int) -> Iterator[Relay]:
    streams, peers, ports = [], [], []
    for call in range(calls):
        local = [(address, FIRST_PORT + 2 * call) for address in GATEWAY]
        streams += streams_of(call, local)
        for side, peer in enumerate(peers_of(call)):
            peers.append("{} . {} : {} . {}".format(*local[1 - side], *peer))
            ports.append("{} . {} : {} . {}".format(*peer, *local[side]))
    run("nft", "-f", "-", script=NAT_RULES.format(peers=", ".join(peers), ports=", ".join(ports)))
    FORWARDING.write_text("1")
    try:
        yield Relay(None, streams)
    finally:
        FORWARDING.write_text("0")
        run("nft", "delete", "table", "ip", "relay")
