"""One HTML file with charts, tables, verdicts and provenance, that needs no network."""

import base64
import gc
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from html import escape
from importlib import resources
from itertools import chain, count
from pathlib import Path
from typing import Any

from h2ma.content import captions, companion, exports, paper, paper_figures, verdicts, whole
from h2ma.content.blocks import (
    Block,
    Chart,
    Code,
    Grid,
    Heading,
    Player,
    Robustness,
    Scoreboard,
    Table,
    Text,
)
from h2ma.content.tables import column_groups
from h2ma.experiments.record import Record
from h2ma.experiments.results import Results
from h2ma.experiments.run_spec import RunSpec
from h2ma.experiments.spec import Experiment
from h2ma.experiments.study import Study
from h2ma.paper.choices import Choice
from h2ma.paper.studies import preset
from h2ma.paper.verdicts import Judgement
from h2ma.sharing import links, markup, recipes
from h2ma.version import __version__

# The browser itself then refuses any request, whatever a chart or a label holds.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; "
    "img-src data: blob:"
)
_HERE = Path(__file__).parent
# Read as bytes, since Plotly's own accessor would hold four times the size as text.
_PLOTLY_SCRIPT = resources.files("plotly") / "package_data" / "plotly.min.js"
_ROWS_KEPT_TOGETHER = 12  # a longer table may run over a page's end
_CHARACTERS_ACROSS, _WRAPS_FROM = 150, 24
_GLOSSARY = Heading("Glossary")


def render(results: Results, options: Mapping[str, Any] | None = None) -> bytes:
    """`options` are the page's URL options, so that the report shows the same view."""
    study = results.study
    again = [Code(recipes.command(study, options)), Code(recipes.python_lines(study, options))]
    blocks = [*whole.everything(results, options), Heading("Run it again"), *again]
    body = _Body(
        blocks, "The section “Run it again” has the command.", links.view_words(options or {})
    )
    return _document(study, body)


def render_companion(experiment: Experiment, records: Mapping[RunSpec, Record]) -> bytes:
    """`records` has `companion.run_specs`."""
    blocks = companion.everything(experiment, records)
    origin = f"This file is the companion, which “{companion.COMMAND}” writes."
    return _document(preset("claims", experiment), _Body(blocks, origin))


def _document(study: Study, body: "_Body") -> bytes:
    title = escape(whole.title(study))
    head = f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{title}</title>
<style>{markup.STYLE}{(_HERE / "report.css").read_text()}</style>
<noscript><style>.plot {{ display: none }} figure img {{ display: block; width: 100% }}</style>
</noscript></head>
<body><main><h1>{title}</h1>
{_text(captions.study_scope(study))}
"""
    document = io.BytesIO()  # filled piece by piece, so that the whole is in memory only once
    for html in chain([head], body.html(), ["</main>"]):
        document.writelines([html.encode(), b"\n"])
    for script in (_PLOTLY_SCRIPT, _HERE / "report.js"):
        document.writelines([b"<script>", script.read_bytes(), b"</script>\n"])
    document.write(b"</body></html>\n")
    return document.getvalue()


class _Body:
    """Turns blocks into HTML, and numbers their figures and tables.

    Beside the paper's numbers, its own are those of a supplement: Figure S1. `origin` says how to
    write the file again, and `view` goes into the names of its downloads.
    """

    def __init__(self, blocks: Sequence[Block], origin: str, view: Sequence[str] = ()) -> None:
        self._blocks, self._origin, self._view = blocks, origin, view
        self._sections = [b for b in blocks if isinstance(b, Heading) and not b.minor]
        parts = [part for b in blocks for part in (b.charts if isinstance(b, Grid) else [b])]
        self._charts = {part.name: part for part in parts if isinstance(part, Chart)}
        series = "S" if any(chart.numbered for chart in self._charts.values()) else ""
        self._figures = (f"Figure {series}{number}. " for number in count(1))
        self._tables = (f"Table {series}{number}. " for number in count(1))

    def html(self) -> Iterator[str]:
        """What precedes the first section is the summary, and the contents follow it."""
        first = next(i for i, block in enumerate(self._blocks) if block is self._sections[0])
        contents = "".join(
            f'<li><a href="#{_anchor(section)}">{escape(section.text)}</a></li>'
            for section in (*self._sections, _GLOSSARY)
        )
        yield '<div class="summary">'
        yield from map(self._block, _in_rows(self._blocks[:first]))
        yield _text(f"The paper: {paper.CITATION} {paper.INDEPENDENCE}")
        yield _text(f"Written by h2ma {__version__}. {self._origin}")
        yield f'<nav aria-label="Contents"><b>Contents</b><ol>{contents}</ol></nav></div>'
        yield from map(self._block, _in_rows([*self._blocks[first:], _GLOSSARY]))
        yield markup.glossary()

    def _block(self, block: Block) -> str:
        match block:
            case Heading(text, minor=True):
                return f"<h3>{escape(text)}</h3>"
            case Heading(text):
                return f'<h2 id="{_anchor(block)}">{escape(text)}</h2>'
            case Text():
                return _text(block.text, block.tone)
            case Code():
                return f"<pre>{escape(block.text)}</pre>"
            case Grid():
                return self._side_by_side(block.charts)
            case Table():
                return self._table(block)
            case Scoreboard():
                return markup.scoreboard(block, self._link)
            case Robustness():
                caption = _caption(
                    f"{next(self._tables)}Each claim under each change", verdicts.ROBUSTNESS
                )
                rows = markup.robustness(block, self._link)
                return f'<div class="table long">{caption}{rows}</div>'
            case Player():
                return self._player(block)
        return self._side_by_side([block])

    def _number(self, block: Chart | Table) -> str:
        return (
            ""
            if block.numbered
            else next(self._figures if isinstance(block, Chart) else self._tables)
        )

    def _side_by_side(self, charts: Sequence[Chart]) -> str:
        figures = "".join(_figure(c, self._number(c), exports.stem(c, self._view)) for c in charts)
        return f'<div class="{"pair" if len(charts) == 2 else "single"}">{figures}</div>'

    def _table(self, table: Table) -> str:
        stem = exports.stem(table, self._view)
        files = _files(
            _download("CSV", f"{stem}.csv", "text/csv", exports.table_csv(table)),
            _download("LaTeX", f"{stem}.tex", "text/plain", exports.table_latex(table)),
        )
        kind = "table" if len(table.rows) <= _ROWS_KEPT_TOGETHER else "table long"
        caption = _caption(self._number(table) + table.title, table.caption, files)
        rows = "".join(map(markup.table, _in_parts(table)))
        return f'<div class="{kind} of-{escape(table.name)}">{caption}{rows}</div>'

    def _player(self, player: Player) -> str:
        """Only the frame that it opens on is printed."""
        _, printed = player.frames[player.shown]
        number, stem = self._number(printed), exports.stem(printed, self._view)
        frames = ""
        for narration, chart in player.frames:
            hidden, own = ("", stem) if chart is printed else (" hidden", "")
            content = _text(narration, "finding") + _figure(chart, number, own)
            frames += f'<div class="frame single"{hidden}>{content}</div>'
        slider = (
            f'<input type="range" aria-label="Step" min="1" max="{len(player.frames)}" '
            f'value="{player.shown + 1}">'
        )
        controls = f'<div class="controls"><button>Play</button>{slider}</div>'
        return f'<div class="player">{controls}{frames}</div>'

    def _link(self, judgement: Judgement, key: str, choice: Choice | None) -> str:
        page = judgement.claim.page
        kind = "hypervolume-gap" if page == "convergence" else page
        names = [paper_figures.chart_name(page, key), f"{key}-{kind}", kind]
        found = (name for name in ([choice.slug] if choice else names) if name in self._charts)
        return next((f'href="#{name}"' for name in found), "")


def _caption(title: str, text: str, files: str = "", tag: str = "p") -> str:
    return (
        f'<{tag} class="caption"><b>{escape(title.strip(". "))}.</b> {escape(text)} {files}</{tag}>'
    )


def _in_parts(table: Table) -> Iterator[Table]:
    """Paper cannot scroll, so a wide table is split. Only numbers cannot wrap."""
    widths = []
    for (name, cells), numeric in zip(table.text.items(), table.numeric, strict=True):
        longest = max(map(len, [*str(name).split(), *cells, ""]))
        widths.append(2 + (longest if numeric else min(longest, _WRAPS_FROM)))
    for columns in column_groups(widths, table.keys, _CHARACTERS_ACROSS):
        bold = frozenset((row, columns.index(c)) for row, c in table.bold if c in columns)
        yield replace(table, rows=table.rows.iloc[:, columns], bold=bold)


def _in_rows(blocks: Sequence[Block]) -> Iterator[Block]:
    """With each grid cut into pairs of charts."""
    for block in blocks:
        if isinstance(block, Grid):
            yield from (Grid(block.charts[i : i + 2]) for i in range(0, len(block.charts), 2))
        else:
            yield block


def _anchor(heading: Heading) -> str:
    return "section-" + "-".join(re.findall(r"[a-z\d]+", heading.text.lower()))


def _text(text: str, tone: str = "aside") -> str:
    return f'<p class="{tone}">{escape(text)}</p>'


def _address(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def _download(label: str, name: str, kind: str, content: bytes) -> str:
    return f'<a download="{name}" href="{_address(kind, content)}">{label}</a>'


def _files(*links: str) -> str:
    return f'<span class="files">{" · ".join(links)}</span>'


def _figure(chart: Chart, number: str, stem: str) -> str:
    """With a `stem` for its files, it also gets the picture that is printed."""
    chart = replace(chart)  # a copy, so that its drawing is freed once it is written
    figure, identity, picture, files = chart.drawing.figure, "", "", ""
    if stem:
        svg, pdf = exports.chart_files(chart, "svg", "pdf")
        gc.collect()  # Matplotlib's figures refer to themselves, and would pile up
        identity = f' id="{chart.name}"'
        picture = f'<img alt="{escape(chart.title)}" src="{_address("image/svg+xml", svg)}">'
        svg_link = f'<a download="{stem}.svg">SVG</a>'  # the script points it at the picture
        files = _files(svg_link, _download("PDF", f"{stem}.pdf", "application/pdf", pdf))
    columns = len(
        {tuple(a.get("domain", ())) for n, a in figure.layout.items() if n.startswith("xaxis")}
    )
    wide = ' class="wide"' if columns > 2 else ""
    caption = _caption(number + chart.title, chart.legend, files, "figcaption")
    return (
        f'<figure{identity}{wide}><div class="plot" style="height: {figure.height}px"></div>'
        f'{picture}<script type="application/json">{figure.to_json()}</script>{caption}</figure>'
    )
