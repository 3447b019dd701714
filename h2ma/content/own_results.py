"""Imported runs by themselves, on one problem or several."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from h2ma._util.wording import counted
from h2ma.content import captions
from h2ma.content.blocks import Block, Chart, Text
from h2ma.experiments.cell import Cell
from h2ma.experiments.results import LabelledRun, Results, pick
from h2ma.experiments.series import Series
from h2ma.experiments.spec import Experiment
from h2ma.experiments.study import Study
from h2ma.figures import style
from h2ma.figures.fronts import ShownFront, fronts_chart
from h2ma.figures.style import Drawing, Panel
from h2ma.testbed.registry import PROBLEMS

_READING = "Each series' median run by hypervolume, over the grey true front."
_MOST_COLUMNS = 5


def alone(experiments: Sequence[Experiment], runs: Sequence[LabelledRun]) -> Results:
    """Each of `experiments` is on one problem, and they may differ in their dimension."""
    first, seeds = experiments[0], range(max(run.seed for run in runs))
    cells = tuple(Cell(one.task(one.problem, Series("", ())), seeds, "") for one in experiments)
    form = replace(
        Experiment(tuple(cell.problem for cell in cells), first.dimension, first.budget),
        reference=first.reference,
        landscape=first.landscape,
        noise=first.noise,
    )
    return Results(Study("comparison", form, cells), {}, runs)


def overview(results: Results) -> list[Block]:
    """A sentence, and the final sets with a panel for each problem."""
    problems, looks = results.problems, style.looks(results.by_cell)
    where = counted(len(problems), "problem") if problems[1:] else captions.problems_text(problems)
    runs = counted(len(results.imported), "run")
    finding = Text(f"Scored {runs} of {len(results.series)} series on {where}.", "finding")
    drawings = {problem: _final_sets(results, problem, looks) for problem in problems}

    def chart(name: str, title: str, shown: Mapping[str, Drawing]) -> Chart:
        return Chart(name, title, _READING, partial(_side_by_side, shown), results)

    flat = {name: own for name, own in drawings.items() if PROBLEMS[name].objectives == 2}
    charts = [chart("final-sets", "Final sets", flat)] if flat else []
    for name in (name for name in drawings if name not in flat):
        title = f"Final sets on {PROBLEMS[name].label}"
        charts.append(chart(f"final-sets-{name}", title, {name: drawings[name]}))
    return [finding, *charts]


def _final_sets(results: Results, problem: str, looks: style.Looks) -> Drawing:
    shown = {}
    for cell, runs in results.by_cell.items():
        if cell.problem == problem:
            run = pick(runs, "median")
            points = run.record.front(run.record.last_checkpoint)
            shown[cell.label] = ShownFront(f"run {run.name}", *points)
    return fronts_chart(shown, results.study.experiment.on(problem).benchmark().front, looks)


def _side_by_side(drawings: Mapping[str, Drawing]) -> Drawing:
    if len(drawings) == 1:
        return next(iter(drawings.values()))
    axes = style.axis("f1", nticks=3), style.axis("f2")
    parts = [Panel(PROBLEMS[name].label, own.figure.data, *axes) for name, own in drawings.items()]
    notes = (f"{PROBLEMS[name].label}: {n}" for name, own in drawings.items() for n in own.notes)
    return Drawing(style.panels(parts, 220, _MOST_COLUMNS), tuple(notes))
