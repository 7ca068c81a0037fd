"""Reads capture files with tshark."""

import json
import subprocess


def frames(path, display_filter):
    """The layers of each matching frame. NAME_raw holds a layer's bytes, as hex, in first place."""
    command = ["tshark", "-n", "-r", path, "-Y", display_filter, "-T", "json", "-x"]
    output = subprocess.run(command, capture_output=True, check=True).stdout
    return [frame["_source"]["layers"] for frame in json.loads(output)]


def sctp_payloads(capture):
    """Each payload protocol and message, from frames whose dissection stops at SCTP."""
    command = ["tshark", "-n", "-r", capture, "-Y", "sctp.data_tsn", "-T", "fields"]
    command += ["-o", "sctp.ulp_dissection:FALSE"]
    command += ["-e", "sctp.data_payload_proto_id", "-e", "data.data"]
    output = subprocess.run(command, capture_output=True, check=True, text=True).stdout
    for line in output.splitlines():
        ppids, payloads = (column.split(",") for column in line.split("\t"))
        yield from zip(map(int, ppids), map(bytes.fromhex, payloads), strict=True)
