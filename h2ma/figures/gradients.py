"""Numeric against analytic gradients: the paper's Figure 13, and the ratio behind it.

`ratios` is a table of `analysis.gradients.ratio_table`. A `chosen` problem has filled markers.
"""

import numpy as np
import pandas as pd

from h2ma.figures import style
from h2ma.figures.figure import Trace
from h2ma.figures.log_scale import LogScale
from h2ma.figures.style import Drawing, Look
from h2ma.testbed.registry import PROBLEMS

_HOVER = (
    "hypervolume %{customdata[0]:.8g}<br>analytic: %{customdata[1]:,d}"
    "<br>numeric: %{customdata[2]:,d}<br>%{customdata[3]:.1f} times as many"
)
_NUMERIC = style.EVALUATIONS_AXIS | style.axis("Evaluations, numeric gradients")
_ANALYTIC = style.EVALUATIONS_AXIS | style.axis("Evaluations, analytic gradients")
_COLOURS = style.OTHER_COLOURS + style.COLOURS[1:]


def evaluations_chart(ratios: pd.DataFrame, dimension: int, chosen: str = "") -> Drawing:
    reached = ratios.dropna(subset="ratio")
    end = min(reached["analytic"].max(), reached["numeric"].max() / dimension)
    expected = _expected(dimension, [0, end], [0, end * dimension])
    traces = [expected, *_curves(reached, "analytic", "numeric", chosen)]
    return Drawing(style.figure(traces, xaxis=_ANALYTIC, yaxis=_NUMERIC))


def ratio_chart(ratios: pd.DataFrame, dimension: int, chosen: str = "") -> Drawing:
    reached = ratios.dropna(subset="ratio")
    expected = _expected(dimension, [0, reached["numeric"].max()], [dimension, dimension])
    traces = [expected, *_curves(reached, "numeric", "ratio", chosen)]
    yaxis = LogScale(np.append(reached["ratio"], dimension)).axis("Numeric ÷ analytic")
    return Drawing(style.figure(traces, xaxis=_NUMERIC, yaxis=yaxis))


def _expected(dimension: int, x: list[float], y: list[float]) -> Trace:
    line = style.line(f"{dimension:,}-fold", np.array(x), np.array(y), dash="dot")
    return line | {"legendrank": 2000, **style.NO_HOVER}


def _curves(reached: pd.DataFrame, x: str, y: str, chosen: str) -> list[Trace]:
    curves = []
    for problem, rows in reached.groupby("problem", sort=False):
        place = list(PROBLEMS).index(problem)
        symbol = style.SYMBOLS[place % len(style.SYMBOLS)] + ("" if problem == chosen else "-open")
        look = Look(PROBLEMS[problem].label, _COLOURS[place % len(_COLOURS)], symbol)
        exact = rows[["hypervolume", "analytic", "numeric", "ratio"]].to_numpy()
        curve = look.curve(rows[x].to_numpy(), rows[y].to_numpy(), width=1.6)
        curves.append(curve | {"customdata": exact, "hovertemplate": _HOVER})
    return curves
