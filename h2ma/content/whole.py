"""Everything that a study has to show, as the report and an opened bundle present it."""

from collections.abc import Mapping, Sequence
from functools import partial
from string import ascii_uppercase
from typing import Any

import pandas as pd

from h2ma._util.parameters import flag
from h2ma.algorithms.registry import SUBJECT
from h2ma.content import (
    captions,
    cautions,
    convergence,
    fairness,
    fronts,
    gradients,
    landscape_map,
    paper,
    paper_figures,
    results_table,
    stored_runs,
    sweep,
    verdicts,
    walkthrough,
)
from h2ma.content.blocks import Block, Heading, Table, Text
from h2ma.experiments.results import Results
from h2ma.experiments.study import Study

Sections = Mapping[str, Sequence[Block]]
_SCOPE = (
    "We rerun its paper against NSGA-II, SPEA2 and SMS-EMOA (SMS1, SMS2) on five ZDT test "
    "problems, and judge each claim."
)
_TITLES = {
    "comparison": "H2MA against the baselines",
    "gradients": "Numeric against analytic gradients",
    "claims": "Does the H2MA paper hold?",
    "fairness": "Is the comparison fair?",
    "landscapes": landscape_map.TITLE,
    "sweep": "A what-if on H2MA",
}


def title(study: Study) -> str:
    algorithms = {cell.algorithm for cell in study.cells}
    if study.kind == "comparison" and (SUBJECT not in algorithms or len(algorithms) == 1):
        return f"Results on {captions.problems_title(study.problems)}"
    return _TITLES[study.kind]


def everything(results: Results, options: Mapping[str, Any] | None = None) -> list[Block]:
    content = {
        "comparison": lambda r: _comparison(r, options or {}),
        "gradients": lambda r: gradients.comparison(r) + _tested_claims(r),
        "claims": claims,
        "fairness": lambda r: _fairness(r, options or {}),
        "landscapes": landscape_map.everything,
        "sweep": sweep.outcome,
    }
    return [*cautions.blocks(results), *content[results.study.kind](results), *provenance(results)]


def _tested_claims(results: Results) -> list[Block]:
    return [Heading("The paper's claims, on these results"), *verdicts.tested(results)]


def _fairness(results: Results, options: Mapping[str, Any]) -> list[Block]:
    blocks = [Text(fairness.PURPOSE), *fairness.questions(results)]
    if "map" in options:  # shared from the page, which shows the map too
        runs = stored_runs.landscapes()
        if options["map"] in landscape_map.versions(runs):
            scope = f"The map has the paper's settings. {landscape_map.PURPOSE}"
            blocks += [Heading(landscape_map.TITLE), Text(scope, "aside")]
            blocks += landscape_map.version(runs, options["map"]).blocks
    return [*blocks, *_tested_claims(results)]


def _comparison(results: Results, options: Mapping[str, Any]) -> list[Block]:
    """The view of the page that it was shared from comes first."""
    curves = [Heading("Convergence"), *convergence.report(results, options)]
    solutions = [Heading("Fronts"), *fronts.report(results, options)]
    views = solutions + curves if "show" in options else curves + solutions
    if "step" in options:
        views = [Heading("How H2MA works"), *walkthrough.report(results, options), *views]
    return [*views, *_tested_claims(results)]


def claims(
    results: Results,
    sections: Sections | None = None,
    appendices: Sections | None = None,
    beyond: tuple[str, ...] = (),
    example: Sequence[Block] = (),
) -> list[Block]:
    """A replication report: a summary, numbered sections, and appendices with letters.

    `beyond` has more sentences for the summary, on what the paper does not claim. `example`
    stands for the paper's Figure 7.
    """
    found = verdicts.parts(results, beyond)
    sections = {
        "The claims": [found.scoreboard, *found.robustness],
        paper_figures.TITLE: paper_figures.everything(results, example),
        **(sections or {}),
    }
    main, _ = results_table.tables(results.part(results.cells(variant="")))
    lettered = {"The results in numbers": [main, gradients.summary(results)], **(appendices or {})}
    for robustness in found.robustness:
        rows, name = verdicts.measurement_rows(robustness), "What we measured under each change"
        lettered[name] = [Table("measurements", name, rows, keys=2, source=results)]
    overview = verdicts.overview(results, found.cases)
    blocks: list[Block] = [Text(f"{paper.SUMMARY} {_SCOPE}"), found.answer, overview]
    for number, (name, content) in enumerate(sections.items(), 1):
        blocks += [Heading(f"{number}. {name}"), *content]
    for letter, (name, content) in zip(ascii_uppercase, lettered.items(), strict=False):
        blocks += [Heading(f"Appendix {letter}. {name}"), *content]
    return blocks


def provenance(results: Results) -> list[Block]:
    study = results.study
    settings = {flag(n): v for n, v in study.experiment.settings().items()} | study.sweep_settings()
    settings["problem"] = ",".join({c.problem: 0 for c in study.cells if not c.tag("choice")})
    distinct = {id(record): record for record in results.records.values()}.values()
    origins = pd.DataFrame([dict(record.platform) for record in distinct]).fillna("unknown")
    counts = origins.value_counts(sort=False).rename("runs computed").reset_index().astype(str)
    platforms = counts.T.rename(columns=lambda i: f"Platform {i + 1}").rename_axis("Item")
    rows = pd.DataFrame(settings.items(), columns=["Setting", "Value"])
    table = partial(Table, folded=True, source=results)
    return [
        Heading("Settings and provenance"),
        table("settings", "Settings", rows),
        table("provenance", "Where the runs were computed", platforms.reset_index()),
    ]
