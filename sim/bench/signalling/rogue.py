"""What one cell that floods or stalls costs the calls of the others."""

import subprocess
import sys
from dataclasses import dataclass
from typing import Any

from sim.testbed.testbed import Network, TestbedError, configure, run_program, running

from . import rogue_cell
from .load import config_for, loaded, open_network, take_priority

CELLS, RATE, SECONDS = 1_000, 300, 10
ROGUE_HOST = 99
DEFAULT_MESSAGE_RATE, NO_LIMIT = 2_000, 0
MOST_SLOWDOWN = 2
# What shows that the gateway has met each conduct.
EVIDENCE = {
    "messages": "iuh_flood_drops",
    "heartbeats": "sctp_packets_policed",
    "inits": "sctp_packets_policed",
    "closed port": None,
    "stall": "sctp_queue_overflows",
}


@dataclass(frozen=True)
class Row:
    calls: dict[str, Any]
    cpu_share: float
    rogue_packets: int
    counters: dict[str, Any]

    @property
    def median_us(self) -> int:
        return int(self.calls["latency_microseconds"]["median"])


def measure(network: Network, conduct: str | None, message_rate: int) -> Row:
    config = config_for(network, "xdp", cell_messages_per_second=message_rate)
    options = [f"--cells={CELLS}", f"--handsets={4 * CELLS}", "--hold-time=100", "--overload"]
    options += [f"--rate={RATE}", f"--operations={RATE * SECONDS}"]
    addresses = [f"{network.access_prefix}.{host}" for host in (ROGUE_HOST, 1)]
    # The rogue stands for another machine, so it gives way to the gateway and the other cells.
    command = [
        "chrt",
        "--fifo",
        "1",
        sys.executable,
        "-B",
        "-m",
        rogue_cell.__name__,
        str(conduct),
        *addresses,
    ]
    with loaded(network, config, options) as load:
        load.run("handsets")
        with running(
            [*command, str(SECONDS)] if conduct else ["echo", "0"], stdout=subprocess.PIPE
        ) as rogue:
            calls = load.run("calls")
            packets = int(rogue.communicate()[0])
        return Row(
            calls.result, calls.cpu_seconds / calls.seconds, packets, load.bed.show("counters")
        )


def show(name: str, row: Row) -> None:
    times = row.calls["latency_microseconds"]
    print(
        f"{name:24}{row.rogue_packets / SECONDS:>12,.0f}{row.cpu_share:>7.0%}{row.calls['shed']:>7}"
        + "".join(f"{times[which] / 1000:>9.2f}" for which in ("median", "p90", "p99"))
    )


def main() -> None:
    network = open_network()
    take_priority()
    address = f"{network.access_prefix}.{ROGUE_HOST}/24"
    configure("ip", "address", "add", address, "dev", f"sim-{network.access_interface}")
    alone = measure(network, None, DEFAULT_MESSAGE_RATE)
    rows = {conduct: measure(network, conduct, DEFAULT_MESSAGE_RATE) for conduct in EVIDENCE}
    unlimited = {conduct: measure(network, conduct, NO_LIMIT) for conduct in EVIDENCE}

    print(f"\n{RATE} calls a second at {CELLS:,} other cells. None failed. Set-up times are in ms.")
    print(f"{'Rogue':24}{'Packets/s':>12}{'CPU':>7}{'Shed':>7}{'Median':>9}{'90%':>9}{'99%':>9}")
    show("none", alone)
    for conduct, row in rows.items():
        show(conduct, row)
        show(f"{conduct}, no limit", unlimited[conduct])
    for conduct, row in rows.items():
        counter = EVIDENCE[conduct]
        if counter and not row.counters[counter]:
            raise TestbedError(f"{conduct}: the gateway has counted no {counter}")
        if row.calls["shed"] or row.median_us > MOST_SLOWDOWN * alone.median_us:
            raise TestbedError(f"{conduct}: the other cells have paid for it")


if __name__ == "__main__":
    run_program("bench-rogue", main)
