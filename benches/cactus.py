"""A cactus plot as SVG: for each solver, how many cases it solves within each time."""

from __future__ import annotations

import math
from html import escape

LEFT, TOP, WIDTH, HEIGHT = 64, 40, 520, 340
LEGEND_WIDTH, LEGEND_LINE = 260, 18
SHORTEST_SECONDS = 0.01
# Okabe and Ito's colours, which colour-blind readers can tell apart. Later rounds are dashed.
COLORS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")


def plot(title: str, times: dict[str, list[float]], cases: int, limit: float) -> str:
    """`times` has, for each solver, its seconds on each case that it solved."""
    shortest = min(SHORTEST_SECONDS, limit / 10)

    def x(seconds: float) -> float:
        return LEFT + WIDTH * math.log(max(seconds, shortest) / shortest) / math.log(limit / shortest)

    def y(count: int) -> float:
        return TOP + HEIGHT * (1 - count / cases)

    parts = [_text(LEFT, TOP - 16, title, 'font-weight="bold"')]
    for power in range(math.ceil(math.log10(shortest)), math.floor(math.log10(limit)) + 1):
        at = x(10.0**power)
        parts += [
            _line([(at, TOP), (at, y(0))]),
            _text(at, y(0) + 18, f"{10.0**power:g}", 'text-anchor="middle"'),
        ]
    for count in range(0, cases + 1, _tick_step(cases)):
        parts.append(_line([(LEFT, y(count)), (x(limit), y(count))]))
        parts.append(_text(LEFT - 8, y(count) + 4, str(count), 'text-anchor="end"'))
    parts.append(_text(LEFT + WIDTH / 2, y(0) + 38, "seconds for each case", 'text-anchor="middle"'))
    parts.append(
        _text(
            -TOP - HEIGHT / 2,
            20,
            "cases solved",
            'text-anchor="middle" transform="rotate(-90)"',
        )
    )
    for index, (solver, seconds) in enumerate(times.items()):
        steps = [(x(time), y(count + up)) for count, time in enumerate(sorted(seconds)) for up in (0, 1)]
        dashes = index // len(COLORS) * 3
        style = f'stroke="{COLORS[index % len(COLORS)]}" stroke-width="2" stroke-dasharray="{dashes}"'
        left, row = LEFT + WIDTH + 16, TOP + 6 + index * LEGEND_LINE
        parts.append(_line([(LEFT, y(0)), *steps, (x(limit), y(len(seconds)))], style))
        parts.append(_line([(left, row), (left + 24, row)], style))
        parts.append(_text(left + 30, row + 4, f"{solver} ({len(seconds)})"))
    return _document(parts, TOP + max(HEIGHT + 52, len(times) * LEGEND_LINE))


def _tick_step(cases: int) -> int:
    steps = (digit * int(10**power) for power in range(9) for digit in (1, 2, 5))
    return next(step for step in steps if cases <= 10 * step)


def _line(points: list[tuple[float, float]], style: str = 'stroke="#dddddd"') -> str:
    listed = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return f'<polyline points="{listed}" fill="none" {style}/>'


def _text(x: float, y: float, text: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {style}>{escape(text)}</text>'


def _document(parts: list[str], height: int) -> str:
    size = f'width="{LEFT + WIDTH + LEGEND_WIDTH}" height="{height}"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13">'
    return "\n".join([opening, f'<rect {size} fill="white"/>', *parts, "</svg>\n"])
