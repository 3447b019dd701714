"""A chart or a study's runs as files that say what they hold."""

import re

from h2ma.content import captions, cautions, glossary, tables
from h2ma.content.blocks import Chart
from h2ma.experiments.results import Results
from h2ma.experiments.spec import departures
from h2ma.experiments.study import Study
from h2ma.figures import printing
from h2ma.parameters import flag
from h2ma.problems.registry import TRANSFORMATIONS

_IN_THE_SCOPE = ("problem", "dimension", "budget", "gradient", "algorithms", "runs", "seed")


def _other_settings(study: Study) -> dict[str, str]:
    settings = study.experiment.settings()
    changed = [n for n in departures(study.experiment) if n not in (*_IN_THE_SCOPE, study.sweep)]
    return {flag(name): settings[name] for name in changed}


def file_stem(study: Study, name: str) -> str:
    """Such as `h2ma-fronts-zdt3-n30-20000evals-numeric-100runs-population-20`."""
    experiment, varied = study.experiment, captions.varied(study)
    problem = "zdt" if "problem" in varied else experiment.problem
    settings = {
        "dimension": f"n{experiment.dimension}",
        "budget": f"{experiment.budget}evals",
        "gradient": experiment.value("gradient"),
    }
    words = ["h2ma", name.removeprefix(f"{problem}-"), flag(study.sweep or ""), problem]
    words += [word for setting, word in settings.items() if setting not in varied]
    words += [f"{study.runs}runs", f"seed{experiment.seed}" if experiment.seed else ""]
    words += [word for pair in _other_settings(study).items() for word in pair]
    return re.sub(r"[^\w.-]", "_", "-".join(filter(None, words)))[:200]


def caption(chart: Chart) -> str:
    """To paste under the chart in a paper, so it also defines its terms."""
    study = chart.source.study
    settings = captions.study_scope(study).split(" · ")
    others = _other_settings(study).items()
    settings += [f"{name} {value}" for name, value in others if name not in TRANSFORMATIONS]
    names = " ".join([chart.title, *(trace.get("name", "") for trace in chart.drawing.figure.data)])
    terms = [f"{term}: {meaning}" for term, meaning in glossary.used_in(names).items()]
    warnings = cautions.about_imports(chart.source)
    return " ".join([f"{chart.title} ({', '.join(settings)}).", chart.legend, *terms, *warnings])


def chart_files(chart: Chart, *formats: str) -> list[bytes]:
    footnote = " ".join(cautions.about_imports(chart.source))
    return printing.export(chart.drawing.figure, *formats, footnote=footnote)


def checkpoints_csv(results: Results) -> bytes:
    rows = results.traces[tables.RUN_COLUMNS]
    return tables.to_csv(cautions.beside(rows, "algorithm", results, "warning"))
