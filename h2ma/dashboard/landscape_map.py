"""Show the map as a table of links, which a keyboard can follow and a phone can scroll."""

import streamlit as st

from h2ma.content import landscape_map
from h2ma.content.blocks import Text
from h2ma.dashboard import controls, display, memo
from h2ma.dashboard.state import visit
from h2ma.experiments.results import Results
from h2ma.figures.landscape_map import INK, SHADES, cell_text, range_text, shade
from h2ma.paper.conditions import CONTENDERS
from h2ma.paper.landscape_map import Tile
from h2ma.testbed.registry import PROBLEMS

_CAPTION = (
    "The final gap divided by the best baseline's. A range shows how far rounding errors alone "
    "move it. Click a cell to see its runs."
)
_STYLE = f"""<style>
.map {{ overflow-x: auto; }}
.map table {{ width: 100%; min-width: 44rem; table-layout: fixed; border-spacing: 3px;
  border-collapse: separate; text-align: center; font-variant-numeric: tabular-nums; }}
.map th {{ font-size: 0.86rem; font-weight: 600; line-height: 1.2; text-align: center; }}
.map th:first-child {{ width: 4.2rem; text-align: left; }}
.map td {{ padding: 0; }}
.map td a, .map-key span {{ color: {INK}; border-radius: 4px; }}
.map td a {{ display: grid; place-content: center; height: 2.7rem; line-height: 1.2;
  text-decoration: none; }}
.map td small {{ font-size: 0.75rem; }}
.map td a:is(:hover, :focus) {{ box-shadow: inset 0 0 0 2px {INK}; text-decoration: underline; }}
.map-key {{ display: flex; flex-wrap: wrap; gap: 3px; margin-top: 0.4rem; font-size: 0.86rem; }}
.map-key span {{ padding: 0 0.5rem; }}
</style>"""


def draw(results: Results) -> None:
    """The page's URL option `map` chooses the version."""
    ready = memo.section(landscape_map.versions, results)
    if not ready:
        return
    chosen = visit().option("map")
    contender = chosen if chosen in ready else ready[0]
    shown = memo.section(landscape_map.version, results, contender)
    display.blocks([shown.finding])
    labels = {name: CONTENDERS[name].label for name in ready}
    controls.option_choice("Version of the map", "map", labels, contender)
    st.html(memo.section(_grid, results, contender))
    display.blocks([Text(_CAPTION, "aside")])
    with controls.expander("How to read the map, and what moves it"):
        display.blocks([Text(shown.chart.reading, "aside"), *shown.notes])
    with st.container(horizontal=True):
        display.chart_downloads(shown.chart)
    display.blocks([shown.table])


def _grid(results: Results, contender: str) -> str:
    shown = memo.section(landscape_map.version, results, contender)
    rows: dict[str, list[str]] = {}
    for cell in shown.cells:
        rows.setdefault(PROBLEMS[cell.problem].label, []).append(_link(cell, contender))
    titles = ["Problem", *dict.fromkeys(cell.condition for cell in shown.cells)]
    head = "".join(f'<th scope="col">{title.replace(", ", ",<br>")}</th>' for title in titles)
    body = "".join(
        f'<tr><th scope="row">{problem}</th>{"".join(row)}</tr>' for problem, row in rows.items()
    )
    key = "".join(f'<span style="background: {colour}">{name}</span>' for name, colour in SHADES)
    return (
        f'{_STYLE}<div class="map"><table aria-label="The map">'
        f'<tr>{head}</tr>{body}</table></div><div class="map-key">{key}</div>'
    )


def _link(cell: Tile, contender: str) -> str:
    link = controls.link_attributes(landscape_map.destination(cell, contender))
    spread = f" <small>{range_text(cell)}</small>" if cell.ratio_range else ""
    paint = f'style="background: {shade(cell).colour}"'
    return f"<td><a {link} {paint}>{cell_text(cell)}{spread}</a></td>"
