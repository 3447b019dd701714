"""Solutions in decision space."""

from collections.abc import Mapping

import numpy as np

from h2ma._util.arrays import Array
from h2ma.figures import style
from h2ma.figures.figure import Trace
from h2ma.figures.fronts import thinned
from h2ma.figures.log_scale import LogScale
from h2ma.figures.style import Drawing, Looks, Panel

_MOST_LINES = 40
_MOST_VERTICES = 4_000  # in a panel


def _variable_axis(dimension: int) -> Trace:
    ticks = np.unique(thinned(dimension, 6) + 1)
    return style.axis("Variable", tickvals=ticks, ticktext=[f"x{i}" for i in ticks])


def parallel_chart(variables: Mapping[str, Array], optimum: Array, looks: Looks) -> Drawing:
    """A panel a series, and a line a solution. `optimum` is that of the last variables."""
    dimension = next(iter(variables.values())).shape[1]
    indices, most = np.arange(1, dimension + 1), min(_MOST_LINES, _MOST_VERTICES // dimension + 2)
    target = []
    if len(optimum):
        ring = {"color": style.GREY, "symbol": "circle-open", "size": 7 if dimension < 60 else 3}
        target = [style.markers("True optimum", indices[-len(optimum) :], optimum, **ring)]
    parts = []
    for label, x in variables.items():
        look = looks[label]
        rows = np.column_stack([x, np.full(len(x), np.nan)])[thinned(len(x), most)]
        places, colour = np.tile(np.append(indices, np.nan), len(rows)), look.colour
        lines = style.line(look.name, places, rows.ravel(), color=colour, width=1)
        lines |= {"showlegend": False, "hovertemplate": "x%{x} = %{y:.6g}"}
        axes = _variable_axis(dimension), style.axis("Value")
        parts.append(Panel(look.name, [*target, lines], *axes))
    figure = style.panels(parts, 110, linked=True)
    thinning = any(len(x) > most for x in variables.values())
    note = f"At most {most} evenly spaced solutions of each set are drawn."
    return Drawing(figure, (note,) if thinning else ())


def error_chart(errors: Mapping[str, Array], dimension: int, looks: Looks) -> Drawing:
    """`errors` has each series' distance from the optimum in each of the last variables."""
    scale = LogScale(np.concatenate(list(errors.values())))
    curves = []
    for label, exact in errors.items():
        look = looks[label]
        indices = np.arange(1, dimension + 1, dtype=np.float64)[-len(exact) :]
        hover = {"customdata": exact, "hovertemplate": "x%{x}: %{customdata:.3g}"}
        curves.append(look.curve(indices, scale.place(exact), size=5, width=1.4) | hover)
    yaxis = scale.axis("Mean distance from the optimum")
    figure = style.figure(curves, 420, xaxis=_variable_axis(dimension), yaxis=yaxis)
    return Drawing(figure, scale.notes)
