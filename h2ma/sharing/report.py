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

from h2ma.analysis.verdicts import Judgement
from h2ma.content import captions, companion, exports, paper, tables, verdicts, whole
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
    Verdict,
)
from h2ma.experiments.choices import Choice
from h2ma.experiments.record import Record
from h2ma.experiments.results import Results
from h2ma.experiments.run_spec import RunSpec
from h2ma.experiments.spec import Experiment
from h2ma.experiments.study import Study
from h2ma.sharing import markup, recipes
from h2ma.version import __version__

# The browser itself then refuses any request, whatever a chart or a label holds.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; "
    "img-src data: blob:"
)
_HERE = Path(__file__).parent
# Read as bytes, since Plotly's own accessor would hold four times the size as text.
_PLOTLY_SCRIPT = resources.files("plotly") / "package_data" / "plotly.min.js"
_PRINTED_FRAME = 3  # the first step after the anchors
_ROWS_KEPT_TOGETHER = 12  # a longer table may run over a page's end
_GLOSSARY = Heading("Glossary")


def render(results: Results, options: Mapping[str, Any] | None = None) -> bytes:
    """`options` are the page's URL options, so that the report shows the same view."""
    study = results.study
    again = [Code(recipes.command(study)), Code(recipes.python_lines(study))]
    blocks = [*whole.everything(results, options), Heading("Run it again"), *again]
    return _document(study, blocks, "The section “Run it again” has the command.")


def render_companion(experiment: Experiment, records: Mapping[RunSpec, Record]) -> bytes:
    """`records` has `companion.run_specs`."""
    blocks = companion.everything(experiment, records)
    return _document(
        Study("claims", experiment), blocks, f"The command “{companion.COMMAND}” writes it."
    )


def _document(study: Study, blocks: Sequence[Block], command: str) -> bytes:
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
{_text(f"The paper: {paper.CITATION} {paper.INDEPENDENCE}")}
{_text(f"{captions.study_scope(study)}. Written by h2ma {__version__}. {command}")}
"""
    document = io.BytesIO()  # filled piece by piece, so that the whole is in memory only once
    for html in chain([head], _Body(blocks).html(), ["</main>"]):
        document.writelines([html.encode(), b"\n"])
    for script in (_PLOTLY_SCRIPT, _HERE / "report.js"):
        document.writelines([b"<script>", script.read_bytes(), b"</script>\n"])
    document.write(b"</body></html>\n")
    return document.getvalue()


class _Body:
    """Turns blocks into HTML, and numbers their figures and tables."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self._blocks = blocks
        self._sections = [b for b in blocks if isinstance(b, Heading) and not b.minor]
        self._figures, self._tables = count(1), count(1)
        self._chart_names = {
            chart.name
            for block in blocks
            for chart in (block.charts if isinstance(block, Grid) else [block])
            if isinstance(chart, Chart)
        }

    def html(self) -> Iterator[str]:
        """What precedes the first section is the summary, and the contents follow it."""
        first = next(i for i, block in enumerate(self._blocks) if block is self._sections[0])
        contents = "".join(
            f'<li><a href="#{_anchor(section)}">{escape(section.text)}</a></li>'
            for section in (*self._sections, _GLOSSARY)
        )
        yield '<div class="summary">'
        yield from map(self._block, _in_rows(self._blocks[:first]))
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
            case Verdict():
                return markup.card(block.judgement, self._link)
            case Scoreboard():
                return markup.scoreboard(block)
            case Robustness():
                caption = self._table_caption("Each claim under each change", verdicts.ROBUSTNESS)
                rows = markup.robustness(block, self._link)
                return f'<div class="table long">{caption}{rows}</div>'
            case Player():
                return self._player(block)
        return self._side_by_side([block])

    def _side_by_side(self, charts: Sequence[Chart]) -> str:
        figures = "".join(_figure(chart, next(self._figures)) for chart in charts)
        return f'<div class="{"pair" if len(charts) == 2 else "single"}">{figures}</div>'

    def _table_caption(self, title: str, caption: str, files: str = "") -> str:
        name = " ".join(filter(None, [f"Table {next(self._tables)}.", title and f"{title}."]))
        return f'<p class="caption"><b>{escape(name)}</b> {escape(caption)} {files}</p>'

    def _table(self, table: Table) -> str:
        files = _files(
            _download("CSV", f"{table.name}.csv", "text/csv", tables.to_csv(table.rows)),
            _download("LaTeX", f"{table.name}.tex", "text/plain", tables.to_latex(table.rows)),
        )
        kind = "table" if len(table.rows) <= _ROWS_KEPT_TOGETHER else "table long"
        caption = self._table_caption(table.title, table.caption, files)
        rows = markup.table(table.rows, table.title or table.name)
        return f'<div class="{kind}">{caption}{rows}</div>'

    def _player(self, player: Player) -> str:
        """Only one frame is printed."""
        first, number = min(_PRINTED_FRAME, len(player.frames)), next(self._figures)
        frames = "".join(
            f'<div class="frame single"{"" if step == first else " hidden"}>'
            f"{_text(narration, 'finding')}{_figure(chart, number, step == first)}</div>"
            for step, (narration, chart) in enumerate(player.frames, 1)
        )
        slider = f'<input type="range" aria-label="Step" min="1" max="{len(player.frames)}"'
        controls = f'<div class="controls"><button>Play</button>{slider} value="{first}"></div>'
        return f'<div class="player">{controls}{frames}</div>'

    def _link(self, judgement: Judgement, key: str, choice: Choice | None) -> str:
        page = judgement.claim.page
        kind = "hypervolume-gap" if page == "convergence" else page
        names = [f"overview-{choice.slug}", choice.slug] if choice else [f"{key}-{kind}", kind]
        return next((f'href="#{name}"' for name in names if name in self._chart_names), "")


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


def _figure(chart: Chart, number: int, printed: bool = True) -> str:
    chart = replace(chart)  # a copy, so that its drawing is freed once it is written
    figure, identity, picture, files = chart.drawing.figure, "", "", ""
    if printed:
        stem = exports.file_stem(chart.source.study, chart.name)
        svg, pdf = exports.chart_files(chart, "svg", "pdf")
        gc.collect()  # Matplotlib's figures refer to themselves, and would pile up
        identity = f' id="{chart.name}"'
        picture = f'<img alt="{escape(chart.title)}" src="{_address("image/svg+xml", svg)}">'
        svg_link = f'<a download="{stem}.svg">SVG</a>'  # the script points it at the picture
        files = _files(svg_link, _download("PDF", f"{stem}.pdf", "application/pdf", pdf))
    source = figure.to_json()
    return (
        f'<figure{identity}><div class="plot" style="height: {figure.height}px"></div>'
        f'{picture}<script type="application/json">{source}</script><figcaption class="caption">'
        f"<b>Figure {number}. {escape(chart.title)}.</b> {escape(chart.legend)} {files}"
        "</figcaption></figure>"
    )
