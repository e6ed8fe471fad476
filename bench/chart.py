"""Draws the speed-ups over libxslt as an SVG bar chart, on a linear scale from zero."""

import math
from collections.abc import Iterator
from html import escape

from bench.report import Speedups

WIDTH, LEFT, RIGHT, TOP = 860, 230, 130, 64
BAR, GAP, LINE = 18, 12, 16
INK, MUTED, GRID, LATHE, PEER = "#1f2328", "#59636e", "#d8dee4", "#0b62c4", "#a9b3bd"


def text(x: float, y: float, words: str, style: str = "", colour: str = INK) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" fill="{colour}" {style}>{escape(words)}</text>'


def rule(x: float, top: float, bottom: float, colour: str, width: int = 1) -> str:
    return f'<path d="M{x:.1f} {top}V{bottom}" stroke="{colour}" stroke-width="{width}"/>'


def tick_step(largest: float) -> int:
    """The smallest round step that covers `largest` in ten ticks."""
    power = 10 ** max(0, math.floor(math.log10(largest / 10)))
    return next(int(factor * power) for factor in (1, 2, 5, 10) if factor * power * 10 >= largest)


def bars(group: Speedups, top: int, scale: float) -> Iterator[str]:
    yield text(LEFT - 10, top + 13, group.label, 'text-anchor="end"')
    for row, (processor, speedup) in enumerate(group.processors.items()):
        y, length = top + row * BAR, speedup * scale
        colour = LATHE if processor == "Lathe" else PEER
        yield f'<rect x="{LEFT}" y="{y + 1}" width="{length:.1f}" height="{BAR - 2}" fill="{colour}"/>'
        yield text(WIDTH - RIGHT + 50, y + 13, f"{speedup:.1f}×", 'text-anchor="end"')
        yield text(WIDTH - RIGHT + 56, y + 13, processor)
    yield rule(LEFT + group.target * scale, top - 2, top + BAR + 2, INK, 2)


def draw(groups: list[Speedups], caption: list[str]) -> str:
    largest = max(max(group.target, *group.processors.values()) for group in groups)
    step = tick_step(largest)
    end = math.ceil(largest / step) * step
    scale = (WIDTH - LEFT - RIGHT) / end
    shapes: list[str] = []
    y = TOP + GAP
    for group in groups:
        shapes += bars(group, y, scale)
        y += BAR * len(group.processors) + GAP
    height = y + 40 + LINE * len(caption)
    ticks = range(0, end + 1, step)
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}"'
        ' font-family="sans-serif" font-size="12">',
        '<rect width="100%" height="100%" fill="#fff"/>',
        text(16, 28, "Times as fast as libxslt", 'font-size="17" font-weight="bold"'),
        text(16, 48, "Longer is faster; libxslt is 1. The black mark is Lathe's target.", colour=MUTED),
        *(rule(LEFT + tick * scale, TOP, y, GRID) for tick in ticks),
        *(text(LEFT + tick * scale, y + 16, str(tick), 'text-anchor="middle"', MUTED) for tick in ticks),
        *shapes,
        *(text(16, y + 42 + LINE * row, line, 'font-size="11"', MUTED) for row, line in enumerate(caption)),
        "</svg>\n",
    ])
