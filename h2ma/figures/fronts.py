"""Solutions and attainment surfaces over the true front."""

import html
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from h2ma.arrays import Array
from h2ma.experiments.results import label
from h2ma.figures import style
from h2ma.figures.figure import Trace
from h2ma.figures.log_scale import LogScale
from h2ma.figures.style import Drawing, Panel
from h2ma.wording import counted

MOST_DRAWN = 1_500
_MOST_CORNERS = 500
_HEIGHT = 400
_ABOVE = "Distance in f2 above the true front"
_SYMBOLS_IN_3D = {"triangle-up": "square-open", "star": "circle-open", "pentagon": "diamond-open"}
_SURFACE_STROKES: dict[str, Trace] = {
    "best": {"width": 1.1, "dash": "dot"},
    "median": {"width": 2.4, "dash": "solid"},
    "worst": {"width": 1.1, "dash": "dash"},
}
OBJECTIVE_AXES = {"xaxis": style.axis("Objective f1"), "yaxis": style.axis("Objective f2")}


class ShownFront(NamedTuple):
    """`run` names it, as in "seed 3", and is empty for a deterministic run."""

    run: str
    f: Array
    distances: Array


def thinned(count: int, most: int = MOST_DRAWN) -> np.ndarray:
    """Evenly spaced rows, both ends included."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def size_text(count: int) -> str:
    """What a reader can count in the drawing."""
    return f"{MOST_DRAWN:,} of {count:,}" if count > MOST_DRAWN else counted(count, "solution")


def true_front_trace(pieces: Sequence[Array]) -> Trace:
    name, points = "True front", np.concatenate(pieces)
    if points.shape[1] == 3:
        mesh = {"type": "mesh3d", "color": style.GREY, "opacity": 0.25, "showlegend": True}
        trace = {"name": name, **mesh, **dict(zip("xyz", points.T, strict=True))}
    elif len(points) == len(pieces):
        trace = style.markers(name, *points.T, symbol="circle-open", size=13, color=style.GREY)
    else:
        separated = [np.vstack([piece, [np.nan, np.nan]]) for piece in pieces]
        trace = style.line(name, *np.concatenate(separated).T)
    return trace | style.NO_HOVER


def _solution_traces(
    fronts: Mapping[str, ShownFront], size: int, everyone: Iterable[str]
) -> dict[str, Trace]:
    traces: dict[str, Trace] = {}
    for algorithm, look in style.looks(fronts, everyone).items():
        run, f, distances = fronts[algorithm]
        rows, axes = thinned(len(f)), "xyz"[: f.shape[1]]
        hover = "<br>".join(f"f{i + 1} = %{{{letter}:.6g}}" for i, letter in enumerate(axes))
        if np.isfinite(distances).any():
            hover += "<br>P-distance = %{customdata:.3g}"
        # A percent sign would start one of Plotly's placeholders.
        run = html.escape(run).replace("%", "&#37;") or "any run"
        trace: Trace = look.series(size) | {
            **dict(zip(axes, f[rows].T, strict=True)),
            "mode": "markers",
            "opacity": 0.85,
            "legendrank": 1001 + len(traces),
            "customdata": distances[rows],
            "hovertemplate": f"{hover}<br>{run}, {counted(len(f), 'solution')}",
        }
        if len(axes) == 3:
            trace["type"] = "scatter3d"
            trace["marker"]["symbol"] = _SYMBOLS_IN_3D.get(look.symbol, look.symbol)
        traces[algorithm] = trace
    return traces


def _notes(fronts: Mapping[str, ShownFront]) -> tuple[str, ...]:
    notes = []
    for algorithm, front in fronts.items():
        if not len(front.f):
            notes.append(f"{label(algorithm)} has no solution yet.")
        elif len(front.f) > MOST_DRAWN:
            notes.append(
                f"Only {size_text(len(front.f))} solutions of {label(algorithm)} are drawn, evenly "
                "spaced; the numbers use them all."
            )
    return tuple(notes)


def fronts_chart(
    fronts: Mapping[str, ShownFront], true_front: Sequence[Array], everyone: Iterable[str] = ()
) -> Drawing:
    layout: Trace = dict(OBJECTIVE_AXES)
    is_3d = true_front[0].shape[1] == 3
    if is_3d:
        scene: Trace = {f"{letter}axis": style.axis(f"f{i + 1}") for i, letter in enumerate("xyz")}
        camera = {"eye": {"x": 1.7, "y": 1.5, "z": 0.8}}
        scene |= {"aspectmode": "cube", "camera": camera}
        layout = {"scene": scene, "margin": {"l": 10, "r": 32, "t": 46, "b": 10}}
    # Reversed, so that the first algorithm is drawn on top.
    traces = reversed(_solution_traces(fronts, 3 if is_3d else 6, everyone).values())
    figure = style.figure([true_front_trace(true_front), *traces], _HEIGHT, **layout)
    return Drawing(figure, _notes(fronts))


def panels_chart(
    fronts: Mapping[str, ShownFront], true_front: Sequence[Array], everyone: Iterable[str] = ()
) -> Drawing:
    outline = true_front_trace([piece[thinned(len(piece), 120)] for piece in true_front])
    parts = [
        Panel(
            f"{trace['name']}: {size_text(len(fronts[name].f))}",
            [outline, trace],
            *OBJECTIVE_AXES.values(),
        )
        for name, trace in _solution_traces(fronts, 4, everyone).items()
    ]
    height = max(_HEIGHT, 130 * math.ceil(len(parts) / 2))
    return Drawing(style.panels(parts, height, linked=True, legend=False), _notes(fronts))


def heights_chart(
    fronts: Mapping[str, ShownFront], heights: Mapping[str, Array], everyone: Iterable[str]
) -> Drawing:
    """`heights` has each solution's distance above the true front."""
    scale = LogScale(np.concatenate(list(heights.values())))
    traces = []
    for algorithm, trace in _solution_traces(fronts, 5, everyone).items():
        exact = heights[algorithm][thinned(len(heights[algorithm]))]
        hover = "f1 = %{x:.6g}<br>%{customdata:.3g} above the front"
        traces.append(
            trace | {"y": scale.place(exact), "customdata": exact, "hovertemplate": hover}
        )
    axes = {"xaxis": OBJECTIVE_AXES["xaxis"], "yaxis": scale.axis(_ABOVE)}
    return Drawing(style.figure(traces[::-1], _HEIGHT, **axes), (*scale.notes, *_notes(fronts)))


def difference_chart(
    one: str, other: str, f1: Array, heights: Array, shares: Array, everyone: Iterable[str]
) -> Drawing:
    """`shares` has a row for each height, and is positive where `one` attains more often."""
    first, second = (style.looks([one, other], everyone)[algorithm] for algorithm in (one, other))
    stops = [(0, second, 1), (0.5, second, 0), (0.5, first, 0), (1, first, 1)]
    cells = {
        "type": "heatmap",
        "x": f1,
        "y": heights,
        "z": np.round(100 * shares).astype(np.int8),
        "zmin": -100,
        "zmax": 100,
        "colorscale": [[at, style.translucent(look.colour, alpha)] for at, look, alpha in stops],
        "showscale": False,
        "hovertemplate": "f1 = %{x:.3g}<br>%{y:.2g} above the front<br>"
        "%{z:+d} percentage points<extra></extra>",
    }
    square = {"x": [np.nan], "y": [np.nan], "symbol": "square", "size": 11}
    keys = [
        style.markers(f"{k.name} more often", color=k.colour, **square) for k in (first, second)
    ]
    axes = {"xaxis": OBJECTIVE_AXES["xaxis"], "yaxis": LogScale(heights).axis(_ABOVE)}
    return Drawing(style.figure([cells, *keys], _HEIGHT, **axes))


def attainment_chart(
    surfaces: Mapping[str, Mapping[str, Array]],
    true_front: Sequence[Array],
    everyone: Iterable[str],
) -> Drawing:
    traces = [true_front_trace(true_front)]
    longest = max((len(s) for levels in surfaces.values() for s in levels.values()), default=0)
    for algorithm, look in style.looks(surfaces, everyone).items():
        for level, corners in surfaces[algorithm].items():
            points = corners[np.argsort(corners[:, 0])][thinned(len(corners), _MOST_CORNERS)]
            trace = look.curve(*points.T) | {
                "mode": "lines",
                "line": {"color": look.colour, "shape": "hv", **_SURFACE_STROKES[level]},
                "showlegend": level == "median",
                "hovertemplate": f"{level} surface<br>f1 = %{{x:.6g}}<br>f2 = %{{y:.6g}}",
            }
            traces.append(trace)
    note = f"Each surface is drawn with at most {_MOST_CORNERS} steps."
    notes = (note,) if longest > _MOST_CORNERS else ()
    return Drawing(style.figure(traces, _HEIGHT, **OBJECTIVE_AXES), notes)
