"""More calls at once than one address has ports for, with the cost and the delay of each."""

from sim.testbed.testbed import TestbedError, configure, run_program

from .load import config_for, loaded, open_network

CELLS, CALLS, RATE = 10_000, 40_000, 2_000
HOLD_MS = 40_000  # from 20 to 60 s, so few have ended by the last set-up
PORTS_OF_ONE_ADDRESS = 32_768
HOSTS = (1, 3, 4, 5)  # with the default 11,320 calls each


def main() -> None:
    network = open_network()
    config = config_for(network, "xdp")
    lines = []
    for side, prefix in (("access", network.access_prefix), ("core", network.core_prefix)):
        config[side]["addresses"] = [f"{prefix}.{host}" for host in HOSTS]
        lines += [
            f"address add {address}/24 dev {config[side]['interface']}"
            for address in config[side]["addresses"][1:]
        ]
    configure("nsenter", f"--net={network.gateway_namespace}", "ip", "-batch", "-", lines=lines)
    options = [f"--cells={CELLS}", f"--handsets={CALLS}", f"--operations={CALLS}"]
    options += [f"--rate={RATE}", f"--hold-time={HOLD_MS}"]
    with loaded(network, config, options) as load:
        load.run("handsets")
        calls = load.run("calls")
        load.await_idle()
    most, latency = calls.result["most_calls_at_once"], calls.result["latency_microseconds"]
    if most <= PORTS_OF_ONE_ADDRESS:
        raise TestbedError(f"only {most:,} calls were up at once")
    print(f"\n{most:,} calls at once on {len(HOSTS)} addresses a side, begun at {RATE:,} a second")
    print(f"  {calls.microseconds_each:.0f} microseconds of CPU time a call, release included")
    print("  set-up, ms:", ", ".join(f"{name} {us / 1000:.1f}" for name, us in latency.items()))


if __name__ == "__main__":
    run_program("bench-calls", main)
