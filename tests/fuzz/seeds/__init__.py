"""Sound inputs for each target to start from, made by pycrate and the harness."""

from . import packets, scripts, signalling, texts

SEEDS = {
    "hnbap": signalling.hnbap_messages,
    "adaptation": signalling.adaptation_messages,
    "ranap": signalling.ranap_and_nas,
    "sabp": signalling.sabp_messages,
    "ss7": signalling.ss7_messages,
    "iuup": packets.iuup_frames,
    "packet": packets.packets,
    "dpdk": packets.series_of_frames,
    "diameter": signalling.diameter_messages,
    "config": texts.configurations,
    "csv": texts.tables,
    "management": texts.commands,
    "simulator": lambda: [*packets.captures_and_messages(), *texts.simulator_commands()],
    "sequence": scripts.scripts,
}


def write(target, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(SEEDS[target]()):
        (folder / f"seed-{number}").write_bytes(bytes(seed))
