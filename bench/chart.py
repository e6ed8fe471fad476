"""Draws the speed-ups as an SVG dot chart. The scale is logarithmic, since they are ratios and span two decades."""

import math
from collections.abc import Callable, Iterator
from html import escape
from textwrap import wrap

from bench.report import Speedup, ratio

WIDTH, LEFT, RIGHT, TOP = 900, 290, 170, 64
ROW, LINE, CAPTION_LETTERS = 26, 16, 140
INK, MUTED, GRID, DOT, RANGE = "#1f2328", "#59636e", "#d8dee4", "#0b62c4", "#9cc2ee"


def text(x: float, y: float, words: str, style: str = "", colour: str = INK) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" fill="{colour}" {style}>{escape(words)}</text>'


def ticks(least: float, most: float) -> list[float]:
    """The round numbers from the last that is at most `least` to the first that is at least `most`."""
    steps = [factor * 10.0**power for power in range(math.floor(math.log10(least)), math.ceil(math.log10(most)) + 1)
             for factor in (1, 2, 5)]
    first, last = max(step for step in steps if step <= least), min(step for step in steps if step >= most)
    return [step for step in steps if first <= step <= last]


def row(speedup: Speedup, y: float, place: Callable[[float], float]) -> Iterator[str]:
    yield text(LEFT - 14, y + 4, speedup.label, 'text-anchor="end"')
    if mean := speedup.mean():
        least, most = place(min(speedup.cases.values())), place(max(speedup.cases.values()))
        yield f'<path d="M{least:.1f} {y}H{most:.1f}" stroke="{RANGE}" stroke-width="4"/>'
        yield f'<circle cx="{place(mean):.1f}" cy="{y}" r="5" fill="{DOT}"/>'
    yield text(WIDTH - RIGHT + 50, y + 4, ratio(mean), 'text-anchor="end" font-weight="bold"')
    yield text(WIDTH - RIGHT + 55, y + 4, f"× {speedup.peer}")


def draw(speedups: list[Speedup], caption: list[str]) -> str:
    ratios = [1.0, 2.0, *(each for speedup in speedups for each in speedup.cases.values())]
    marks = ticks(min(ratios), max(ratios))

    def place(value: float) -> float:
        return LEFT + (WIDTH - LEFT - RIGHT) * math.log(value / marks[0]) / math.log(marks[-1] / marks[0])

    lines = [line for each in caption for line in wrap(each, CAPTION_LETTERS, break_on_hyphens=False)]
    bottom = TOP + ROW * len(speedups)
    height = bottom + 40 + LINE * len(lines)
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}"'
        ' font-family="sans-serif" font-size="12">',
        '<rect width="100%" height="100%" fill="#fff"/>',
        text(16, 28, "How many times as fast Lathe is", 'font-size="17" font-weight="bold"'),
        text(16, 48, "For a set of jobs, the dot is the geometric mean and the line runs from the weakest to the best.",
             colour=MUTED),
        *(f'<path d="M{place(mark):.1f} {TOP}V{bottom}" stroke="{INK if mark == 1 else GRID}"/>' for mark in marks),
        *(text(place(mark), bottom + 16, f"{mark:g}", 'text-anchor="middle"', MUTED) for mark in marks),
        *(shape for at, speedup in enumerate(speedups) for shape in row(speedup, TOP + ROW * (at + 0.5), place)),
        *(text(16, bottom + 42 + LINE * at, line, 'font-size="11"', MUTED) for at, line in enumerate(lines)),
        "</svg>\n",
    ])
