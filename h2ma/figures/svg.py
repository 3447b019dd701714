"""Redraw a figure as an SVG for print: white ground and black text, whatever the page's theme.

Plotly's own static export needs a browser on the server, so Matplotlib does the drawing.
"""

import html
import io
import re
import threading
import warnings
from typing import Any

import numpy as np

_MARKERS = {
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "triangle-up": "^",
    "x": "X",
    "star": "*",
    "cross": "P",
    "pentagon": "p",
}
_DASHES = {"dot": ":", "dash": "--"}
_SETTINGS: Any = {"font.size": 9, "svg.hashsalt": "h2ma", "text.parse_math": False}
_POINTS_PER_PIXEL = 0.6
_drawing = threading.Lock()  # Matplotlib's settings are global


def to_svg(figure: Any) -> bytes:
    import matplotlib  # slow to import, and only a download needs it
    from matplotlib.figure import Figure

    with _drawing, matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a user's label may need a glyph that the font lacks
        page = Figure(figsize=(6.4, 4.2), layout="constrained")
        solid = any(trace.type == "scatter3d" for trace in figure.data)
        axes = page.add_subplot(projection="3d" if solid else None)
        entries = [(_draw(axes, trace), trace) for trace in figure.data]
        if solid:
            axes.set(xlabel="f1", ylabel="f2", zlabel="f3")
            axes.view_init(elev=25, azim=40)  # type: ignore[attr-defined]
        else:
            _set_axis(axes, "x", figure.layout.xaxis)
            _set_axis(axes, "y", figure.layout.yaxis)
            axes.spines[["top", "right"]].set_visible(False)
        entries.sort(key=lambda entry: entry[1].legendrank or 0)
        named = [(a, _plain(t.name)) for a, t in entries if t.name and t.showlegend is not False]
        if named:
            handles, labels = zip(*named, strict=True)
            columns = 6 if max(map(len, labels)) <= 10 else 3
            page.legend(handles, labels, loc="outside upper center", ncols=columns, frameon=False)
        output = io.BytesIO()
        page.savefig(output, format="svg", metadata={"Date": None, "Creator": "h2ma"})
    return output.getvalue()


def _plain(text: str) -> str:
    return html.unescape(text.replace("<br>", "\n"))


def _colour(css: str | None) -> Any:
    if css and css.startswith("rgba"):
        *channels, opacity = map(float, re.findall(r"[\d.]+", css))
        return (*(channel / 255 for channel in channels), opacity)
    return css or "none"


def _draw(axes: Any, trace: Any) -> Any:
    if trace.type == "bar":
        bars = axes.barh(trace.y, trace.x, color=trace.marker.color)
        axes.bar_label(bars, trace.text, padding=3)
        return bars
    if trace.type == "mesh3d":
        return axes.plot(trace.x, trace.y, trace.z, ".", color=trace.color, markersize=1)[0]
    coordinates = [trace.x, trace.y, *([trace.z] if trace.type == "scatter3d" else [])]
    if trace.type == "scatter" and trace.fill:
        points = np.column_stack(coordinates).astype(float)
        polygons = np.split(points, np.flatnonzero(np.isnan(points[:, 0])))
        paint = {"facecolor": _colour(trace.fillcolor), "edgecolor": _colour(trace.line.color)}
        closed = [polygon[~np.isnan(polygon[:, 0])] for polygon in polygons]
        return [axes.fill(*p.T, linewidth=0.5, **paint)[0] for p in closed if len(p)][-1]
    options: dict[str, Any] = {"linestyle": "none"}
    if "lines" in trace.mode:
        options = {
            "color": _colour(trace.line.color),
            "linestyle": _DASHES.get(trace.line.dash, "-"),
            "linewidth": _POINTS_PER_PIXEL * (trace.line.width or 1),
            "drawstyle": "steps-post" if trace.line.shape == "hv" else "default",
        }
    if "markers" in trace.mode:
        options |= {
            "color": trace.marker.color,
            "marker": _MARKERS[trace.marker.symbol.removesuffix("-open")],
            "markersize": _POINTS_PER_PIXEL * max(trace.marker.size, 5),
            "fillstyle": "none" if trace.marker.symbol.endswith("-open") else "full",
        }
    return axes.plot(*coordinates, **options)[0]


def _set_axis(axes: Any, letter: str, source: Any) -> None:
    axis = getattr(axes, f"{letter}axis")
    axis.set_label_text(_plain(source.title.text or ""))
    logarithmic = source.type == "log"
    if logarithmic:
        axes.set(**{f"{letter}scale": "log"})
    if source.tickvals is not None:
        axis.set_ticks(source.tickvals, [_plain(text) for text in source.ticktext])
        axis.set_ticks([], minor=True)
    if source.range is not None:
        axes.set(
            **{f"{letter}lim": 10.0 ** np.array(source.range) if logarithmic else source.range}
        )
    if source.autorange == "reversed":
        axis.set_inverted(True)
    if source.showgrid:
        axis.grid(color="0.9", linewidth=0.5)
    axes.set_axisbelow(True)
