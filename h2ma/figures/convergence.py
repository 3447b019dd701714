"""Percentile bands and success rates against evaluations, and boxes of the final values."""

import textwrap
from collections.abc import Mapping

import numpy as np
import pandas as pd

from h2ma._util.arrays import Array
from h2ma.analysis.percentiles import PERCENTILES
from h2ma.figures import style
from h2ma.figures.figure import Trace
from h2ma.figures.log_scale import LogScale
from h2ma.figures.style import Drawing, Look, Looks, Panel

TITLES = {
    "hypervolume_gap": "Hypervolume gap",
    "gap_of_best_100": "Gap of the best 100 solutions",
    "hypervolume": "Hypervolume",
    "p_distance": "P-distance",
    "igd_plus": "IGD+",
    "points": "Set size",
}
_AT_REFERENCE = {"hypervolume_gap": "Gap", "gap_of_best_100": "Gap", "hypervolume": "Hypervolume"}
_MOST_COLUMNS = 5
_LATER_NOTE = "The axis fits the second half of the budget, so earlier values may lie below it."
_COLUMNS = [f"p{p}" for p in PERCENTILES]
_EVALUATION_AXES = {
    "linear": style.EVALUATIONS_AXIS,
    "log": style.axis("Evaluations, log scale", **style.LOG_COUNTS),
}


def _indicator_axis(indicator: str, reference: str, values: Array, scale: LogScale | None) -> Trace:
    title = TITLES[indicator]
    if reference and indicator in _AT_REFERENCE:
        title = f"{_AT_REFERENCE[indicator]} at reference {reference}"
    if scale:
        return scale.axis(title)
    margin = 0.05 * np.ptp(values) or 1
    return style.axis(title, range=[values.min() - margin, values.max() + margin])


def _percentile_traces(
    table: pd.DataFrame, scale: LogScale | None, looks: Looks, small: bool = False
) -> list[Trace]:
    """The bands, and over them the median curves. `small` ones have no markers or outer band."""
    bands: list[Trace] = []
    curves: list[Trace] = []
    labels, counts = table["label"].to_numpy(), table["evaluations"].to_numpy()
    values = table[_COLUMNS].to_numpy()
    digits = ".4g" if scale else ".8g"
    hover = "%{x:,d} evaluations" + "".join(
        f"<br>{p}th percentile: %{{customdata[{i}]:{digits}}}" for i, p in enumerate(PERCENTILES)
    )
    for label, look, rank in style.in_drawing_order(looks, labels):
        x, exact = counts[labels == label], values[labels == label]
        y = scale.place(exact) if scale else exact
        if not small:
            bands.append(look.band(x, y[:, 0], y[:, 4], 0.1))
        bands.append(look.band(x, y[:, 1], y[:, 3], 0.2))
        curve = look.curve(x, y[:, 2], width=2)
        curve |= {"customdata": exact, "hovertemplate": hover, "legendrank": rank}
        curves.append(curve | {"mode": "lines"} if small and len(x) > 1 else curve)
    return bands + curves


def _later_values(table: pd.DataFrame) -> Array:
    """Over the whole run all hypervolumes coincide, so the axis is fitted to these."""
    ends = table.groupby("label")["evaluations"].transform("max")
    return table.loc[table["evaluations"] >= ends / 2, _COLUMNS[1:]].to_numpy()


def percentile_chart(
    table: pd.DataFrame,
    indicator: str,
    reference: str,
    looks: Looks,
    scale: LogScale | None = None,
    axis: str = "linear",
) -> Drawing:
    """`reference` labels hypervolume axes. Pass one `scale` to give several charts one axis."""
    if indicator != "hypervolume":
        scale = scale or LogScale(table[_COLUMNS])
    yaxis = _indicator_axis(indicator, reference, _later_values(table), scale)
    traces = _percentile_traces(table, scale, looks)
    figure = style.figure(traces, xaxis=_EVALUATION_AXES[axis], yaxis=yaxis)
    return Drawing(figure, scale.notes if scale else (_LATER_NOTE,))


def percentile_panels(
    tables: Mapping[str, pd.DataFrame],
    indicator: str,
    looks: Looks,
    axis: str = "linear",
    badges: Mapping[str, tuple[str, str]] | None = None,
) -> Drawing:
    """A panel for each percentile table, by its title."""
    xaxis = _EVALUATION_AXES[axis] | {"tickformat": "~s", "nticks": 4}
    xaxis.pop("dtick", None)
    parts = []
    notes: dict[str, None] = {}
    for title, table in tables.items():
        scale = None if indicator == "hypervolume" else LogScale(table[_COLUMNS[1:4]], small=True)
        yaxis = _indicator_axis(indicator, "", _later_values(table), scale)
        traces = _percentile_traces(table, scale, looks, small=True)
        parts.append(Panel(title, traces, xaxis, yaxis, (badges or {}).get(title)))
        notes |= dict.fromkeys(scale.notes if scale else [_LATER_NOTE])
    return Drawing(style.panels(parts, 204, _MOST_COLUMNS), tuple(notes))


def _box(look: Look, at: int, exact: Array, scale: LogScale | None) -> list[Trace]:
    """Plain traces, which print as they are drawn. The whiskers span all the values."""
    quantiles = np.percentile(exact, PERCENTILES)
    least, low, median, high, most = scale.place(quantiles) if scale else quantiles
    left, middle, right = at - 0.38, at - 0.2, at - 0.02
    outline = [(left, low), (right, low), (right, high), (left, high), (left, low)]
    parts = [outline, [(middle, least), (middle, low)], [(middle, high), (middle, most)]]
    parts.append([(left, median), (right, median)])
    x, y = np.concatenate([[*part, (np.nan, np.nan)] for part in parts]).T
    strokes = style.line(look.name, x, y, color=look.colour, width=1.4) | style.NO_HOVER
    # Steps of the golden ratio spread the points evenly, and alike on every drawing.
    places = at + 0.06 + 0.32 * ((0.5 + 0.618 * np.arange(len(exact))) % 1)
    points = look.curve(places, scale.place(exact) if scale else exact, 4 if len(exact) > 9 else 7)
    points |= {"mode": "markers", "customdata": exact, "hovertemplate": "%{customdata:.8g}"}
    fill = look.band(np.array([left, right]), np.full(2, low), np.full(2, high), 0.24)
    return [fill, strokes, points]


def box_chart(
    samples: Mapping[str, Array], indicator: str, reference: str, looks: Looks
) -> Drawing:
    """`samples` has each series' final values."""
    values = np.concatenate(list(samples.values()))
    scale = None if indicator == "hypervolume" else LogScale(values)
    looks = {label: look for label, look in looks.items() if label in samples}
    traces = []
    for at, (label, look) in enumerate(looks.items()):
        traces += _box(look, at, samples[label], scale)
    names = [
        "<br>".join(textwrap.wrap(look.name, 12, break_long_words=False)) for look in looks.values()
    ]
    places = {"tickvals": list(range(len(names))), "range": [-0.6, len(names) - 0.4]}
    xaxis = style.axis("", ticktext=names, showgrid=False, **places)
    yaxis = _indicator_axis(indicator, reference, values, scale)
    figure = style.figure(traces, 340, xaxis=xaxis, yaxis=yaxis, showlegend=False)
    return Drawing(figure, scale.notes if scale else ())


def success_chart(rates: pd.DataFrame, noun: str, axis: str, looks: Looks) -> Drawing:
    """The percentage of `noun` that have reached their target."""
    curves = []
    for label, look, rank in style.in_drawing_order(looks, rates["label"]):
        rows = rates[rates["label"] == label]
        curve = look.curve(rows["evaluations"].to_numpy(), rows["rate"].to_numpy())
        curve["line"]["shape"] = "hv"
        hover = f"%{{y:.0f}}% of {noun} by %{{x:,d}} evaluations"
        curves.append(curve | {"hovertemplate": hover, "legendrank": rank})
    yaxis = style.axis(f"Share of {noun} (%)", range=[-4, 104])
    return Drawing(style.figure(curves, xaxis=_EVALUATION_AXES[axis], yaxis=yaxis))
