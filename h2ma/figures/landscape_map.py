"""The map as a grid of coloured cells, each with its number."""

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from h2ma.analysis.landscape_map import TIE, WIN, Cell
from h2ma.figures import style
from h2ma.figures.figure import Trace
from h2ma.figures.style import Drawing
from h2ma.problems.registry import PROBLEMS
from h2ma.wording import times

# Opaque and light, so that one dark ink reads on every cell in both themes and on paper.
INK = "#14171C"
_LARGE_FACTOR = 10
_HALF_CELL = 0.475


class Shade(NamedTuple):
    name: str
    colour: str


SHADES = (
    Shade(f"Wins, over {_LARGE_FACTOR}×", "#5FA8DB"),
    Shade("Wins", "#B9DAF1"),
    Shade("Tie*", "#E6E7EA"),
    Shade("Loses", "#FAD3AE"),
    Shade(f"Loses, over {_LARGE_FACTOR}×", "#EE9550"),
)


def shade(cell: Cell) -> Shade:
    large_win, win, tie, loss, large_loss = SHADES
    if cell.outcome == TIE:
        return tie
    if cell.outcome == WIN:
        return large_win if cell.standing.ratio < 1 / _LARGE_FACTOR else win
    return large_loss if cell.standing.ratio > _LARGE_FACTOR else loss


def cell_text(cell: Cell) -> str:
    ratio = cell.standing.ratio
    text = times(ratio) if 1e-3 <= ratio < 1e5 else f"{ratio:.0e}".replace("e-0", "e-")
    return f"{text}*" if cell.outcome == TIE else text


def map_chart(cells: Sequence[Cell]) -> Drawing:
    problems = list(dict.fromkeys(cell.experiment.problem for cell in cells))
    columns = list(dict.fromkeys(cell.condition for cell in cells))
    x = np.array([columns.index(cell.condition) for cell in cells], dtype=float)
    y = np.array([-problems.index(cell.experiment.problem) for cell in cells], dtype=float)
    traces = []
    for one in SHADES:
        if chosen := [i for i, cell in enumerate(cells) if shade(cell) == one]:
            traces.append(_rectangles(one, x[chosen], y[chosen]))
    # The headings are text too, since in print nine tick labels would run into each other.
    headings = ["<br>".join(textwrap.wrap(condition.title, 9)) for condition in columns]
    traces += [
        _text(x, y, [cell_text(cell) for cell in cells], size=12, color=INK),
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
