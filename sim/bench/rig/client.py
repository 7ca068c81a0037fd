"""Drives dataplane-rig. The records here mirror dataplane/leg.h."""

import contextlib
import enum
import json
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

GTPU_PORT = 2152
ANYONE = "ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff"
RFCI_COUNT = 64
RFCI_DROP = 0xFF


class Flag(enum.IntFlag):
    NONE = 0
    LEARN_SOURCE = 1
    WATCH_IUUP = 2
    TRAP_IUUP = 4
    ACCEPT_MUX = 8
    MAP_FROM_FIRST = 16
    MAP_FROM_SECOND = 32
    MAP_TO_FIRST = 64
    MAP_TO_SECOND = 128


@dataclass(frozen=True)
class Destination:
    address: str
    local_address: str
    port: int = GTPU_PORT
    local_port: int = GTPU_PORT
    teid: int = 0


@dataclass(frozen=True)
class Leg:
    """An RTP leg has a port, a GTP-U leg a TEID."""

    address: str
    port: int = GTPU_PORT
    teid: int = 0
    senders: Sequence[str | None] = ()
    to: Sequence[Destination | None] = ()
    flags: Flag = Flag.NONE
    dscp: int = 0
    rfci_map: dict[int, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Plan:
    addresses: Sequence[str]
    tunnel_legs: int = 1024
    first_port: int = 10000
    port_pairs: int = 1024
    mux_port: int = 9444

    def index(self, leg: Leg) -> int:
        if leg.port == GTPU_PORT:
            return leg.teid % self.tunnel_legs
        first = self.tunnel_legs + self.addresses.index(leg.address) * self.port_pairs
        return first + (leg.port - self.first_port) // 2


class RigEnded(Exception):
    pass


class Rig:
    """`command` ends in the program, after whatever puts it in a namespace."""

    def __init__(
        self,
        command: Sequence[str],
        backend: str,
        plan: Plan,
        interfaces: Sequence[str] = ("-", "-"),
    ) -> None:
        shape = (plan.tunnel_legs, plan.first_port, plan.port_pairs, plan.mux_port)
        self.plan = plan
        self.events: list[dict[str, Any]] = []
        self.process = subprocess.Popen(
            [*command, backend, *interfaces, *map(str, shape), *plan.addresses],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.barrier()

    def close(self) -> int:
        self.process.communicate()
        return self.process.returncode

    def write(self, leg: Leg) -> None:
        kind = 2 if leg.port == GTPU_PORT else 1
        place = self.plan.addresses.index
        words: list[object] = [kind, int(leg.flags), leg.dscp, place(leg.address), leg.teid]
        for path in range(2):
            to = [*leg.to, None, None][path]
            words.append([*leg.senders, None, None][path] or "-")
            if to:
                words += [to.address, to.port, to.teid, place(to.local_address), to.local_port]
            else:
                words += ["-", 0, 0, 0, 0]
        rfci_map = bytes(leg.rfci_map.get(rfci, RFCI_DROP) for rfci in range(RFCI_COUNT))
        self._tell("write", self.plan.index(leg), *words, rfci_map.hex())

    def delete(self, leg: Leg) -> None:
        self._tell("delete", self.plan.index(leg))

    def send(self, leg: Leg, path: int, packet: bytes) -> None:
        self._tell("send", self.plan.index(leg), path, packet.hex())

    def barrier(self) -> None:
        """Commands may wait in a buffer until this, or any question."""
        self._ask("barrier")

    def stats(self) -> dict[str, Any]:
        return self._ask("stats")

    def leg_stats(self, leg: Leg) -> tuple[int, int]:
        answer = self._ask("leg", self.plan.index(leg))
        return answer["packets"], answer["bytes"]

    def move(self, backend: str) -> bool:
        return bool(self._ask("move", backend)["moved"])

    @contextlib.contextmanager
    def recording(self) -> Iterator[None]:
        """Legs written in the block are only kept for churn(), two to a bearer."""
        self._tell("record", 1)
        yield
        self._tell("record", 0)

    def churn(self, repeats: int) -> int:
        """Sets those bearers up and releases them, so many times. Gives the set-ups confirmed."""
        return int(self._ask("churn", repeats)["set_ups"])

    def _tell(self, *words: object) -> None:
        print(*words, file=self.process.stdin)

    def _ask(self, *words: object) -> dict[str, Any]:
        assert self.process.stdin and self.process.stdout
        self._tell(*words)
        with contextlib.suppress(BrokenPipeError):
            self.process.stdin.flush()
        for line in self.process.stdout:
            answer: dict[str, Any] = json.loads(line)
            if answer.get("event", "done") == "done":
                return answer
            self.events.append(answer)
        raise RigEnded(f"the rig ended with status {self.close()}")
