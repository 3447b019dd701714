"""Percentile bands and success rates against evaluations, and boxes of the final values."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from h2ma.algorithms.registry import SUBJECT
from h2ma.analysis.percentiles import PERCENTILES
from h2ma.arrays import Array
from h2ma.experiments.results import label
from h2ma.figures import style
from h2ma.figures.figure import Trace
from h2ma.figures.log_scale import LogScale
from h2ma.figures.style import Drawing, Look, Panel

TITLES = {
    "hypervolume_gap": "Hypervolume gap",
    "gap_of_best_100": "Gap of the best 100 solutions",
    "hypervolume": "Hypervolume",
    "p_distance": "P-distance",
    "igd_plus": "IGD+",
    "points": "Set size",
}
_AT_REFERENCE = {"hypervolume_gap": "Gap", "gap_of_best_100": "Gap", "hypervolume": "Hypervolume"}
_COLUMNS = [f"p{p}" for p in PERCENTILES]
_EVALUATION_AXES = {
    "linear": style.EVALUATIONS_AXIS,
    "log": style.axis("Evaluations, log scale", **style.LOG_COUNTS),
}


def _indicator_axis(indicator: str, reference: str, values: Array, scale: LogScale | None) -> Trace:
    title = TITLES[indicator]
    if indicator in _AT_REFERENCE:
        title = f"{_AT_REFERENCE[indicator]} at reference {reference}"
    if scale:
        return scale.axis(title)
    margin = 0.05 * np.ptp(values) or 1
    return style.axis(title, range=[values.min() - margin, values.max() + margin])


def _percentile_traces(
    table: pd.DataFrame, scale: LogScale | None, everyone: Iterable[str] = (), small: bool = False
) -> tuple[list[Trace], list[Trace]]:
    """The bands and the median curves."""
    bands: list[Trace] = []
    curves: list[Trace] = []
    algorithms, counts = table["algorithm"].to_numpy(), table["evaluations"].to_numpy()
    values = table[_COLUMNS].to_numpy()
    digits = ".4g" if scale else ".8g"
    hover = "%{x:,d} evaluations" + "".join(
        f"<br>{p}th percentile: %{{customdata[{i}]:{digits}}}" for i, p in enumerate(PERCENTILES)
    )
    for algorithm, look in style.looks(algorithms, everyone).items():
        x, exact = counts[algorithms == algorithm], values[algorithms == algorithm]
        y = scale.place(exact) if scale else exact
        if not small:
            bands.append(look.band(x, y[:, 0], y[:, 4], 0.1))
        bands.append(look.band(x, y[:, 1], y[:, 3], 0.24))
        curves.append(look.curve(x, y[:, 2]) | {"customdata": exact, "hovertemplate": hover})
    return bands, curves


def percentile_chart(
    table: pd.DataFrame,
    indicator: str,
    reference: str,
    scale: LogScale | None = None,
    axis: str = "linear",
    everyone: Iterable[str] = (),
) -> Drawing:
    """`reference` labels hypervolume axes. Pass one `scale` to give several charts one axis."""
    values = table[_COLUMNS].to_numpy()
    if indicator != "hypervolume":
        scale = scale or LogScale(values)
    yaxis = _indicator_axis(indicator, reference, values, scale)
    bands, curves = _percentile_traces(table, scale, everyone)
    notes = style.covered_notes(style.widen_covered(curves, yaxis))
    figure = style.figure(bands + curves, xaxis=_EVALUATION_AXES[axis], yaxis=yaxis)
    return Drawing(figure, (*notes, *(scale.notes if scale else ())))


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
    samples: Mapping[str, Array], indicator: str, reference: str, everyone: Iterable[str]
) -> Drawing:
    """`samples` has each algorithm's final values."""
    values = np.concatenate(list(samples.values()))
    scale = None if indicator == "hypervolume" else LogScale(values)
    looks = style.looks(samples, everyone)
    traces = []
    for at, (algorithm, look) in enumerate(looks.items()):
        traces += _box(look, at, samples[algorithm], scale)
    names = [look.name.replace(" ", "<br>", 1) for look in looks.values()]
    places = {"tickvals": list(range(len(names))), "range": [-0.6, len(names) - 0.4]}
    xaxis = style.axis("", ticktext=names, showgrid=False, **places)
    yaxis = _indicator_axis(indicator, reference, values, scale)
    figure = style.figure(traces, 340, xaxis=xaxis, yaxis=yaxis, showlegend=False)
    return Drawing(figure, scale.notes if scale else ())


def _rate_curves(rates: pd.DataFrame, noun: str, everyone: Iterable[str] = ()) -> list[Trace]:
    curves = []
    for algorithm, look in style.looks(rates["algorithm"].unique(), everyone).items():
        rows = rates[rates["algorithm"] == algorithm]
        curve = look.curve(rows["evaluations"].to_numpy(), rows["rate"].to_numpy())
        curve["line"]["shape"] = "hv"
        curves.append(curve | {"hovertemplate": f"%{{y:.0f}}% of {noun} by %{{x:,d}} evaluations"})
    return curves


def success_chart(rates: pd.DataFrame, noun: str, axis: str, everyone: Iterable[str]) -> Drawing:
    """The percentage of `noun` that have reached their target."""
    yaxis = style.axis(f"Share of {noun} (%)", range=[-4, 104])
    curves = _rate_curves(rates, noun, everyone)
    notes = style.covered_notes(style.widen_covered(curves, yaxis))
    return Drawing(style.figure(curves, xaxis=_EVALUATION_AXES[axis], yaxis=yaxis), notes)


def _for_small_panel(curves: list[Trace]) -> list[Trace]:
    """Thin lines without markers, and H2MA's bold and on top."""
    for rank, curve in enumerate(curves, 1):
        is_subject = curve["name"] == label(SUBJECT)
        curve["line"] |= {"width": 2.8 if is_subject else 1.4, "shape": "linear"}
        curve |= {"mode": "lines" if len(curve["x"]) > 1 else "markers", "legendrank": rank}
    return sorted(curves, key=lambda curve: curve["line"]["width"])


def overview_chart(gaps: Mapping[str, pd.DataFrame], shares: pd.DataFrame) -> Drawing:
    """A panel for each problem's percentile table, and one for the targets reached on them all."""
    xaxis = style.EVALUATIONS_AXIS | {"tickformat": "~s", "nticks": 5}
    parts, covered = [], []
    notes: dict[str, None] = {}
    for title, table in gaps.items():
        scale = LogScale(table[_COLUMNS[1:4]], small=True)
        yaxis = scale.axis("Hypervolume gap")
        bands, curves = _percentile_traces(table, scale, small=True)
        curves = _for_small_panel(curves)
        covered += style.widen_covered(curves, yaxis)
        parts.append(Panel(title, bands + curves, xaxis, yaxis))
        notes |= dict.fromkeys(scale.notes)
    yaxis = style.axis("", ticksuffix="%", range=[0, 100], nticks=4)
    curves = _for_small_panel(_rate_curves(shares, "targets"))
    covered += style.widen_covered(curves, yaxis)
    parts.append(Panel("Share of targets reached", curves, xaxis, yaxis))
    return Drawing(style.panels(parts, 470), (*style.covered_notes(covered), *notes))
