"""Reads capture files with tshark."""

import json
import subprocess


def frames(path, display_filter):
    """The layers of each matching frame. NAME_raw holds a layer's bytes, as hex, in first place."""
    command = ["tshark", "-n", "-r", path, "-Y", display_filter, "-T", "json", "-x"]
    output = subprocess.run(command, capture_output=True, check=True).stdout
    return [frame["_source"]["layers"] for frame in json.loads(output)]
