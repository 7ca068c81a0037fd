"""Cost against the number of cells, as SVG."""

import math
from collections.abc import Mapping

WIDTH, HEIGHT = 640, 300
LEFT, RIGHT, TOP, BOTTOM = 50, 480, 30, 255
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7")
GRID_LINES = 5


def text(x: float, y: float, words: str, anchor: str = "middle", colour: str = "#222") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" fill="{colour}">{words}</text>'


def plot(costs: Mapping[str, Mapping[int, float]]) -> str:
    counts = sorted(next(iter(costs.values())))
    step = 5 * math.ceil(max(max(row.values()) for row in costs.values()) / GRID_LINES / 5)

    def x_of(count: int) -> float:
        return LEFT + (RIGHT - LEFT) * math.log(count / counts[0], counts[-1] / counts[0])

    def y_of(cost: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * cost / (GRID_LINES * step)

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}"'
        ' font-family="sans-serif" font-size="12">',
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>',
        text(LEFT, TOP - 12, "CPU time of the gateway, in microseconds", "start"),
        text((LEFT + RIGHT) / 2, BOTTOM + 36, "Registered cells"),
    ]
    for cost in range(0, GRID_LINES * step + 1, step):
        parts.append(f'<path d="M{LEFT} {y_of(cost):.0f}H{RIGHT}" stroke="#ddd"/>')
        parts.append(text(LEFT - 8, y_of(cost) + 4, str(cost), "end"))
    parts += [text(x_of(count), BOTTOM + 18, f"{count:,}") for count in counts]
    by_last_cost = sorted(costs.items(), key=lambda item: -item[1][counts[-1]])
    for place, ((name, row), colour) in enumerate(zip(by_last_cost, COLOURS, strict=False)):
        points = " ".join(f"{x_of(count):.0f},{y_of(row[count]):.0f}" for count in counts)
        parts.append(
            f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>'
        )
        parts.append(text(RIGHT + 30, TOP + 20 * (place + 1), name, "start", colour))
    return "\n".join([*parts, "</svg>\n"])
