"""The demo as a picture: make demo | python3 -m sim.testbed.picture > docs/demo.svg."""

import html
import re
import sys

COLUMN_WIDTH, LINE_HEIGHT, MARGIN = 7.3, 15, 14
LADDER = re.compile(r" *\d+\.\d+ +[|<]")
# The first of each of these in a flow is kept.
MILESTONES = re.compile(
    r"HNB REGISTER|UE REGISTER ACCEPT|Updating Accept|PAGING|RAB ASSIGNMENT|TNL UPDATE"
)
LINES_PER_FLOW = 3
COLOURS = {"$": "#ffffff", "passed": "#7ee787", "seconds": "#79c0ff"}


def shortened(lines: list[str]) -> list[str]:
    kept = ["$ make demo"]
    seen: set[str] = set()
    in_flow = 0
    for line in lines[next(n for n, line in enumerate(lines) if line.startswith("Starting")) :]:
        if line.startswith("failed_backend"):
            continue
        if line.startswith("drops"):
            break
        message = line.rsplit("  ", 1)[-1]
        if not LADDER.match(line):
            kept.append(line)
            in_flow = 0
        elif MILESTONES.search(message) and message not in seen and in_flow < LINES_PER_FLOW:
            seen.add(message)
            kept.append(line)
            in_flow += 1
    return [*kept, "(most lines of the ladder are left out)"]


def drawing(lines: list[str]) -> str:
    width = round(max(map(len, lines)) * COLUMN_WIDTH) + 2 * MARGIN
    height = len(lines) * LINE_HEIGHT + 2 * MARGIN
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        'font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="12">',
        '<rect width="100%" height="100%" rx="6" fill="#0d1117"/>',
    ]
    for number, line in enumerate(lines, 1):
        colour = COLOURS.get(line.split(" ")[0], "#c9d1d9")
        text = html.escape(line).replace(" ", "\N{NO-BREAK SPACE}")
        y = MARGIN + number * LINE_HEIGHT - 4
        parts.append(f'<text x="{MARGIN}" y="{y}" fill="{colour}">{text}</text>')
    return "\n".join([*parts, "</svg>"])


if __name__ == "__main__":
    print(drawing(shortened(sys.stdin.read().splitlines())))
