"""
The two ends of a connection between the hosts' mirrors. Each end proves by TLS that it has the key.

A request is a line of JSON. A revision or null is answered by a line with a `State`, and "store" by
a line with a size and then the database.
"""

import configparser
import contextlib
import json
import logging
import socket
import socketserver
import sqlite3
import ssl
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from store import Revision, Store

CONNECT_TIMEOUT_S = 0.5  # by which a takeover from a dead host is delayed
SILENCE_TIMEOUT_S = 10
LINE_MAX = 1000
PIECE_SIZE = 1 << 20

# What the disk, the network or the other host may cause.
FAILURES = (OSError, sqlite3.Error, ValueError, TypeError)


class State(NamedTuple):
    role: str
    revision: Revision | None  # None without a usable store
    includes_yours: bool


class Pair:
    """The configuration file."""

    def __init__(self, path: str) -> None:
        parser = configparser.ConfigParser(interpolation=None, inline_comment_prefixes="#")
        parser.read_string(Path(path).read_text(encoding="utf-8-sig"), path)
        hosts = parser.get("mirror", "hosts").replace(",", " ").split()
        own = [host for host in hosts if _is_local(host)]
        if len(hosts) != 2 or len(own) != 1:
            raise ValueError("hosts: expected an address of this host and one of the other")
        hosts.remove(own[0])
        self.own, self.other = own[0], hosts[0]
        self.port = parser.getint("mirror", "port")
        if not 0 < self.port < 65536:
            raise ValueError("port: expected 1 to 65535")
        self.as_server = _tls(ssl.PROTOCOL_TLS_SERVER, parser.get("mirror", "key"))
        self.as_client = _tls(ssl.PROTOCOL_TLS_CLIENT, parser.get("mirror", "key"))


def _family(address: str) -> socket.AddressFamily:
    return socket.AF_INET6 if ":" in address else socket.AF_INET


def _is_local(address: str) -> bool:
    with contextlib.suppress(OSError), socket.socket(_family(address)) as probe:
        probe.bind((address, 0))
        return True
    return False


def _tls(protocol: int, key: str) -> ssl.SSLContext:
    context = ssl.SSLContext(protocol)
    context.minimum_version = ssl.TLSVersion.TLSv1_3
    context.check_hostname = False
    context.verify_mode = ssl.CERT_REQUIRED
    try:
        context.load_cert_chain(key)
        context.load_verify_locations(key)
    except OSError as error:
        raise ValueError(f"key: cannot use {key}: {error}") from None
    return context


def _revision(fields: Any) -> Revision | None:
    return Revision(*fields) if fields else None


class Channel:
    def __init__(self, connection: socket.socket, tls: ssl.SSLContext) -> None:
        connection.settimeout(SILENCE_TIMEOUT_S)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with tls.wrap_socket(connection, tls.protocol == ssl.PROTOCOL_TLS_SERVER) as secured:
            self.stream = secured.makefile("rwb")  # which keeps it open

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self.stream.close()

    def send(self, value: object, attachment: bytes = b"") -> None:
        self.stream.write(json.dumps(value).encode() + b"\n")
        self.stream.write(attachment)
        self.stream.flush()

    def receive(self) -> Any:
        if not (line := self.stream.readline(LINE_MAX)):
            raise ConnectionResetError("the other host hung up")
        return json.loads(line)


class Peer(Channel):
    """The other host."""

    def __init__(self, pair: Pair) -> None:
        other = (pair.other, pair.port)
        with socket.create_connection(other, CONNECT_TIMEOUT_S, (pair.own, 0)) as connection:
            super().__init__(connection, pair.as_client)

    def compare(self, ours: Revision | None) -> State:
        self.send(ours)
        role, revision, includes_ours = self.receive()
        return State(role, _revision(revision), includes_ours)

    def fetch(self, path: Path) -> None:
        self.send("store")
        missing = self.receive()
        with path.open("wb") as file:
            while missing > 0:
                if not (piece := self.stream.read(min(missing, PIECE_SIZE))):
                    raise ConnectionResetError("the copy broke off")
                missing -= file.write(piece)


class Server(socketserver.ThreadingTCPServer):
    """Lets the other host read this one's store. Nothing that arrives here changes it."""

    allow_reuse_address = daemon_threads = True

    def __init__(self, pair: Pair, describe: Callable[[Revision | None], State]) -> None:
        self.pair, self.describe = pair, describe
        self.address_family = _family(pair.own)
        super().__init__((pair.own, pair.port), socketserver.BaseRequestHandler)

    def finish_request(self, request: Any, client_address: Any) -> None:
        try:
            with contextlib.closing(Channel(request, self.pair.as_server)) as channel:
                while True:
                    self._answer(channel, channel.receive())
        except (ConnectionError, TimeoutError):
            pass
        except FAILURES as error:
            logging.warning("cannot serve %s: %s", client_address[0], error)

    def _answer(self, channel: Channel, request: Any) -> None:
        if request == "store":
            snapshot = Store().snapshot()
            channel.send(len(snapshot), snapshot)
        else:
            channel.send(self.describe(_revision(request)))
