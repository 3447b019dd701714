"""One look for every chart, and one colour for an algorithm everywhere."""

import html
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from h2ma._util.arrays import Array
from h2ma.algorithms.registry import ALGORITHMS, SUBJECT
from h2ma.experiments.cell import Cell
from h2ma.figures.figure import Figure, Trace

# Mostly Okabe and Ito's palette, which survives the common kinds of colour blindness. Marker
# shapes repeat what the colours say, and the grey reads on light and dark alike.
COLOURS = ("#D55E00", "#0072B2", "#009E73", "#56B4E9", "#CC79A7", "#8A5CF0", "#E69F00", "#C2185B")
# For problems, and for imported algorithms once the colours above are used up.
OTHER_COLOURS = ("#17BECF", "#A6B727", "#E8355F", "#708FA8", "#B5835A")
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "star", "cross", "pentagon")
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
GREY = "#8A8F98"
NO_HOVER = {"hoverinfo": "skip"}
EVALUATIONS_AXIS = {"title": {"text": "Evaluations"}, "tickformat": ",d", "rangemode": "tozero"}
LOG_COUNTS = {"type": "log", "tickformat": ",d", "dtick": "D2"}
_BETWEEN_ROWS = 56
_LEGEND = {"orientation": "h", "y": 1.02, "yanchor": "bottom", "x": 0, "tracegroupgap": 0}
# Room for the usual labels, since Plotly draws a chart a second time if it must widen a margin.
# The toolbar stands upright on the right, where it cannot cover the legend.
_MARGIN = {"l": 82, "r": 32, "t": 46, "b": 65}


class Drawing(NamedTuple):
    """`notes` say what the drawing did to the data, such as thinning it."""

    figure: Figure
    notes: tuple[str, ...] = ()


class Look(NamedTuple):
    name: str  # escaped, since Plotly reads its labels as HTML
    colour: str
    symbol: str
    dash: str = "solid"
    on_top: bool = False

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


Looks = Mapping[str, Look]  # by label


def looks(series: Iterable[Cell]) -> dict[str, Look]:
    """Each algorithm has its colour, and its pins other dashes and markers.

    An imported series takes the next colour, in the order of upload.
    """
    palette, owners = COLOURS + OTHER_COLOURS, list(ALGORITHMS)
    found: dict[str, Look] = {}
    pins: Counter[str] = Counter()
    for cell in series:
        if cell.label in found:
            continue
        if not cell.rerunnable:
            owners.append(cell.label)
        position = owners.index(cell.algorithm or cell.label)
        pins[cell.algorithm] += cell.pinned
        variation = pins[cell.algorithm] if cell.pinned else 0
        symbol = SYMBOLS[(position + position // len(SYMBOLS) + variation) % len(SYMBOLS)]
        found[cell.label] = Look(
            html.escape(cell.label, quote=False),
            palette[position % len(palette)],
            f"{symbol}-open" if variation else symbol,
            DASHES[(_first_dash(cell) + variation) % len(DASHES)],
            cell.algorithm == SUBJECT,
        )
    return found


def _first_dash(cell: Cell) -> int:
    """Two forms of one algorithm often coincide, so the second is dotted."""
    if not cell.rerunnable:
        return DASHES.index("dash")
    entry = ALGORITHMS[cell.algorithm]
    first_form = next(other for other in ALGORITHMS.values() if other.kind is entry.kind)
    return DASHES.index("solid" if entry.fixed == first_form.fixed else "dot")


def in_drawing_order(looks: Looks, present: Iterable[str]) -> list[tuple[str, Look, int]]:
    """The labels that are `present`, H2MA's last, each with its look and its place in a legend."""
    chosen = set(present)
    ranked = [(name, look, rank) for rank, (name, look) in enumerate(looks.items(), 1001)]
    return sorted((one for one in ranked if one[0] in chosen), key=lambda one: one[1].on_top)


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
        "height": height if "showlegend" in layout else height + _room_for_legend(traces),
        "margin": _MARGIN,
        "modebar": {"orientation": "v"},
        "legend": _LEGEND,
        "showlegend": True,
        "hovermode": "closest",
    }
    layout = defaults | dict(sorted(layout.items()))
    return Figure([{"type": "scatter"} | trace for trace in traces], layout)


def _room_for_legend(traces: Sequence[Trace]) -> int:
    """For its rows after the second, in a chart that takes half of a laptop's screen."""
    names = {t["name"] for t in traces if "name" in t and t.get("showlegend", True)}
    columns = max(65 // (max(map(len, names), default=0) + 9), 1)
    return 19 * max(math.ceil(len(names) / columns) - 2, 0)


class Panel(NamedTuple):
    """`badge` is a deciding number for the panel's top right corner, with its colour."""

    title: str
    traces: Sequence[Trace]
    xaxis: dict[str, Any]
    yaxis: dict[str, Any]
    badge: tuple[str, str] | None = None


def panels(
    parts: Sequence[Panel],
    row_height: int,
    columns: int = 2,
    linked: bool = False,
    legend: bool = True,
) -> Figure:
    """Small charts in rows, under one `legend`. `linked` ones zoom together.

    Each axis title stands once a row or column.
    """
    columns = min(len(parts), columns)
    rows = math.ceil(len(parts) / columns)
    names = {
        t["name"] for p in parts for t in p.traces if "name" in t and t.get("showlegend", True)
    }
    legend_rows = math.ceil(sum(len(name) + 9 for name in names) / 150) if legend else 0
    margin = {"l": 68, "r": 22, "t": 28 + 38 * legend_rows, "b": 54}
    inner = rows * row_height + (rows - 1) * _BETWEEN_ROWS
    gap_x, gap_y = 0.05 if columns > 2 else 0.1, _BETWEEN_ROWS / inner
    width, tall = (1 - gap_x * (columns - 1)) / columns, row_height / inner
    traces, titles, badges, named = [], [], [], set()
    layout: dict[str, Any] = {}
    for position, part in enumerate(parts):
        row, column = divmod(position, columns)
        suffix = str(position + 1) if position else ""
        left, top = column * (width + gap_x), 1 - row * (tall + gap_y)
        right = min(left + width, 1)
        x = part.xaxis | {"domain": [left, right], "anchor": f"y{suffix}"}
        y = part.yaxis | {"domain": [max(top - tall, 0), top], "anchor": f"x{suffix}"}
        if position + columns < len(parts):
            del x["title"]
        if column:
            del y["title"]
        if linked and position:
            x["matches"], y["matches"] = "x", "y"
        axes: dict[str, Any] = {f"xaxis{suffix}": x, f"yaxis{suffix}": y}
        for key, own in axes.items():
            layout[key] = own | {"tickfont": {"size": 11}}
            if "title" in own:
                layout[key]["title"] = own["title"] | {
                    "font": {"size": 12},
                    "standoff": 8 if key[0] == "x" else 14,
                }
        for trace in part.traces:
            name = trace.get("name") if trace.get("showlegend", True) else ""
            where = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}", "legendgroup": name or ""}
            traces.append(where | trace | {"showlegend": bool(name) and name not in named})
            named.add(name)
        above = {
            "y": top,
            "xref": "paper",
            "yref": "paper",
            "yanchor": "bottom",
            "showarrow": False,
        }
        titles.append(above | {"text": f"<b>{part.title}</b>", "x": left, "xanchor": "left"})
        if part.badge:
            text, colour = part.badge
            corner = {"x": right, "xanchor": "right", "font": {"color": colour}, "name": suffix}
            badges.append(above | corner | {"text": f"<b>{text}</b>"})
    height = inner + margin["t"] + margin["b"]
    # By the whole figure. Placed by the panels, it stays too low once a wider window unwraps it.
    above_titles = {"yref": "container", "y": 1 - (margin["t"] - 24) / height}
    layout["legend"] = _LEGEND | above_titles | {"font": {"size": 12}}
    return figure(
        traces, height, annotations=titles + badges, showlegend=legend, margin=margin, **layout
    )
