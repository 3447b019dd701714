"""One parameter over a few values."""

from collections.abc import Mapping, Sequence
from functools import partial

import pandas as pd

from h2ma._util.wording import exact, listed
from h2ma.algorithms.registry import ALGORITHMS
from h2ma.analysis.standings import standing
from h2ma.analysis.sweeps import SweepPoint, sweep_points, sweep_table
from h2ma.content import captions, cautions, convergence, questions
from h2ma.content.blocks import Block, Chart, Grid, Heading, Table, Text
from h2ma.experiments.record import EQUAL_SET_SIZE
from h2ma.experiments.results import Results
from h2ma.experiments.spec import PAPER, PARAMETERS, setting_label, spell_setting
from h2ma.experiments.study import Study
from h2ma.figures import style
from h2ma.figures.comparisons import sweep_chart
from h2ma.figures.log_scale import LogScale


def _references(study: Study) -> dict[str, str]:
    return {cell.tag("variant"): captions.reference_text(cell.spec) for cell in study.cells}


def _value_names(study: Study) -> dict[str, str]:
    """By variant."""
    if study.sweep == "reference":
        return _references(study)

    def name(value: object) -> str:
        if type(value) is float:
            return exact(value)
        if type(value) is bool:
            return "on" if value else "off"
        if type(value) is int:
            return f"{value:,}"
        return "unlimited" if value is None else str(value)

    return {spell_setting(value, str(study.sweep)): name(value) for value in study.values}


def _without_twins(results: Results) -> pd.DataFrame:
    """The traces, without a pin at the value where the subject becomes the same run."""
    own = {(c.tag("variant"), c.spec) for c in results.cells() if c.label == results.subject}
    twins = [c for c in results.cells() if c.pinned and (c.tag("variant"), c.spec) in own]
    keys = pd.MultiIndex.from_frame(results.traces[["variant", "label"]])
    return results.traces[~keys.isin([(cell.tag("variant"), cell.label) for cell in twins])]


def _papers_value(name: str, names: Mapping[str, str]) -> str:
    """As a variant. A start at 0.5 is the centre."""
    value = spell_setting(PAPER.value(name), name)
    return "0.5" if name == "start" and value not in names and "0.5" in names else value


def _finding(results: Results, points: Sequence[SweepPoint]) -> Text:
    if reason := cautions.why_unranked(results):
        return Text(reason, "warning")
    question = questions.asked(results.study)
    answer = question.answer if question else questions.ends_first
    setting = captions.setting_noun(str(results.study.sweep))
    return captions.finding(answer(points, setting), results)


def _standings(results: Results, points: Sequence[SweepPoint]) -> Table:
    """More solutions alone give a smaller gap, so the gap at equal set size stands beside it."""
    rows = []
    for value, subject, own, medians in points:
        row = {setting_label(str(results.study.sweep)): value, "Median gap": own.gap}
        row["Solutions"] = medians["points"][subject]
        if own.rival:
            row["Against the best of the others"] = captions.margin(own)
            row["Its solutions"] = medians["points"][own.rival]
        if own.rival and medians["gap_of_best_100"].notna().all():
            equal = standing(medians["gap_of_best_100"], subject)
            row[f"With at most {EQUAL_SET_SIZE} solutions each"] = captions.factor(equal)
        rows.append(row)
    title = f"How {results.subject} ends at each value"
    return Table("sweep-standings", title, pd.DataFrame(rows), source=results)


def _reading(study: Study) -> str:
    text = "Lower is better. Lines are medians over the runs, and bands are interquartile ranges."
    if definition := PARAMETERS.get(str(study.sweep)):
        text += f" {definition.label}: {definition.help}"
    series = {cell.label: cell for cell in study.cells}
    affected = [
        label
        for label, cell in series.items()
        if study.sweep in ALGORITHMS[cell.algorithm].parameters and not cell.pinned
    ]
    if 0 < len(affected) < len(series):
        return f"{text} This setting affects only {listed(affected)}."
    return text


def headline(results: Results) -> list[Block]:
    """The answer, its chart, and what could mislead in it."""
    name, names = str(results.study.sweep), _value_names(results.study)
    table = sweep_table(results.traces)
    references = _references(results.study)
    ticks, gap_label = names, f"Gap at reference {next(iter(references.values()))}"
    papers, notes = _papers_value(name, names), []
    if len(set(references.values())) > 1:
        gap_label = "Gap at each value's own reference"
        if name != "reference":
            ticks = {v: f"{text}<br>ref. {references[v]}" for v, text in names.items()}
        warning = (
            "These values have different reference points, so their gaps are not comparable. "
            "Compare the algorithms at one value, not one algorithm across values."
        )
        notes.append(Text(warning, "warning"))
    if papers not in names:
        notes.append(Text(f"The paper's setting, {papers}, is not among the values.", "aside"))
    chart = Chart(
        "sweep",
        f"Final gap by {captions.setting_noun(name)}",
        _reading(results.study),
        partial(
            sweep_chart,
            table,
            setting_label(name),
            ticks,
            papers,
            gap_label,
            style.looks(results.by_cell),
        ),
        results,
    )
    if (question := questions.asked(results.study)) and question.background:
        notes.insert(0, Text(question.background))
    points = sweep_points(_without_twins(results), names, results.subject)
    return [_finding(results, points), chart, *notes, _standings(results, points)]


def details(results: Results) -> list[Block]:
    study, names = results.study, _value_names(results.study)
    name = str(study.sweep)
    references = _references(study)
    one_reference = len(set(references.values())) == 1
    scale = LogScale(results.traces["hypervolume_gap"]) if one_reference else None
    papers = _papers_value(name, names)
    panels = []
    for position, variant in enumerate(names, 1):
        title = f"{setting_label(name)} {names[variant]}"
        if variant == papers:
            title += " (the paper's)"
        one, stem = results.part(results.cells(variant=variant)), f"convergence-{position}"
        panels.append(convergence.band_chart(one, "hypervolume_gap", stem, title, scale))
    table = sweep_table(results.traces)
    rows = {
        setting_label(name): table["variant"],
        "Series": table["label"],
        "Gap, 25th percentile": table["p25"],
        "Median gap": table["p50"],
        "Gap, 75th percentile": table["p75"],
        "Points": table["points"],
        "Reference": table["variant"].map(references),
    }
    return [
        Table(
            "sweep",
            "Final gap and set size at each value",
            pd.DataFrame(rows),
            keys=2,
            source=results,
        ),
        Grid(tuple(panels)),
        *convergence.spending(panels[-1].source),
    ]


def outcome(results: Results) -> list[Block]:
    blocks: list[Block] = []
    for problem in results.problems:
        if len(results.problems) > 1:
            blocks.append(Heading(captions.problems_text([problem]), minor=True))
        blocks += [*headline(one := results.on(problem)), *details(one)]
    return blocks
