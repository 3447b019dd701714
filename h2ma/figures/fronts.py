"""Solutions and attainment surfaces over the true front."""

import html
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.wording import counted, listed, number
from h2ma.figures import style
from h2ma.figures.figure import Figure, Trace
from h2ma.figures.log_scale import LogScale
from h2ma.figures.style import Drawing, Looks, Panel
from h2ma.paper.criteria import ZERO_DISTANCE

MOST_DRAWN = 1_500
_MOST_CORNERS = 500
_HEIGHT = 440
_MOST_RINGS = 3
_ABOVE = "Distance in f2 above the true front"
_SYMBOLS_IN_3D = {"triangle-up": "square-open", "star": "circle-open", "pentagon": "diamond-open"}
_SURFACE_STROKES: dict[str, Trace] = {
    "best": {"width": 1.1, "dash": "dot"},
    "median": {"width": 2.4, "dash": "solid"},
    "worst": {"width": 1.1, "dash": "dash"},
}
OBJECTIVE_AXES = {"xaxis": style.axis("Objective f1"), "yaxis": style.axis("Objective f2")}


class ShownFront(NamedTuple):
    """`run` names it, as in "seed 3" or "deterministic". `dominated` is by the true front."""

    run: str
    f: Array
    distances: Array
    dominated: np.ndarray | bool = False

    @property
    def strays(self) -> np.ndarray:
        """The rows of the few solutions that are off the front, in a set that lies on it."""
        rows = np.flatnonzero((self.distances > ZERO_DISTANCE) | self.dominated)
        return rows if len(rows) <= min(_MOST_RINGS, len(self.f) / 4) else rows[:0]


class ProblemFronts(NamedTuple):
    """`leader` is the label with the smallest gap, if there is one."""

    title: str
    fronts: Mapping[str, ShownFront]
    true_front: Sequence[Array]
    leader: str


def thinned(count: int, most: int = MOST_DRAWN) -> np.ndarray:
    """Evenly spaced rows, both ends included."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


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


def _solution_traces(fronts: Mapping[str, ShownFront], size: int, looks: Looks) -> dict[str, Trace]:
    traces: dict[str, Trace] = {}
    for label, (run, f, distances, _) in fronts.items():
        look = looks[label]
        rows, axes = thinned(len(f)), "xyz"[: f.shape[1]]
        hover = "<br>".join(f"f{i + 1} = %{{{letter}:.6g}}" for i, letter in enumerate(axes))
        if np.isfinite(distances).any():
            hover += "<br>P-distance = %{customdata:.3g}"
        # A percent sign would start one of Plotly's placeholders.
        run = html.escape(run).replace("%", "&#37;")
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
            trace["marker"]["symbol"] = _SYMBOLS_IN_3D.get(
                symbol := look.symbol.removesuffix("-open"), symbol
            )
        traces[label] = trace
    return traces


def _rings(front: ShownFront) -> list[Trace]:
    if front.f.shape[1] != 2 or not len(front.strays):
        return []
    ring = {"symbol": "circle-open", "size": 17, "color": style.GREY}
    return [style.markers("Off the front", *front.f[front.strays].T, **ring) | style.NO_HOVER]


def _ring_notes(fronts: Mapping[str, ShownFront]) -> tuple[str, ...]:
    notes = []
    for label, front in ((label, front) for label, front in fronts.items() if _rings(front)):
        distances = front.distances[front.strays]
        why = "which the true front dominates"
        if (distances > ZERO_DISTANCE).all():
            why = f"at a P-distance of {listed(map(number, distances))}"
        noun = "solution" if len(distances) == 1 else "solutions"
        notes.append(f"{label} lies on the front but for the ringed {noun}, {why}.")
    return tuple(notes)


def _notes(*sets: Mapping[str, ShownFront]) -> tuple[str, ...]:
    """`sets` are those of several panels, which are named by their own titles."""
    sizes = [(label, len(front.f)) for fronts in sets for label, front in fronts.items()]
    empty = dict.fromkeys(label for label, size in sizes if not size)
    large = dict.fromkeys(label for label, size in sizes if size > MOST_DRAWN)
    where = " on at least one problem" if len(sets) > 1 else ""
    notes = [f"There is no solution of {listed(empty)}{where}."] if empty else []
    if large:
        notes.append(
            f"At most {MOST_DRAWN:,} solutions of {listed(large)} are drawn, evenly spaced; the "
            "numbers use them all."
        )
    return tuple(notes)


def fronts_chart(
    fronts: Mapping[str, ShownFront], true_front: Sequence[Array], looks: Looks
) -> Drawing:
    layout: Trace = dict(OBJECTIVE_AXES)
    is_3d = true_front[0].shape[1] == 3
    if is_3d:
        scene: Trace = {f"{letter}axis": style.axis(f"f{i + 1}") for i, letter in enumerate("xyz")}
        camera = {"eye": {"x": 1.7, "y": 1.5, "z": 0.8}}
        scene |= {"aspectmode": "cube", "camera": camera}
        layout = {"scene": scene, "margin": {"l": 10, "r": 32, "t": 46, "b": 10}}
    # Reversed, so that the first series is drawn on top.
    traces = reversed(_solution_traces(fronts, 3 if is_3d else 6, looks).values())
    rings = [ring | {"showlegend": False} for front in fronts.values() for ring in _rings(front)]
    figure = style.figure([true_front_trace(true_front), *traces, *rings], _HEIGHT, **layout)
    return Drawing(figure, _ring_notes(fronts) + _notes(fronts))


def _outline(true_front: Sequence[Array]) -> Trace:
    return true_front_trace([piece[thinned(len(piece), 120)] for piece in true_front])


def _in_rows(parts: Sequence[Panel], **options: bool) -> Figure:
    """As large as a laptop's screen allows: one tall row, or rows of two or three."""
    columns = 2 if len(parts) == 4 else 3
    return style.panels(parts, 340 if len(parts) <= columns else 200, columns, **options)


def panels_chart(
    fronts: Mapping[str, ShownFront], true_front: Sequence[Array], looks: Looks
) -> Drawing:
    """A panel for each series."""
    parts = [
        Panel(
            f"{trace['name']} ({len(fronts[name].f):,})",
            [_outline(true_front), trace, *_rings(fronts[name])],
            OBJECTIVE_AXES["xaxis"],
            OBJECTIVE_AXES["yaxis"],
            (f"{off} off the front", style.GREY) if (off := len(fronts[name].strays)) else None,
        )
        for name, trace in _solution_traces(fronts, 5, looks).items()
    ]
    notes = "The size of each set is in brackets.", *_ring_notes(fronts), *_notes(fronts)
    return Drawing(_in_rows(parts, linked=True, legend=False), notes)


def problems_chart(problems: Sequence[ProblemFronts], looks: Looks) -> Drawing:
    """A panel for each problem."""
    parts = [
        Panel(
            title,
            [_outline(true_front), *reversed(_solution_traces(fronts, 4, looks).values())],
            OBJECTIVE_AXES["xaxis"],
            OBJECTIVE_AXES["yaxis"],
            (f"★ {looks[leader].name}", looks[leader].colour) if leader else None,
        )
        for title, fronts, true_front, leader in problems
    ]
    ranked = any(problem.leader for problem in problems)
    note = ["A star names the series with the smallest hypervolume gap."] if ranked else []
    return Drawing(_in_rows(parts), (*note, *_notes(*(problem.fronts for problem in problems))))


def heights_chart(
    fronts: Mapping[str, ShownFront], heights: Mapping[str, Array], looks: Looks
) -> Drawing:
    """`heights` has each solution's distance above the true front."""
    scale = LogScale(np.concatenate(list(heights.values())))
    traces = []
    for label, trace in _solution_traces(fronts, 5, looks).items():
        exact = heights[label][thinned(len(heights[label]))]
        hover = "f1 = %{x:.6g}<br>%{customdata:.3g} above the front"
        traces.append(
            trace | {"y": scale.place(exact), "customdata": exact, "hovertemplate": hover}
        )
    axes = {"xaxis": OBJECTIVE_AXES["xaxis"], "yaxis": scale.axis(_ABOVE)}
    return Drawing(style.figure(traces[::-1], _HEIGHT, **axes), (*scale.notes, *_notes(fronts)))


def difference_chart(
    one: str, other: str, f1: Array, heights: Array, shares: Array, looks: Looks
) -> Drawing:
    """`shares` has a row for each height, and is positive where `one` attains more often."""
    first, second = looks[one], looks[other]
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
    looks: Looks,
) -> Drawing:
    traces = [true_front_trace(true_front)]
    longest = max((len(s) for levels in surfaces.values() for s in levels.values()), default=0)
    for label, levels in surfaces.items():
        look = looks[label]
        for level, corners in levels.items():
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
