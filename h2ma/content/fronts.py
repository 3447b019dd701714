"""One run of each series over the true front."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from h2ma._util.arrays import Array
from h2ma._util.wording import counted, number, place
from h2ma.analysis.standings import standing
from h2ma.content import attainment, captions, cautions, rounding, shown_runs, variables
from h2ma.content.blocks import Block, Chart, Grid, Table, Text
from h2ma.content.shown_runs import Shown
from h2ma.experiments.checkpoints import checkpoints
from h2ma.experiments.record import EQUAL_SET_SIZE
from h2ma.experiments.results import PICKS, Results, chosen_problem
from h2ma.experiments.scoring import scorer_of
from h2ma.figures import fronts as figures
from h2ma.figures import style
from h2ma.figures.fronts import ShownFront
from h2ma.testbed.registry import PROBLEMS

_READING = "Each marker is one solution. A good set lies on the grey true front and covers it."
_HEIGHTS = (
    "The same solutions, each with its distance in f2 from the true front. Lower is better, and a "
    "distance below 1e-9 counts as zero."
)
_ROUNDING = 1e-9
_COLUMNS = {
    "points": "Solutions",
    "hypervolume_gap": "Hypervolume gap",
    "gap_of_best_100": f"Gap of the best {EQUAL_SET_SIZE}",
}


def seeds(results: Results) -> range:
    experiment = results.study.experiment
    count = max(experiment.runs, *map(len, results.by_cell.values()))
    return range(experiment.seed, experiment.seed + count)


def has_one_outcome(results: Results) -> bool:
    """Whether every pick and every seed would give the same runs."""
    return not any(runs[0].record.stochastic for runs in results.by_cell.values())


def selection(results: Results, which: str | int, at: str | int) -> tuple[Shown, list[Block]]:
    """The runs to show, with a warning for each option that cannot be followed."""
    warnings = []
    if which not in PICKS and which not in seeds(results):
        warnings.append(f"Seed {which} is not among these runs, so the median run is shown.")
        which = "median"
    counts = checkpoints(results.study.experiment.budget)
    evaluations = max((c for c in counts if at == "end" or c <= int(at)), default=counts[0])
    if at not in ("end", evaluations):
        warnings.append(f"These runs have no checkpoint at {at:,}, so {evaluations:,} is shown.")
    return shown_runs.choose(results, which, evaluations), [Text(w, "warning") for w in warnings]


def run_title(which: str | int) -> str:
    return f"The {which} run" if which in PICKS else f"Seed {which}"


def _gaps(shown: Shown) -> pd.Series:
    """Of one problem, by label."""
    at = shown.evaluations
    return pd.Series({run.label: run.record.at("hypervolume_gap", at) for run in shown.runs})


def _leader(shown: Shown) -> str:
    """Empty unless one series has a smaller gap than all of its rivals."""
    gaps = _gaps(shown)
    return str(gaps.idxmin()) if len(gaps) > 1 and (gaps == gaps.min()).sum() == 1 else ""


def finding(results: Results, shown: Shown) -> Text:
    subject, gaps = results.subject, _gaps(shown)
    leaders = [_leader(shown.on(problem)) for problem in results.problems]
    if not any(run.record.at("points", shown.evaluations) for run in shown.runs):
        text = f"No run has a solution after {counted(shown.evaluations, 'evaluation')}."
    elif unranked := cautions.why_unranked(results):
        text = unranked
    elif not any(run.record.at("hypervolume", shown.evaluations) for run in shown.runs):
        text = "No solution dominates the reference point yet, so these runs cannot be ranked."
    elif len(leaders) > 1 and any(leaders):
        best = max([subject, *filter(None, leaders)], key=leaders.count)
        text = f"{captions.named(best)} has the smallest hypervolume gap on "
        text += f"{leaders.count(best)} of {len(leaders)} problems."
    elif len(leaders) > 1 or subject not in gaps:
        text = f"These are the solutions of {shown_runs.labels(shown.runs)}."
    elif (own := standing(gaps, subject)).rival:
        text = f"{captions.named(subject)} is {place(own.rank, own.among)} of {own.among}: its "
        text += f"hypervolume gap is {captions.factor(own)}."
    else:
        text = f"{captions.named(subject)} has a hypervolume gap of {number(own.gap)}."
    return captions.finding(text, results)


def _fronts(results: Results, shown: Shown) -> dict[str, ShownFront]:
    """Of one problem, by label."""
    found = {}
    for run in (run for run in shown.runs if run not in shown.lacking):
        f, distances = run.record.front(shown.checkpoint(run))
        dominated = scorer_of(results.study.cells[0].spec).dominated(f)
        found[run.label] = ShownFront(shown_runs.run_name(run), f, distances, dominated)
    return found


def _heights(results: Results, f: Array) -> Array:
    heights = f[:, 1] - results.study.experiment.benchmark().level(f[:, 0])
    return np.where(np.abs(heights) < _ROUNDING, 0.0, heights)


def _chart(results: Results, shown: Shown, name: str, of: str, draw: Any, *data: Any) -> Chart:
    """`of` names what it shows, where the page shows more."""
    run = "The run" if has_one_outcome(results) else run_title(shown.which)
    title = f"{run} after {counted(shown.evaluations, 'evaluation')}{of and f': {of}'}"
    drawing = partial(draw, *data, style.looks(results.by_cell))
    return Chart(name, title, _READING, drawing, results)


def _one_problem(results: Results, shown: Shown, apart: bool, name: str = "fronts") -> list[Block]:
    sets, known = _fronts(results, shown), results.study.experiment.benchmark()
    chart = partial(_chart, results, shown)
    of = "" if name == "fronts" else PROBLEMS[results.problems[0]].label
    if not sets:
        return []
    if not apart:
        return [chart(name, of, figures.fronts_chart, sets, known.front)]
    if results.study.objectives == 2:
        return [chart(name, of, figures.panels_chart, sets, known.front)]
    charts = (
        chart(f"{name}-{i}", label, figures.fronts_chart, {label: one}, known.front)
        for i, (label, one) in enumerate(sets.items(), 1)
    )
    return [Grid(tuple(charts))]


def _several_problems(results: Results, shown: Shown) -> list[Block]:
    """A panel for each, or a chart of its own where there are three objectives."""
    flat, solid = [], []
    for problem in results.problems:
        one, own = results.on(problem), shown.on(problem)
        if one.study.objectives == 2:
            title, true_front = PROBLEMS[problem].label, one.study.experiment.benchmark().front
            leader = "" if cautions.why_unranked(one) else _leader(own)
            flat.append(figures.ProblemFronts(title, _fronts(one, own), true_front, leader))
        else:
            solid += _one_problem(one, own, False, f"fronts-{problem}")
    if not flat:
        return solid
    chart = _chart(results, shown, "fronts", "", figures.problems_chart, flat)
    return [chart, *solid]


def overview(results: Results, shown: Shown, apart: bool = True) -> list[Block]:
    """The leading charts, and what a reader must know about their runs."""
    several = len(results.problems) > 1
    charts = _several_problems(results, shown) if several else _one_problem(results, shown, apart)
    notes = [
        f"{run.label} is shown at {counted(shown.checkpoint(run), 'evaluation')}."
        for run in shown.runs
        if shown.checkpoint(run) != shown.evaluations
    ]
    if shown.lacking:
        notes.append(f"The points of {shown_runs.labels(shown.lacking)} here are not stored.")
    text = " ".join(dict.fromkeys([*notes, captions.jacobian_note(results)])).strip()
    return [*charts, *shown_runs.rerun_notes(shown), *([Text(text, "aside")] if text else [])]


def details(results: Results, shown: Shown, problem: str) -> list[Block]:
    """On one problem: each series by itself if the overview has no room, and its distances."""
    one, own = results.on(problem), shown.on(problem)
    found = _one_problem(one, own, True, "fronts-apart") if len(results.problems) > 1 else []
    if one.study.objectives == 2 and (sets := _fronts(one, own)):
        heights = {label: _heights(one, front.f) for label, front in sets.items()}
        title = f"Distance above the true front of {PROBLEMS[problem].label}"
        draw = partial(figures.heights_chart, sets, heights, style.looks(results.by_cell))
        found.append(Chart("heights", title, _HEIGHTS, draw, one))
    return found


def table(results: Results, shown: Shown) -> Table:
    """The numbers of the runs in the charts."""
    rows = []
    for run in shown.runs:
        row: dict[str, Any] = {"Problem": PROBLEMS[run.problem].label, "Series": run.label}
        row["Run"] = shown_runs.run_name(run)
        row |= {name: run.record.at(column, shown.evaluations) for column, name in _COLUMNS.items()}
        f = run.record.front(shown.checkpoint(run))[0]
        if len(f) and f.shape[1] == 2:
            heights = _heights(results.on(run.problem), f)
            row["Median distance above the front"] = np.median(heights)
        rows.append(row)
    caption = "More solutions alone give a smaller gap, so the second gap compares equal sets."
    name, title = "shown-runs", "The runs that are shown"
    folded = len(results.problems) > 1
    return Table(name, title, pd.DataFrame(rows), caption, folded, keys=3, source=results)


def notes(results: Results, shown: Shown) -> list[Block]:
    """About the runs in the charts, which may be reruns."""
    return [*captions.run_notes(results.with_records(shown.reruns)), *rounding.notes(results)]


def report(results: Results, options: Mapping[str, Any]) -> list[Block]:
    """The Fronts page under its URL options, any of which may be missing."""
    shown, warnings = selection(results, options.get("show", "median"), options.get("at", "end"))
    problem = chosen_problem(results.problems, options.get("on", "auto"))
    shown, one = shown.with_cached_reruns(), results.on(problem)
    in_decision_space = []
    if options.get("variables"):
        shown, refusal = variables.completed(results, shown, problem)
        in_decision_space = refusal or variables.blocks(one, shown.on(problem))
    every = attainment.every_run(one, shown).with_cached_reruns()
    return [
        *warnings,
        finding(results, shown),
        *overview(results, shown, options.get("apart", True)),
        *details(results, shown, problem),
        table(results, shown),
        *in_decision_space,
        *attainment.blocks(one, every, options.get("one", "auto"), options.get("other", "auto")),
    ]
