"""Final gaps under changed conditions: a sweep, or before and after one change."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from h2ma.figures import style
from h2ma.figures.figure import Trace
from h2ma.figures.log_scale import LogScale
from h2ma.figures.style import Drawing, Looks
from h2ma.testbed.registry import PROBLEMS


def sweep_chart(
    table: pd.DataFrame,
    parameter: str,
    ticks: Mapping[str, str],
    marked: str,
    gap_label: str,
    looks: Looks,
) -> Drawing:
    """`ticks` labels each swept value, in order, and `marked` is the paper's."""
    places = {value: position for position, value in enumerate(ticks)}
    scale = LogScale(table[["p25", "p50", "p75"]])
    traces: list[Trace] = []
    if marked in places:
        height = 10.0 ** np.array(scale.axis("")["range"])
        marker = style.line("The paper's setting", [places[marked]] * 2, height, dash="dot")
        traces.append(marker | style.NO_HOVER)
    curves = []
    for label, look, rank in style.in_drawing_order(looks, table["label"]):
        rows = table[table["label"] == label]
        x, exact = rows["variant"].map(places).to_numpy(), rows[["p25", "p50", "p75"]].to_numpy()
        y = scale.place(exact)
        traces.append(look.band(x, y[:, 0], y[:, 2], 0.18))
        hover = {"customdata": exact[:, 1], "hovertemplate": "median gap %{customdata:.4g}"}
        curves.append(look.curve(x, y[:, 1], size=8) | hover | {"legendrank": rank})
    xaxis = style.axis(parameter, tickvals=list(places.values()), ticktext=list(ticks.values()))
    yaxis = scale.axis(gap_label)
    return Drawing(style.figure(traces + curves, xaxis=xaxis, yaxis=yaxis), scale.notes)


def before_and_after_chart(table: pd.DataFrame, looks: Looks) -> Drawing:
    problems = list(table["problem"].unique())
    scale = LogScale(table[["before", "after"]])
    traces = []
    for label, look, rank in style.in_drawing_order(looks, table["label"]):
        rows = table[table["label"] == label]
        centres = rows["problem"].map(problems.index).to_numpy(float)
        gaps = np.column_stack([rows["before"], rows["after"], np.full(len(rows), np.nan)]).ravel()
        x = (centres[:, None] + [-0.3, 0.3, np.nan]).ravel()
        hover = {
            "customdata": gaps,
            "text": ["before", "after", ""] * len(rows),
            "hovertemplate": "median gap %{text}: %{customdata:.4g}",
        }
        traces.append(look.curve(x, scale.place(gaps), size=7) | hover | {"legendrank": rank})
    xaxis = style.axis(
        "Each problem: before the change (left) and after it (right)",
        tickvals=list(range(len(problems))),
        ticktext=[PROBLEMS[problem].label for problem in problems],
        showgrid=False,
    )
    yaxis = scale.axis("Median gap")
    return Drawing(style.figure(traces, xaxis=xaxis, yaxis=yaxis), scale.notes)
