"""The map as a grid of coloured cells, each with its number."""

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from h2ma._util.wording import number, times
from h2ma.figures import style
from h2ma.figures.figure import Trace
from h2ma.figures.style import Drawing
from h2ma.paper.landscape_map import TIE, WIN, Tile
from h2ma.testbed.registry import PROBLEMS

# Opaque and light, so that one dark ink reads on every cell in both themes and on paper. Green
# and pink stay apart under colour blindness, and leave orange to mean H2MA.
INK = "#14171C"
_LARGE_FACTOR = 10
_HALF_CELL = 0.475
_NUMBER_LIFT, _RANGE_DROP = 0.17, 0.22  # in rows, where a cell has both


class Shade(NamedTuple):
    name: str
    colour: str


SHADES = (
    Shade(f"Wins, over {_LARGE_FACTOR}×", "#86C24D"),
    Shade("Wins", "#D5EBB5"),
    Shade("Tie*", "#E6E7EA"),
    Shade("Loses", "#FAD7E4"),
    Shade(f"Loses, over {_LARGE_FACTOR}×", "#EA86AB"),
)


def shade(cell: Tile) -> Shade:
    large_win, win, tie, loss, large_loss = SHADES
    if cell.outcome == TIE:
        return tie
    if cell.outcome == WIN:
        return large_win if cell.standing.ratio < 1 / _LARGE_FACTOR else win
    return large_loss if cell.standing.ratio > _LARGE_FACTOR else loss


def cell_text(cell: Tile) -> str:
    text = _short(cell.standing.ratio)
    return f"{text}*" if cell.outcome == TIE else text


def range_text(cell: Tile) -> str:
    """Empty unless rounding changes the cell much."""
    ends = cell.ratio_range or ()
    look_equal = len(set(map(_short, ends))) == 1
    return "–".join(map(number if look_equal else _short, ends))


def _short(ratio: float) -> str:
    return times(ratio) if 1e-3 <= ratio < 1e5 else f"{ratio:.0e}".replace("e-0", "e-")


def map_chart(cells: Sequence[Tile]) -> Drawing:
    problems = list(dict.fromkeys(cell.problem for cell in cells))
    columns = list(dict.fromkeys(cell.condition for cell in cells))
    x = np.array([columns.index(cell.condition) for cell in cells], dtype=float)
    y = np.array([-problems.index(cell.problem) for cell in cells], dtype=float)
    traces = []
    for one in SHADES:
        if chosen := [i for i, cell in enumerate(cells) if shade(cell) == one]:
            traces.append(_rectangles(one, x[chosen], y[chosen]))
    # The headings are text too, since in print nine tick labels would run into each other.
    headings = ["<br>".join(textwrap.wrap(condition, 9)) for condition in columns]
    ranged = np.array([cell.ratio_range is not None for cell in cells])
    if ranges := [text for cell in cells if (text := range_text(cell))]:
        traces.append(_text(x[ranged], y[ranged] - _RANGE_DROP, ranges, size=9, color=INK))
    lifted = y + _NUMBER_LIFT * ranged
    traces += [
        _text(x, lifted, [cell_text(cell) for cell in cells], size=12, color=INK),
        _text(range(len(columns)), [1.0] * len(columns), headings, size=10),
    ]
    fixed = {"showgrid": False, "fixedrange": True}
    xaxis = style.axis("", tickvals=[], ticktext=[], range=[-0.5, len(columns) - 0.5], **fixed)
    yaxis = style.axis(
        "",
        tickvals=[-row for row in range(len(problems))],
        ticktext=[PROBLEMS[problem].label for problem in problems],
        range=[0.5 - len(problems), 1.5],
        **fixed,
    )
    return Drawing(style.figure(traces, 350, xaxis=xaxis, yaxis=yaxis))


def _rectangles(one: Shade, x: np.ndarray, y: np.ndarray) -> Trace:
    across = _HALF_CELL * np.array([-1, 1, 1, -1, -1, np.nan])
    up = _HALF_CELL * np.array([-1, -1, 1, 1, -1, np.nan])
    outline = style.line(one.name, (x[:, None] + across).ravel(), (y[:, None] + up).ravel())
    paint = {"fill": "toself", "fillcolor": one.colour, "line": {"width": 0}}
    return outline | paint | style.NO_HOVER


def _text(x: object, y: object, texts: Sequence[str], **font: object) -> Trace:
    where = {"x": np.array(x, dtype=float), "y": np.array(y, dtype=float), "showlegend": False}
    return where | {"mode": "text", "text": texts, "textfont": font} | style.NO_HOVER
