"""Redraw a figure for print, one column wide: white ground and real text, whatever the theme.

Plotly's own static export needs a browser on the server, so Matplotlib does the drawing.
"""

import html
import io
import math
import re
import threading
import warnings
from typing import Any

import numpy as np

from h2ma.figures import lettering
from h2ma.figures.figure import Figure, Trace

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
_DASHES = {
    "dot": ":",
    "dash": "--",
    "dashdot": "-.",
    "longdash": (0, (7, 2)),
    "longdashdot": (0, (7, 2, 1, 2)),
}
COLUMN_INCHES, PAGE_INCHES = 3.5, 7.16  # of a two-column IEEE paper
_SETTINGS: Any = {
    "font.size": lettering.FONT_SIZE,
    "axes.titlesize": lettering.FONT_SIZE,
    "axes.linewidth": 0.6,
    "pdf.fonttype": 42,  # TrueType, since publishers refuse Type 3
    "svg.fonttype": "none",
    "svg.hashsalt": "h2ma",
    "text.parse_math": False,
}
_METADATA = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_POINTS_PER_PIXEL = 0.45
_MOST_TICKS_IN_A_COLUMN = 12
_drawing = threading.Lock()  # Matplotlib's settings are global


def export(figure: Figure, *formats: str, footnote: str = "") -> list[bytes]:
    """One file for each of `formats`, which are "svg" and "pdf"."""
    import matplotlib  # slow to import, and only a download needs it

    with _drawing, matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a user's label may need a glyph that the font lacks
        page, files = _page(figure, footnote), []
        for kind in formats:
            output = io.BytesIO()
            page.savefig(
                output, format=kind, dpi=300, metadata={"Creator": "h2ma", **_METADATA[kind]}
            )
            page.set_layout_engine("none")  # it is laid out now, which is the slow part
            files.append(output.getvalue())
    return files


def _page(figure: Figure, footnote: str) -> Any:
    import matplotlib.figure

    layout = figure.layout
    by_panel: dict[str, list[Trace]] = {}
    for trace in figure.data:
        by_panel.setdefault(trace.get("xaxis", "x")[1:], []).append(trace)
    columns = len({layout[f"xaxis{suffix}"].get("domain", [0])[0] for suffix in by_panel})
    is_crowded = len(layout["xaxis"].get("tickvals", ())) > _MOST_TICKS_IN_A_COLUMN
    width = PAGE_INCHES if columns > 2 or is_crowded else COLUMN_INCHES
    rows = math.ceil(len(by_panel) / columns)
    height = max(2.55, 0.45 + 1.05 * rows)
    across, down = (width - 0.3) / columns - 0.3, (height - 0.4) / rows  # about a panel's size
    page = matplotlib.figure.Figure(figsize=(width, height), layout="constrained")
    gained = np.zeros(rows)  # by each row, for labels that take more than a line
    solid = any(trace["type"] == "scatter3d" for trace in figure.data)
    entries: list[tuple[Any, Trace]] = []
    panels: list[Any] = []
    for position, (suffix, traces) in enumerate(by_panel.items()):
        source = layout[f"xaxis{suffix}"], layout[f"yaxis{suffix}"]
        linked = {"sharex": panels[0], "sharey": panels[0]} if "matches" in source[0] else {}
        axes = page.add_subplot(
            rows, columns, position + 1, projection="3d" if solid else None, **linked
        )
        panels.append(axes)
        entries += [(_draw(axes, trace), trace) for trace in traces]
        if solid:
            axes.set(xlabel="f1", ylabel="f2", zlabel="f3")
            axes.view_init(elev=25, azim=40)  # type: ignore[attr-defined]
            continue
        _set_axis(axes, "x", source[0])
        _set_axis(axes, "y", source[1])
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_ylabel(lettering.wrapped(axes.get_ylabel(), down))
        title, ticks = "", 0.0
        if "annotations" in layout:
            title = lettering.wrapped(_plain(layout["annotations"][position]["text"]), across)
            for badge in (a for a in layout["annotations"] if a.get("name") == suffix):
                axes.set_title(_plain(badge["text"]), loc="right", pad=2, **badge["font"])
                title += "\n"  # a narrow panel has no room for both on one line
            axes.set_title(title, loc="left", pad=2)
        if source[0].get("ticktext") and source[0].get("type") != "log":
            ticks = lettering.fit_ticks(axes, list(map(_plain, source[0]["ticktext"])), across)
        row = position // columns
        gained[row] = max(gained[row], ticks + lettering.height_of(title.partition("\n")[2]))
    height += gained.sum()
    entries.sort(key=lambda entry: entry[1].get("legendrank", 0))
    named = [
        (a, _plain(t["name"])) for a, t in entries if "name" in t and t.get("showlegend", True)
    ]
    if named and layout["showlegend"]:
        height += lettering.add_legend(page, *zip(*named, strict=True))
    if footnote:
        height += lettering.add_footnote(page, footnote)
    page.set_figheight(height)
    return page


def _plain(text: str) -> str:
    return html.unescape(re.sub("</?b>", "", text).replace("<br>", "\n"))


def _colour(css: str | None) -> Any:
    if css and css.startswith("rgba"):
        *channels, opacity = map(float, re.findall(r"[\d.]+", css))
        return (*(channel / 255 for channel in channels), opacity)
    return css or "none"


def _draw(axes: Any, trace: Trace) -> Any:
    kind, coordinates = trace["type"], [trace[letter] for letter in "xyz" if letter in trace]
    if kind == "bar":
        bars = axes.barh(trace["y"], trace["x"], color=trace["marker"]["color"])
        axes.bar_label(bars, trace["text"], padding=3)
        return bars
    if kind == "heatmap":
        from matplotlib.colors import LinearSegmentedColormap

        stops = [(at, _colour(css)) for at, css in trace["colorscale"]]
        shades = {"cmap": LinearSegmentedColormap.from_list("", stops), "rasterized": True}
        return axes.pcolormesh(*coordinates, vmin=trace["zmin"], vmax=trace["zmax"], **shades)
    if kind == "mesh3d":
        return axes.plot(*coordinates, ".", color=trace["color"], markersize=1)[0]
    if trace["mode"] == "text":
        font = trace["textfont"]
        font = {"color": font.get("color"), "fontsize": _POINTS_PER_PIXEL * font["size"]}
        labels = zip(*coordinates, map(_plain, trace["text"]), strict=True)
        return [axes.text(*label, ha="center", va="center", **font) for label in labels][-1]
    if "fill" in trace:
        points = np.column_stack(coordinates).astype(float)
        polygons = np.split(points, np.flatnonzero(np.isnan(points[:, 0])))
        edge = _colour(trace["line"].get("color"))
        paint = {"facecolor": _colour(trace["fillcolor"]), "edgecolor": edge}
        closed = [polygon[~np.isnan(polygon[:, 0])] for polygon in polygons]
        return [axes.fill(*p.T, linewidth=0.5, **paint)[0] for p in closed if len(p)][-1]
    stroke = _stroke(trace["line"]) if "lines" in trace["mode"] else {"linestyle": "none"}
    marker = _marker(trace["marker"]) if "markers" in trace["mode"] else {}
    return axes.plot(*coordinates, **stroke | marker)[0]


def _stroke(line: dict[str, Any]) -> dict[str, Any]:
    return {
        "color": _colour(line.get("color")),
        "linestyle": _DASHES.get(line.get("dash", "solid"), "-"),
        "linewidth": _POINTS_PER_PIXEL * (line.get("width") or 1),
        "drawstyle": "steps-post" if line.get("shape") == "hv" else "default",
    }


def _marker(marker: dict[str, Any]) -> dict[str, Any]:
    hollow = marker["symbol"].endswith("-open")
    return {
        "color": marker["color"],
        "marker": _MARKERS[marker["symbol"].removesuffix("-open")],
        "markersize": _POINTS_PER_PIXEL * max(marker["size"], 4),
        "markeredgewidth": 0.6 if hollow else 0,
        "fillstyle": "none" if hollow else "full",
    }


def _set_axis(axes: Any, letter: str, source: dict[str, Any]) -> None:
    axis = getattr(axes, f"{letter}axis")
    axis.set_label_text(_plain(source["title"]["text"]) if "title" in source else "")
    logarithmic = source.get("type") == "log"
    if logarithmic:
        axes.set(**{f"{letter}scale": "log"})
    if "tickvals" in source:
        axis.set_ticks(source["tickvals"], [_plain(text) for text in source["ticktext"]])
        axis.set_ticks([], minor=True)
    elif logarithmic:
        axis.set_major_formatter("{x:,.0f}")
        axis.set_minor_formatter("")
    elif source.get("tickformat") in ("~s", ",d"):
        axis.get_major_locator().set_params(nbins=source.get("nticks", 5))
        short = source["tickformat"] == "~s"
        axis.set_major_formatter(lambda v, _: f"{v / 1000:g}k" if short and v else f"{v:,.0f}")
    elif "ticksuffix" in source:
        axis.set_major_formatter("{x:g}" + source["ticksuffix"])
    if "range" in source:
        ends = np.array(source["range"])
        axes.set(**{f"{letter}lim": 10.0**ends if logarithmic else ends})
    if not source.get("showticklabels", True):
        axis.set_tick_params(label1On=False)
    if source.get("autorange") == "reversed":
        axis.set_inverted(True)
    if source["showgrid"]:
        axis.grid(color="0.9", linewidth=0.5)
    axes.set_axisbelow(True)
