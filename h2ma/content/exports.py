"""A chart, a table or a study's runs as files that say what they hold."""

import hashlib
import re
from collections.abc import Sequence

from h2ma._util.parameters import flag
from h2ma.content import captions, cautions, glossary, latex, tables
from h2ma.content.blocks import Chart, Table
from h2ma.experiments.results import LabelledRun, Results
from h2ma.experiments.spec import PAPER, departures, spell_setting
from h2ma.experiments.study import Study
from h2ma.figures import printing

_IN_THE_SCOPE = ("problem", "dimension", "budget", "gradient", "algorithms", "runs", "seed")
_UNSAFE, _LONGEST_STEM = re.compile(r"[^\w.-]+"), 150


def _other_settings(study: Study) -> dict[str, str]:
    settings = study.experiment.settings()
    return {n: settings[n] for n in departures(study.experiment) if n not in _IN_THE_SCOPE}


def file_stem(
    study: Study, name: str, imported: Sequence[LabelledRun] = (), view: Sequence[str] = ()
) -> str:
    """Such as `h2ma-fronts-zdt3-n30-20000evals-numeric-100runs-population-20`.

    Other settings, uploads or options in `view` give another stem. A code at its end stands
    for whatever the words cannot say.
    """
    experiment, view = study.experiment, [option for option in view if option not in name]
    problems = spell_setting(study.problems, "problem")
    words = ["h2ma", name, *view, *study.sweep_settings().values(), problems]
    words += [f"n{experiment.dimension}", f"{experiment.budget}evals"]
    words += [experiment.value("gradient")] if study.kind != "gradients" else []
    words += [f"{study.runs}runs", f"seed{experiment.seed}" if experiment.seed else ""]
    words += experiment.algorithms if experiment.algorithms != PAPER.algorithms else ()
    words += [f"{flag(n)}-{value}" for n, value in _other_settings(study).items()]
    whole = "-".join(filter(None, words))
    safe = _UNSAFE.sub("_", whole).encode()[:_LONGEST_STEM].decode(errors="ignore")
    if imported or len(safe) != len(whole) or _UNSAFE.search("".join([name, *view])):
        uploads = [(run.label, run.record.final("hypervolume")) for run in imported]
        return f"{safe}-{hashlib.sha256(ascii([whole, uploads]).encode()).hexdigest()[:6]}"
    return safe


def settings_text(study: Study, separator: str = ", ") -> str:
    """For a caption: the settings that its runs have, but for the pins, which their labels name."""
    used = {name for cell in study.cells if not cell.pinned for name, _ in cell.spec.changes}
    used |= {"reference" for cell in study.cells if cell.spec.reference}
    others = [
        f"{flag(n)} {v}" for n, v in _other_settings(study).items() if n in used - {study.sweep}
    ]
    if others and any(cell.pinned for cell in study.cells):
        others[-1] += " (a pinned series has its own parameters)"
    return separator.join([*captions.study_scope(study).split(" · "), *others])


def caption(chart: Chart) -> str:
    """To paste under the chart in a paper, so it also defines its terms."""
    names = " ".join([chart.title, *(trace.get("name", "") for trace in chart.drawing.figure.data)])
    terms = [f"{term}: {meaning}" for term, meaning in glossary.used_in(names).items()]
    head = f"{chart.title} ({settings_text(chart.source.study)})."
    return " ".join([head, chart.legend, *terms, *cautions.about_imports(chart.source)])


def stem(block: Chart | Table, view: Sequence[str] = ()) -> str:
    if source := block.source:
        return file_stem(source.study, block.name, source.imported, view)
    return f"h2ma-{block.name}"


def table_csv(table: Table) -> bytes:
    return tables.to_csv(table.rows if table.export is None else table.export)


def table_latex(table: Table) -> bytes:
    settings = f" ({settings_text(table.source.study)})" if table.source else ""
    text = f"{table.title}{settings}. {table.caption}"
    floats = latex.tables(table.text, text, table.numeric, table.bold, table.keys, table.footer)
    return floats.encode()


def chart_files(chart: Chart, *formats: str) -> list[bytes]:
    footnote = " ".join(cautions.about_imports(chart.source))
    return printing.export(chart.drawing.figure, *formats, footnote=footnote)


def checkpoints_csv(results: Results) -> bytes:
    rows = results.traces[tables.RUN_COLUMNS]
    return tables.to_csv(cautions.beside(rows, "label", results, "warning"))
