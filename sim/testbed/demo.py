"""Starts a gateway and the simulator, and shows a call, a text, data and a handover."""

import argparse
from pathlib import Path

from sim.testbed.testbed import choose_network, gateway_config, run_program, running, testbed

FLOWS = ["location-update", "call", "sms", "data"]
# Only a gateway that anchors the bearers can split or move them.
ANCHORED_FLOWS = ["--multiplex", "handover-iurh"]
DECODE_AS = "-d udp.port==9444,nb_rtpmux -d rtp.pt==96,iuup"


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=Path, required=True, help="the folder that holds hnbgw")
    parser.add_argument("--capture", type=Path, required=True, help="the pcap file to write")
    parser.add_argument("--backend", help="by default xdp as root, else software")
    parser.add_argument("--waveform", type=Path, help="where the fpga-sim back end writes one")
    return parser.parse_args()


def main() -> None:
    arguments = read_arguments()
    network, backend = choose_network(arguments.backend)
    config = gateway_config(network, backend)
    if arguments.waveform:
        config["user_plane"]["fpga"] = {"waveform": str(arguments.waveform.resolve())}
    options = ["--ladder", f"--capture={arguments.capture}", *FLOWS]
    if backend != "direct":
        options += ANCHORED_FLOWS
    if network.gateway_namespace:
        options.append("--capture-interface=any")

    place = "in network namespaces" if network.gateway_namespace else "on loopback"
    print(
        f"Starting the gateway {place}: {network.transport} SCTP, {backend} back end\n", flush=True
    )
    with testbed(arguments.programs, network, config) as bed:
        with running(bed.simulator("run", *options)) as simulator:
            if simulator.wait():
                raise bed.failure("the simulator failed")
        print(f"\n$ hnbgwctl show dataplane\n{bed.ctl('show', 'dataplane')}")
    print(f"To see every packet: wireshark -r {arguments.capture} {DECODE_AS}")


if __name__ == "__main__":
    run_program("demo", main)
