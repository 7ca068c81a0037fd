"""
Packet loss on the access link. It is made at the cells' end, where nftables sees every frame,
whether XDP or the kernel's stack has sent it or will take it.
"""

import json
import math
from dataclasses import dataclass

from sim.testbed.testbed import configure

HOOKS = {"uplink": "egress", "downlink": "ingress"}
PROTOCOLS = {"signalling": "sctp", "media": "udp"}
DRAWS = 1_000_000


@dataclass
class Losses:
    sent: int = 0
    lost: int = 0
    expected: float = 0

    def add(self, sent: int, lost: int, chance: float) -> None:
        self.sent += sent
        self.lost += lost
        self.expected += sent * chance

    def are_explained(self) -> bool:
        """Within 5%, and a margin for chance that is wide because frames share datagrams."""
        return abs(self.lost - self.expected) <= self.expected / 20 + 8 * math.sqrt(self.expected)

    def __str__(self) -> str:
        sent = max(self.sent, 1)
        return (
            f"{self.lost:,} of {self.sent:,} lost: {self.lost / sent:.2%},"
            f" expected {self.expected / sent:.2%}"
        )


class LossyLink:
    def __init__(self, interface: str, chance: float) -> None:
        self.chance = chance
        self.losses: dict[str, Losses] = {}
        lines = ["add table netdev loss"]
        for way, hook in HOOKS.items():
            chain, dropping = f"netdev loss {way}", f"netdev loss {way}_lost"
            lines += [
                f'add chain {chain} {{ type filter hook {hook} device "{interface}" priority 0; }}',
                f"add chain {dropping}",
                *(
                    f"add rule {each} ip protocol {protocol} counter comment {kind}"
                    for each in (chain, dropping)
                    for kind, protocol in PROTOCOLS.items()
                ),
                f"add rule {chain} numgen random mod {DRAWS} < {round(chance * DRAWS)}"
                f" goto {way}_lost",
                f"add rule {dropping} drop",
            ]
        configure("nft", "-f", "-", lines=[*lines, ""])

    def mend(self) -> None:
        """Ends the loss, and keeps the counts."""
        listing = json.loads(configure("nft", "--json", "list", "table", "netdev", "loss"))
        configure("nft", "delete", "table", "netdev", "loss")
        counts = {
            (rule["chain"], rule["comment"]): rule["expr"][-1]["counter"]["packets"]
            for rule in (item.get("rule", {}) for item in listing["nftables"])
            if "comment" in rule
        }
        for kind in PROTOCOLS:
            for way in HOOKS:
                self.losses[f"{kind}, {way}"] = losses = Losses()
                losses.add(counts[way, kind], counts[f"{way}_lost", kind], self.chance)
