"""Sentences that several views share."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import pandas as pd

from h2ma._util.wording import counted, exact, listed, number, numbers, times
from h2ma.analysis.standings import Standing, standing
from h2ma.content.blocks import Block, Text
from h2ma.experiments.record import EQUAL_SET_SIZE
from h2ma.experiments.results import Results, gradient_mode
from h2ma.experiments.run_spec import RunSpec
from h2ma.experiments.spec import PAPER, Experiment, setting_label
from h2ma.experiments.study import Study
from h2ma.testbed.registry import PAPER_PROBLEMS, PROBLEMS

JACOBIAN = "An analytic evaluation includes a Jacobian, at no extra cost in the budget."


def reference_text(task: Experiment | RunSpec) -> str:
    return f"({', '.join(map(exact, task.reference_point()))})"


def problem_title(name: str) -> str:
    entry = PROBLEMS[name]
    return entry.label if entry.in_paper else f"{entry.label} (beyond the paper)"


def problems_text(problems: Iterable[str]) -> str:
    return listed(PROBLEMS[problem].label for problem in problems)


def setting_noun(name: str) -> str:
    """A setting's label, for the middle of a sentence."""
    text = setting_label(name)
    return text[0].lower() + text[1:] if text[1].islower() else text


def scope(experiment: Experiment, without: Collection[str] = ()) -> str:
    paper_landscape = experiment.landscape == PAPER.landscape
    parts = {
        "problem": problems_title(experiment.problems),
        "landscape": "" if paper_landscape else f"{experiment.landscape} landscape",
        "noise": f"noise {exact(experiment.noise)}" if experiment.noise else "",
        "dimension": f"n = {experiment.dimension:,}",
        "budget": counted(experiment.budget, "evaluation"),
        "gradient": f"{experiment.value('gradient')} gradients",
        "runs": f"{counted(experiment.runs, 'run')} from seed {experiment.seed}",
    }
    shown = (name for name in parts if name not in without and not experiment.why_unused(name))
    return " · ".join(filter(None, map(parts.get, shown)))


def problems_title(problems: tuple[str, ...]) -> str:
    if problems == PAPER_PROBLEMS:
        return "ZDT1 to ZDT4 and ZDT6"
    return problems_text(problems) if len(problems) > 1 else problem_title(problems[0])


def varied(study: Study) -> set[str]:
    """The settings that have no one value in a study."""
    tasks = [cell.spec._asdict() for cell in study.cells]
    names = {name for name in ("landscape", "noise") if len({task[name] for task in tasks}) > 1}
    if {"numeric", "analytic"} <= set(map(gradient_mode, study.cells)) and study.kind != "claims":
        names.add("gradient")
    if not any(cell.rerunnable for cell in study.cells):
        names |= {"gradient", "runs"}
    return names | {study.sweep} if study.sweep else names


def study_scope(study: Study) -> str:
    dimensions = dict.fromkeys(cell.spec.dimension for cell in study.cells)
    if len(dimensions) > 1 and not any(cell.rerunnable for cell in study.cells):
        return "; ".join(study_scope(_at_dimension(study, n)) for n in dimensions)
    # A study of the paper's problems may try one more on the side, which is not its scope.
    problems = study.problems if study.kind not in ("claims", "fairness") else PAPER_PROBLEMS
    return scope(replace(study.experiment, problems=problems, runs=study.runs), varied(study))


def _at_dimension(study: Study, dimension: int) -> Study:
    cells = tuple(cell for cell in study.cells if cell.spec.dimension == dimension)
    return replace(study, experiment=replace(study.experiment, dimension=dimension), cells=cells)


def study_title(study: Study) -> str:
    """What a job computes."""
    kinds = {
        "comparison": listed(dict.fromkeys(named(cell.label) for cell in study.cells)),
        "sweep": f"a sweep of the {setting_noun(study.sweep)}" if study.sweep else "",
        "gradients": "H2MA in both gradient modes",
        "claims": "the paper's claims",
        "fairness": "the fairness checks",
    }
    return f"{kinds.get(study.kind, 'the map')}, on {study_scope(study)}"


def jacobian_note(results: Results) -> str:
    """Empty unless analytic gradients meet a series that pays for its own, or has none."""
    modes = set(map(gradient_mode, results.by_cell))
    return JACOBIAN if "analytic" in modes and len(modes) > 1 else ""


def finding(sentence: str, results: Results) -> Text:
    if results.out_of:
        sentence += f" ({results.study.runs:,} of {results.out_of:,} runs so far.)"
    return Text(sentence, "finding")


def factor(standing: Standing) -> str:
    """The size of a lead or a loss, as in "3.4 times smaller than SMS1's"."""
    rival = _possessive(str(standing.rival))
    ratio = times(max(standing.ratio, 1 / standing.ratio))
    if ratio == "1":
        return f"about the same as {rival}"
    size = f"{ratio} times " if min(standing.gap, standing.rival_gap) > 0 else ""
    return f"{size}{'smaller' if standing.leads else 'larger'} than {rival}"


def margin(standing: Standing) -> str:
    """As in "3.4 times smaller than SMS1's (0.0061)"."""
    return f"{factor(standing)} ({numbers(standing.gap, standing.rival_gap)[1]})"


def gap_and_margin(standing: Standing) -> str:
    """As in "0.0018, 3.4 times smaller than SMS1's (0.0061)"."""
    gap = numbers(standing.gap, standing.rival_gap)[0]
    return f"{gap}, {margin(standing)}" if standing.rival else gap


def _short_label(label: str) -> str:
    return label.replace(" (ours)", "")


def named(label: str) -> str:
    """For a sentence, in which a label's own commas would mislead."""
    return f"“{label}”" if "," in label else label


def _possessive(label: str) -> str:
    return f"that of {named(_short_label(label))}" if "," in label else f"{_short_label(label)}'s"


def set_sizes(medians: pd.DataFrame, subject: str, opening: str = "It") -> str:
    """The subject's beside its best rival's, since more solutions alone give a smaller gap.

    `medians` is a table of `standings.final_medians`.
    """
    rival = standing(medians["hypervolume_gap"], subject).rival
    own = medians["points"][subject]
    text = f"{opening} has {number(own)} {'solution' if own == 1 else 'solutions'}"
    if not rival:
        return f"{text}."
    theirs = medians["points"][rival]
    text += f" against {number(theirs)} for {_short_label(rival)}"
    if max(own, theirs) <= EQUAL_SET_SIZE or medians["gap_of_best_100"].isna().any():
        return f"{text}."
    equal = factor(standing(medians["gap_of_best_100"], subject))
    return f"{text}; with at most {EQUAL_SET_SIZE} each, its gap is {equal}."


def run_notes(results: Results) -> list[Block]:
    deterministic: dict[str, list[str]] = {}
    empty: dict[str, list[str]] = {}
    for cell in results.cells():
        records = results.records_of(cell)
        if not records[0].stochastic:
            deterministic.setdefault(cell.label, []).append(cell.problem)
        if not any(record.final("points") for record in records):
            empty.setdefault(cell.label, []).append(cell.problem)
    notes = [
        f"{named(label)} is deterministic on {problems_text(problems)}, "
        "so one run stands for every seed."
        for label, problems in deterministic.items()
    ]
    notes += [
        f"{named(label)} found no solution within the budget on {problems_text(problems)}."
        for label, problems in empty.items()
    ]
    if results.study.experiment.noise:
        notes.append("The algorithms saw noisy values. Every score and chart uses the true values.")
    if results.imported:
        notes.append("Imported results are scored from their points, and cannot be rerun.")
    return [Text(" ".join(notes), "aside")] if notes else []
