"""The paper's Figures 8 to 12: five percentiles at every checkpoint."""

import numpy as np
import pandas as pd

from h2ma._util.arrays import Array
from h2ma.analysis.percentiles import PERCENTILES
from h2ma.figures import style
from h2ma.figures.figure import Trace
from h2ma.figures.log_scale import LogScale
from h2ma.figures.style import Drawing, Look, Looks

_COLUMNS = [f"p{p}" for p in PERCENTILES]
_SHARE_FILLED = 0.7  # of the room between two checkpoints
_HOVER = "%{customdata[0]:,d} evaluations" + "".join(
    f"<br>{p}th percentile: %{{customdata[{i}]:.8g}}" for i, p in enumerate(PERCENTILES, 1)
)


def _uprights(look: Look, x: Array, low: Array, high: Array, width: float) -> Trace:
    gaps = np.full(len(x), np.nan)
    points = np.column_stack([x, x, gaps]).ravel(), np.column_stack([low, high, gaps]).ravel()
    strokes = style.line(look.name, *points, color=look.colour, width=width)
    return strokes | {"legendgroup": look.name, "showlegend": False, **style.NO_HOVER}


def percentile_bars(
    table: pd.DataFrame, title: str, looks: Looks, interval: int, logarithmic: bool = False
) -> Drawing:
    """`table` is a percentile table. The series stand side by side, with H2MA in the middle, so
    that it does not seem to arrive sooner than it does."""
    scale = LogScale(table[_COLUMNS]) if logarithmic else None
    order = sorted(looks, key=lambda label: looks[label].on_top)
    order.insert(len(order) // 2, order.pop())
    bars, medians = [], []
    for label, look, rank in style.in_drawing_order(looks, table["label"]):
        exact = table.loc[table["label"] == label, ["evaluations", *_COLUMNS]].to_numpy()
        place = (order.index(label) - len(order) // 2) / len(order)
        x = exact[:, 0] + place * _SHARE_FILLED * interval
        least, low, median, high, most = (scale.place(exact[:, 1:]) if scale else exact[:, 1:]).T
        bars += [_uprights(look, x, least, most, 1), _uprights(look, x, low, high, 4)]
        hover = {"customdata": exact, "hovertemplate": _HOVER, "legendrank": rank}
        medians.append(look.curve(x, median, size=7, width=1) | hover)
    yaxis = scale.axis(title) if scale else style.axis(title)
    figure = style.figure(bars + medians, xaxis=style.EVALUATIONS_AXIS, yaxis=yaxis)
    return Drawing(figure, scale.notes if scale else ())
