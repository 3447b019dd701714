"""One run of H2MA, a step at a time."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from h2ma._util.wording import counted, number
from h2ma.algorithms.registry import SUBJECT
from h2ma.analysis import walkthrough
from h2ma.analysis.walkthrough import Moment
from h2ma.content import shown_runs
from h2ma.content.blocks import Block, Chart, Player, Text
from h2ma.experiments.results import Results
from h2ma.experiments.spec import Experiment
from h2ma.figures.walkthrough import spending_chart, step_chart
from h2ma.storage.store import Store

INTRODUCTION = (
    "H2MA builds a Pareto front one solution at a time. It moves each new solution to where it "
    "adds the most hypervolume, the area that the solutions dominate up to a reference point, and "
    "never moves it again. Both objectives are minimised."
)
IDEAS = {
    "Anchor": "Minimise each objective alone. The box between the two results is the first region "
    "to search.",
    "Explore": "Take the largest open region, and move towards its midpoint until a point is not "
    "dominated by an earlier solution.",
    "Exploit": "Maximise the hypervolume that this point adds, by local search. Keep the result, "
    "which splits the region in two.",
    "Fall back": "If no region is left, a small evolutionary search finds the next point instead.",
}
TWO_OBJECTIVES_ONLY = Text("The steps can be drawn for two objectives only.", "finding")
_STEPS_PLAYED = 24
_AT_THE_END = 1e-3  # an anchor this close to an end of the front looks to be on it


def selection(results: Results, asked: int | str) -> tuple[int, list[Block]]:
    """The step to show of the one run in `results`, and what a reader must know about that run."""
    ((spec, record),) = results.records.items()
    last, steps = walkthrough.step_count(record), len(record.table("steps"))
    wanted = asked if isinstance(asked, int) else walkthrough.first_ordinary_step(record)
    # The other pages show the shipped run, even where it lacks the geometry that is drawn here.
    stored = shown_runs.choose(results.with_records(Store().find([spec])), "median", spec.budget)
    notes = shown_runs.rerun_notes(stored.with_reruns(results.records))
    if last < steps:
        notes.append(Text(f"The first {last:,} of this run's {steps:,} steps are drawn.", "aside"))
    elif wanted > last:
        notes.append(Text(f"This run has only {counted(steps, 'step')}.", "aside"))
    return min(wanted, last), notes


def step(results: Results, position: int, zoom: bool) -> tuple[str, Chart]:
    """The narration and the chart of a step."""
    experiment, (record,) = results.study.experiment, results.records.values()
    moment, front = walkthrough.moment(record, position), experiment.benchmark().front
    reading = " ".join(_marks(moment)) or "The search has no point to show in this step."
    if experiment.noise:
        reading += " Points are drawn at the noisy values that H2MA saw; the gain is the true one."
    title = f"Step {position:,}, after {counted(moment.evaluations, 'evaluation')}"
    draw = partial(step_chart, moment, front, experiment.reference_point(), zoom)
    return _narration(moment, experiment), Chart("step", title, reading, draw, results)


def ideas() -> list[Block]:
    return [Text(INTRODUCTION), *(Text(f"{name}. {idea}") for name, idea in IDEAS.items())]


def player(results: Results, asked: int | str = "auto", zoom: bool = False) -> Player:
    """The first steps, or else those around the one that is asked for."""
    shown, last = selection(results, asked)[0], walkthrough.step_count(*results.records.values())
    first = 1 if shown <= _STEPS_PLAYED else shown - _STEPS_PLAYED // 2
    positions = range(first, last + 1)[:_STEPS_PLAYED]
    return Player([step(results, position, zoom) for position in positions], shown - first)


def report(results: Results, options: Mapping[str, Any]) -> list[Block]:
    """The page under its URL options."""
    asked, steps = options["step"], list[Block]([TWO_OBJECTIVES_ONLY])
    if results.study.objectives == 2:
        steps = [player(results, asked, options.get("zoom", False)), *selection(results, asked)[1]]
    return [*ideas(), *steps, spending(results)]


def spending(results: Results) -> Chart:
    (record,) = results.records.values()
    return Chart(
        "spending",
        "Where the evaluations went",
        "Each bar is the evaluations that this run spent in one phase, including those "
        "for numeric gradients.",
        partial(spending_chart, walkthrough.spending_by_phase(record), SUBJECT),
        results,
    )


def _narration(step: Moment, experiment: Experiment) -> str:
    adds = f"adds {number(step.gain) if step.gain else 'nothing'} to the hypervolume"
    if step.outcome == "unfinished":
        return "The budget ends during this step, so it adds no solution."
    if step.outcome == "discarded":
        return "H2MA finds no new point in the largest open region, and discards the region."
    if step.phase == "stochastic":
        return f"With no region left, a stochastic search finds a solution that {adds}."
    if step.phase == "deterministic":
        return f"H2MA searches the largest open region. The new solution {adds}."
    opened = "The first region opens." if len(step.new_regions) else "No region opens."
    return f"{_anchor(step, experiment)} {opened if step.number == 2 else ''}".strip()


def _anchor(step: Moment, experiment: Experiment) -> str:
    """Where it ended, against the end of the true front that it sought."""
    assert step.start is not None and step.end is not None
    own, front = step.number - 1, experiment.benchmark().front_points
    goal, tolerance = front[front[:, own].argmin()], _AT_THE_END + 4 * experiment.noise
    opening, reached = f"Minimising f{step.number}", number(round(step.end[own], 3))
    if np.abs(step.end - goal).max() <= tolerance:
        return f"{opening} reaches that end of the front."
    if step.end[own] <= goal[own] + tolerance:
        return f"{opening} reaches {reached}, at a point off the front."
    verb = "stalls" if abs(step.end[own] - step.start[own]) <= tolerance else "stops"
    return f"{opening} {verb} at {reached}, short of the front's {number(round(goal[own], 3))}."


def _marks(step: Moment) -> Iterator[str]:
    """A sentence for each mark of the search that the chart has."""
    explored, exploited = (counted(n, "evaluation") for n in (step.exploration, step.exploitation))
    found = "diamond" if step.exploited else "star"
    if step.region is not None:
        yield "H2MA averages the variables of the region's two solutions, and aims at its midpoint."
    if step.explored:
        yield "The square is where the search starts."
    if step.found is not None and step.phase == "anchor":
        yield f"Minimising f{step.number} alone gives the {found}."
    elif step.found is not None:
        yield f"The {found} is the first point that no solution dominates, found in {explored}."
    if step.end is not None and step.exploited:
        mover = "Our added refinement" if step.phase == "anchor" else "Exploitation"
        yield f"{mover} moves it to the star, the new solution, in {exploited}."
    if step.gain > 0:
        yield "The green area is the hypervolume that the star adds."
