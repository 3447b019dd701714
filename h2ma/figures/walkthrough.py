"""One step of H2MA in objective space, and where a run's evaluations went."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.wording import exact
from h2ma.algorithms.registry import ALGORITHMS
from h2ma.analysis.walkthrough import Moment
from h2ma.figures import style
from h2ma.figures.figure import Trace
from h2ma.figures.fronts import OBJECTIVE_AXES, true_front_trace
from h2ma.figures.style import Drawing
from h2ma.indicators.sets import non_dominated

_RED, _BLUE, _GREEN, _SKY, _PINK, _, _ORANGE = style.COLOURS[:7]


def _area(name: str, outline: Array, colour: str, opacity: float, dash: str = "solid") -> Trace:
    fill = {"fill": "toself", "fillcolor": style.translucent(colour, opacity), "hoverinfo": "skip"}
    return style.line(name, *outline.T, color=colour, width=1, dash=dash) | fill


def _boxes(regions: Array) -> Array:
    corners = regions[:, [0, 1, 2, 1, 2, 3, 0, 3, 0, 1]].reshape(-1, 5, 2)
    return np.concatenate([corners, np.full((len(regions), 1, 2), np.nan)], axis=1).reshape(-1, 2)


def _markers(name: str, points: Array, colour: str, symbol: str, size: int) -> Trace:
    trace = style.markers(name, *np.atleast_2d(points).T, color=colour, symbol=symbol, size=size)
    return trace | {"hovertemplate": "f1 = %{x:.5g}<br>f2 = %{y:.5g}"}


def gained_outline(point: Array, solutions: Array, reference: Array) -> Array:
    """The polygon that `point` dominates and the earlier solutions do not."""
    edges = np.array([[point[0], reference[1]], [reference[0], point[1]]])
    covers = np.vstack([np.clip(solutions, point, reference), edges])
    stairs = covers[non_dominated(covers)]
    x, y = np.repeat(stairs[:, 0], 2)[1:], np.repeat(stairs[:, 1], 2)[:-1]
    return np.vstack([point, np.column_stack([x, y]), point])


def _regions(step: Moment) -> Iterator[Trace]:
    if len(step.open_regions):
        yield _area("Open regions", _boxes(step.open_regions), _SKY, 0.14)
    if len(step.discarded_regions):
        yield _area("Discarded regions", _boxes(step.discarded_regions), style.GREY, 0.25, "dot")
    if step.region is not None:
        yield _area("Chosen region", _boxes(step.region[None]), _ORANGE, 0.2)
        yield _markers("Its midpoint", step.region[4:], _ORANGE, "x", 11)
    if len(step.new_regions):
        name, shade = ("First region", 0.2) if step.phase == "anchor" else ("New regions", 0)
        yield _area(name, _boxes(step.new_regions), _BLUE, shade, "dash")


def _solutions(step: Moment, reference: Array) -> Iterator[Trace]:
    if step.end is not None and step.gain > 0:
        yield _area(
            "Hypervolume added", gained_outline(step.end, step.solutions, reference), _GREEN, 0.3
        )
    if len(step.solutions):
        yield _markers("Earlier solutions", step.solutions, _BLUE, "circle", 8)


def _search_path(step: Moment) -> Iterator[Trace]:
    """The caption explains these marks, which leaves a phone room for the chart."""
    if step.start is not None and step.explored:
        yield _markers("Start", step.start, style.GREY, "square", 9)
    if step.found is not None and step.exploited:
        yield _markers("Found", step.found, _PINK, "diamond", 13)
    if step.end is not None and step.exploited:
        yield style.line("Move", *np.array([step.found, step.end]).T, color=_RED)
    if step.end is not None:
        yield _markers("New solution", step.end, _RED, "star", 15)


def _in_view(step: Moment, true_front: Sequence[Array], reference: Array, zoom: bool) -> Array:
    """The points that the axes must cover."""
    points = [point for point in (step.start, step.found, step.end) if point is not None]
    if step.region is not None:
        points.append(step.region.reshape(3, 2))
    if not zoom or step.region is None:
        points += [*true_front, step.solutions]
    if step.number == 1 and not zoom:
        points.append(reference)
    return np.vstack(points)


def step_chart(step: Moment, true_front: Sequence[Array], reference: Array, zoom: bool) -> Drawing:
    shown = _in_view(step, true_front, reference, zoom)
    margin = (0.25 if zoom else 0.07) * np.maximum(np.ptp(shown, axis=0), 1e-9)
    limits = np.column_stack([shown.min(axis=0) - margin, shown.max(axis=0) + margin])
    # Where the reference point would shrink the front to a sliver, the corner points to it.
    corner = np.minimum(reference, limits[:, 1] - margin / 2)
    side = "at" if np.array_equal(corner, reference) else "off the chart, at"
    note = f"The grey cross stands for the reference point, {side} "
    note += f"({exact(reference[0])}, {exact(reference[1])})."
    cross = _markers("Reference point", corner, style.GREY, "cross", 12)
    cross["hovertemplate"] = " "  # it need not be where the point is
    traces = [true_front_trace(true_front), *_regions(step), *_solutions(step, reference)]
    traces += [mark | {"showlegend": False} for mark in (*_search_path(step), cross)]
    axes = {n: a | {"range": r} for (n, a), r in zip(OBJECTIVE_AXES.items(), limits, strict=True)}
    legend = {"orientation": "h", "yref": "container", "y": 1, "yanchor": "top", "x": 0}
    return Drawing(style.figure(traces, height=460, legend=legend, **axes), (note,))


def spending_chart(spending: Mapping[str, int], algorithm: str) -> Drawing:
    counts = np.array(list(spending.values()))
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": counts,
        "y": list(spending),
        "text": [f"{count:,} ({count / counts.sum():.0%})" for count in counts],
        "textposition": "outside",
        "cliponaxis": False,
        "marker": {"color": style.COLOURS[list(ALGORITHMS).index(algorithm)]},
        "hoverinfo": "skip",
    }
    xaxis = style.EVALUATIONS_AXIS | {"range": [0, 1.45 * counts.max()]}
    yaxis = {"autorange": "reversed", "showgrid": False}
    return Drawing(style.figure([bars], 280, showlegend=False, xaxis=xaxis, yaxis=yaxis))
