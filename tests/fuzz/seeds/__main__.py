import argparse
from pathlib import Path

from . import SEEDS, write

parser = argparse.ArgumentParser(description="Writes a target's seeds into a folder.")
parser.add_argument("target", choices=SEEDS)
parser.add_argument("folder", type=Path)
write(**vars(parser.parse_args()))
