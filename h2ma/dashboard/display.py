"""Show blocks in Streamlit."""

import re
import threading
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from h2ma.content import exports, glossary
from h2ma.content.blocks import (
    Block,
    Chart,
    Grid,
    Heading,
    Robustness,
    Scoreboard,
    Table,
    Text,
)
from h2ma.dashboard import claims, controls
from h2ma.dashboard.state import visit
from h2ma.running import memory
from h2ma.sharing import links, markup

_PLOTLY = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": [
        "select2d",
        "lasso2d",
        "toImage",
        "autoScale2d",
        "zoomIn2d",
        "zoomOut2d",
    ],
}
_MARKUP = re.compile(r"[\\`*\[\]<>~$|#&]|(?<![^\W_])_|_(?![^\W_])")
# Links, addresses and emoji codes are found after escapes are read, so a word joiner parts them.
_AUTOMATIC = re.compile(r"(:(?=\S)|@|(?i:www)(?=\.))")
_MOST_ROWS_SENT_FOLDED = 50  # a longer table is sent once it is opened
_LARGE_FILES = ("text/html", "application/zip")
_writing_a_large_file = threading.Lock()
_in_a_section = ContextVar("in_a_section", default=False)
_scope = ContextVar("scope", default="")


def top_level() -> None:
    """Begin a page."""
    _in_a_section.set(False)
    _scope.set("")


def literal(text: str) -> str:
    """Markdown that shows `text` as it is."""
    return _AUTOMATIC.sub("\\1\u2060", _MARKUP.sub(r"\\\g<0>", " ".join(text.split())))


def title(text: str, caption: str) -> DeltaGenerator:
    """Returns the row, which has room at its right end.

    `caption` names the settings behind the page, and stands under its first chart.
    """
    row = st.container(key="head", horizontal=True, vertical_alignment="center")
    row.title(text, anchor=False, width="content")
    set_scope(caption)
    return row


def view_words() -> list[str]:
    """What the page's own controls add to the names of its files."""
    return links.view_words({name: visit().option(name) for name in visit().route.options})


def set_scope(caption: str) -> None:
    _scope.set(caption)


def scope() -> None:
    """Show the title's caption, unless it has been shown."""
    if caption := _scope.get():
        st.container(key="scope").caption(caption)
        _scope.set("")


def download(label: str, build: Any, name: str, kind: str, **options: Any) -> None:
    """The file is built only when it is asked for."""
    options.setdefault("type", "tertiary")
    icon = ":material/download:"
    if callable(build) and kind in _LARGE_FILES:
        build = partial(_one_at_a_time, build)
    st.download_button(
        label, build, name, kind, f"get-{name}", on_click="ignore", icon=icon, **options
    )


def _one_at_a_time(build: Callable[[], bytes]) -> bytes:
    """Writing a large file takes several times its size in memory."""
    with _writing_a_large_file:
        memory.give_back()
        content = build()
        memory.give_back()
    return content


def blocks(content: Iterable[Block]) -> None:
    tones: dict[str, Any] = {"aside": st.caption, "finding": st.info, "warning": st.warning}
    for block in content:
        match block:
            case Heading(text, minor=True):
                _minor_heading(text)
            case Heading(text):
                _in_a_section.set(True)
                st.header(literal(text), anchor=False)
            case Text():
                tones.get(block.tone, st.markdown)(literal(block.text))
            case Grid():
                _grid(block.charts)
            case Table():
                _table(block)
            case Chart():
                _chart(block)
            case Scoreboard() | Robustness():
                claims.draw(block)


def _minor_heading(text: str, about: str = "") -> None:
    """One level below the last heading. Its tooltip defines the terms in it and in `about`."""
    terms = glossary.used_in(f"{text} {about}").items()
    tooltip = "\n\n".join(f"**{term}.** {literal(meaning)}" for term, meaning in terms)
    heading = st.subheader if _in_a_section.get() else st.header
    heading(literal(text), anchor=False, help=tooltip or None)


def _grid(charts: tuple[Chart, ...]) -> None:
    caption = _scope.get()
    _scope.set("")  # it goes under the whole row
    for first in range(0, len(charts), 2):
        for column, chart in zip(st.columns(min(len(charts), 2)), charts[first:], strict=False):
            with column:
                _chart(chart)
    _scope.set(caption)
    scope()


def _chart(chart: Chart) -> None:
    figure = chart.drawing.figure
    with st.container(gap=None, key=f"titled-chart-{chart.name}"):
        series = " ".join(str(trace.get("name", "")) for trace in figure.data)
        _minor_heading(chart.title, f"{chart.legend} {series}")
        # A fixed height keeps the page still while a chart is replaced.
        with (
            st.container(key=f"{'panels' if figure.columns > 1 else 'single'}-{chart.name}"),
            st.container(height=figure.height, border=False, key=f"plot-{chart.name}"),
        ):
            st.plotly_chart(
                figure.plotly, key=f"chart-{chart.name}", config=_PLOTLY, alt=chart.reading
            )
        st.caption(literal(chart.legend))
        with st.container(horizontal=True, vertical_alignment="center", key=f"foot-{chart.name}"):
            scope()
            chart_downloads(chart)
            with st.popover("Caption", type="tertiary"):
                st.code(exports.caption(chart), language=None, wrap_lines=True)


def chart_downloads(chart: Chart) -> None:
    """For a horizontal container."""
    stem = exports.stem(chart, view_words())
    for kind, media in [("pdf", "application/pdf"), ("svg", "image/svg+xml")]:
        download(kind.upper(), partial(_chart_file, chart, kind), f"{stem}.{kind}", media)


def _chart_file(chart: Chart, kind: str) -> bytes:
    return exports.chart_files(chart, kind)[0]


def _table(table: Table) -> None:
    if not table.folded:
        place = st.container(gap="xsmall", key=f"titled-table-{table.name}")
    elif len(table.rows) <= _MOST_ROWS_SENT_FOLDED:
        place = st.expander(table.title)
    elif not (place := controls.expander(table.title)).open:
        return
    with place:
        if table.title and not table.folded:
            _minor_heading(table.title)
        if len(table.rows):
            st.html(markup.table(table))
        if table.caption:
            st.caption(literal(table.caption))
        with st.container(horizontal=True):
            stem = exports.stem(table, view_words())
            download("CSV", partial(exports.table_csv, table), f"{stem}.csv", "text/csv")
            download("LaTeX", partial(exports.table_latex, table), f"{stem}.tex", "text/plain")
