"""One look for every chart, and one colour for an algorithm everywhere."""

import html
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from h2ma.algorithms.registry import ALGORITHMS
from h2ma.arrays import Array
from h2ma.experiments.results import label
from h2ma.figures.figure import Figure, Trace
from h2ma.wording import listed

# Mostly Okabe and Ito's palette, which survives the common kinds of colour blindness. Marker
# shapes repeat what the colours say, and the grey reads on light and dark alike.
COLOURS = ("#D55E00", "#0072B2", "#009E73", "#56B4E9", "#CC79A7", "#8A5CF0", "#E69F00", "#8C6D31")
# For problems, and for imported algorithms once the colours above are used up.
OTHER_COLOURS = ("#17BECF", "#A6B727", "#E8355F", "#708FA8", "#B5835A")
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "star", "cross", "pentagon")
GREY = "#8A8F98"
NO_HOVER = {"hoverinfo": "skip"}
EVALUATIONS_AXIS = {"title": {"text": "Evaluations"}, "tickformat": ",d", "rangemode": "tozero"}
LOG_COUNTS = {"type": "log", "tickformat": ",d", "dtick": "D2"}
_LEGEND = {"orientation": "h", "y": 1.02, "yanchor": "bottom", "x": 0, "tracegroupgap": 0}
# Room for the usual labels, since Plotly draws a chart a second time if it must widen a margin.
# The toolbar stands upright on the right, where it cannot cover the legend.
_MARGIN = {"l": 82, "r": 32, "t": 46, "b": 63}


class Drawing(NamedTuple):
    """`notes` say what the drawing did to the data, such as thinning it."""

    figure: Figure
    notes: tuple[str, ...] = ()


class Look(NamedTuple):
    name: str  # escaped, since Plotly reads its labels as HTML
    colour: str
    symbol: str
    dash: str = "solid"

    def series(self, size: float = 6, width: float = 2.2) -> Trace:
        return {
            "name": self.name,
            "legendgroup": self.name,
            "line": {"color": self.colour, "width": width, "dash": self.dash},
            "marker": {"color": self.colour, "symbol": self.symbol, "size": size},
        }

    def curve(self, x: Array, y: Array, size: float = 6, width: float = 2.2) -> Trace:
        return self.series(size, width) | {"x": x, "y": y, "mode": "lines+markers"}

    def band(self, x: Array, low: Array, high: Array, opacity: float) -> Trace:
        """It hides and shows with the series, and has no legend entry of its own."""
        colour = translucent(self.colour, opacity)
        paint = {"fill": "toself", "fillcolor": colour, "line": {"width": 0}}
        if len(x) == 1:  # a band with no width would be invisible
            paint = {"line": {"width": 10, "color": translucent(self.colour, 2 * opacity)}}
        outline = {"x": np.append(x, x[::-1]), "y": np.append(low, high[::-1]), "mode": "lines"}
        return outline | paint | {"legendgroup": self.name, "showlegend": False, **NO_HOVER}


def looks(algorithms: Iterable[str], everyone: Iterable[str] = ()) -> dict[str, Look]:
    """An imported algorithm's colour follows its place in `everyone`, the order of upload."""
    chosen = dict.fromkeys(algorithms)
    palette = COLOURS + OTHER_COLOURS
    return {
        algorithm: Look(
            html.escape(label(algorithm), quote=False),
            palette[position % len(palette)],
            SYMBOLS[(position + position // len(SYMBOLS)) % len(SYMBOLS)],
            "solid" if algorithm in ALGORITHMS else "dash",
        )
        for position, algorithm in enumerate(dict.fromkeys([*ALGORITHMS, *everyone, *chosen]))
        if algorithm in chosen
    }


def widen_covered(curves: Sequence[Trace], yaxis: Mapping[str, Any]) -> list[str]:
    """Widen each curve that a later one would hide, and return the names of those widened."""
    heights = [_on_axis(curve["y"], yaxis) for curve in curves]
    covered = []
    for i, curve in enumerate(curves):
        above = sum(
            np.array_equal(curve["x"], later["x"], equal_nan=True) and _coincide(heights[i], height)
            for later, height in zip(curves[i + 1 :], heights[i + 1 :], strict=True)
        )
        if above:
            curve["line"]["width"] *= 1 + 1.2 * math.sqrt(above)
            curve["marker"]["size"] *= 1.5
            covered.append(curve["name"])
    return covered


def _on_axis(values: Array, axis: Mapping[str, Any]) -> Array:
    """As shares of the axis's length."""
    return (np.log10(values) if axis.get("type") == "log" else values) / np.ptp(axis["range"])


def _coincide(one: Array, other: Array) -> bool:
    """Whether they are mostly within a line's width of each other, and never far apart."""
    apart = np.abs(one - other)
    apart = apart[np.isfinite(apart)]
    return bool(len(apart) and np.median(apart) < 0.008 and apart.max() < 0.12)


def covered_notes(names: Iterable[str]) -> tuple[str, ...]:
    distinct = [html.unescape(name) for name in dict.fromkeys(names)]
    if not distinct:
        return ()
    verb = "is" if len(distinct) == 1 else "are"
    return (
        f"Where curves nearly coincide, {listed(distinct)} {verb} drawn wider to stay visible.",
    )


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def line(name: str, x: Any, y: Any, **stroke: Any) -> Trace:
    """Grey and two pixels wide, unless `stroke` says otherwise."""
    stroke = {"color": GREY, "width": 2} | stroke
    return {"name": name, "x": x, "y": y, "mode": "lines", "line": stroke}


def markers(name: str, x: Any, y: Any, **marker: Any) -> Trace:
    return {"name": name, "x": x, "y": y, "mode": "markers", "marker": marker}


def axis(title: str, **options: Any) -> dict[str, Any]:
    return {"title": {"text": title}, **options}


def figure(traces: Sequence[Trace], height: int = 380, **layout: Any) -> Figure:
    """Plain SVG traces: browsers allow only a few WebGL charts a page."""
    grid = {"showgrid": True, "gridcolor": translucent(GREY, 0.2), "zeroline": False}
    for name in {"xaxis", "yaxis", *(name for name in layout if name[1:].startswith("axis"))}:
        layout[name] = grid | {"automargin": True} | layout.get(name, {})
    defaults = {
        "template": {"data": {"scatter": [{"type": "scatter"}]}},  # Plotly's "none"
        "height": height,
        "margin": _MARGIN,
        "modebar": {"orientation": "v"},
        "legend": _LEGEND,
        "showlegend": True,
        "hovermode": "closest",
    }
    layout = defaults | dict(sorted(layout.items()))
    return Figure([{"type": "scatter"} | trace for trace in traces], layout)


class Panel(NamedTuple):
    title: str
    traces: Sequence[Trace]
    xaxis: dict[str, Any]
    yaxis: dict[str, Any]


def panels(
    parts: Sequence[Panel], height: int, linked: bool = False, legend: bool = True
) -> Figure:
    """Small charts, two a row, under one `legend`. `linked` ones zoom together.

    They share their x values, so the x axis is labelled once under each column.
    """
    columns = min(len(parts), 2)
    rows = math.ceil(len(parts) / columns)
    gap_x, gap_y = 0.15, 28 / (height - 90)
    width, tall = (1 - gap_x * (columns - 1)) / columns, (1 - gap_y * (rows - 1)) / rows
    traces, titles, named = [], [], set()
    layout: dict[str, Any] = {}
    for position, part in enumerate(parts):
        row, column = divmod(position, columns)
        suffix = str(position + 1) if position else ""
        left, top = column * (width + gap_x), 1 - row * (tall + gap_y)
        x = part.xaxis | {"domain": [left, min(left + width, 1)], "anchor": f"y{suffix}"}
        y = part.yaxis | {"domain": [max(top - tall, 0), top], "anchor": f"x{suffix}"}
        if position + columns < len(parts):
            del x["title"]
            x["showticklabels"] = False
        if column or row != (rows - 1) // 2:
            del y["title"]
        if linked and position:
            x["matches"], y["matches"] = "x", "y"
        small = {"tickfont": {"size": 11}}
        layout |= {f"xaxis{suffix}": x | small, f"yaxis{suffix}": y | small}
        for trace in part.traces:
            name = trace.get("name") if trace.get("showlegend", True) else None
            where = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}", "legendgroup": name or ""}
            traces.append(where | trace | {"showlegend": bool(name) and name not in named})
            named.add(name)
        place = {"x": left, "y": top, "xref": "paper", "yref": "paper", "showarrow": False}
        titles.append(place | {"text": part.title, "xanchor": "left", "yanchor": "bottom"})
    layout["legend"] = _LEGEND | {"y": 1 + 20 / (height - 90), "x": -0.14, "font": {"size": 11}}
    margin = _MARGIN | {"l": 72, "r": 24, "t": 58 if legend else 24}
    return figure(traces, height, annotations=titles, showlegend=legend, margin=margin, **layout)
