"""Chosen runs over the true front, and attainment surfaces."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from h2ma.analysis.attainment import attained_shares, attainment_surfaces
from h2ma.analysis.standings import final_medians, standing, subject_among
from h2ma.arrays import Array
from h2ma.content import captions, stored_runs
from h2ma.content.blocks import Block, Chart, Grid, Text
from h2ma.experiments.checkpoints import checkpoints
from h2ma.experiments.results import PICKS, LabelledRun, Results, label, pick
from h2ma.experiments.run_spec import RunSpec
from h2ma.figures.fronts import (
    ShownFront,
    attainment_chart,
    difference_chart,
    fronts_chart,
    heights_chart,
    panels_chart,
)
from h2ma.figures.style import Drawing
from h2ma.problems.benchmark import Benchmark
from h2ma.wording import counted, listed, number, numbers, place

_READING = (
    "Each marker is one solution. A good set lies on the grey true front and covers all of it."
)
_ROUNDING = 1e-9  # smaller distances from the front are drawn as zero
_GRID = 240, 60
_SCORES = ("hypervolume_gap", "gap_of_best_100", "points")


def chosen_runs(results: Results, which: str | int) -> list[LabelledRun]:
    """`which` is one of `PICKS`, or a seed. Imported runs count from the first seed."""
    if which in PICKS:
        return [pick(runs, str(which)) for runs in results.runs.values()]
    position = int(which) - results.study.experiment.seed + 1
    every = (run for runs in results.runs.values() for run in runs)
    return [run for run in every if run.seed == (position if run.name else which)]


def run_title(which: str | int) -> str:
    return f"The {which} run" if which in PICKS else f"Seed {which}"


def lacking_fronts(
    results: Results, runs: Sequence[LabelledRun], evaluations: int
) -> list[RunSpec]:
    experiment = results.study.experiment
    lacking = (run for run in runs if not run.name and not run.record.has_front(evaluations))
    return [experiment.run_spec(run.algorithm, run.seed) for run in lacking]


def _heights(f: Array, known: Benchmark) -> Array:
    heights = f[:, 1] - known.level(f[:, 0])
    return np.where(np.abs(heights) < _ROUNDING, 0.0, heights)


def _finding(scores: pd.DataFrame, heights: Mapping[str, Array], which: str | int) -> str:
    """The subject's gap first, and then its two causes: the set's size and its distance."""
    if not scores["points"].any():
        return "No algorithm has a solution yet."
    subject = subject_among(scores.index)
    own = standing(scores["hypervolume_gap"], subject)
    text = f"This run of {label(subject)} has a gap of {number(own.gap)}."
    if own.rival:
        opening = f"Comparing the {which} runs" if which in PICKS else f"With seed {which}"
        text = (
            f"{opening}, {label(subject)} is {place(own.rank, own.among)} of "
            f"{own.among}: its gap is {captions.gap_and_margin(own)}."
        )
    text += f" {captions.set_sizes(scores, subject)}"
    medians = {name: float(np.median(found)) for name, found in heights.items() if len(found)}
    # A negative distance is impossible, so it is named whoever has it.
    named = {n: m for n, m in medians.items() if n in (subject, own.rival) or m < 0}
    if not named:
        return text
    each = [f"{m} for {label(n)}" for m, n in zip(numbers(*named.values()), named, strict=True)]
    text += f" The median distance above the true front is {listed(each)}"
    as_close = named.get(subject, np.inf) <= named.get(own.rival or "", -np.inf)
    if as_close and own.gap > own.rival_gap:
        return f"{text}, so {label(subject)} loses on coverage, not on accuracy."
    return f"{text}."


def _shown_fronts(
    runs: Sequence[LabelledRun], evaluations: int
) -> tuple[dict[str, ShownFront], pd.DataFrame, list[str]]:
    """The runs' points and scores at their last checkpoint up to `evaluations`, and notes."""
    shown, scores, notes = {}, {}, []
    for algorithm, seed, record, name, _ in runs:
        counts = record.column("trace", "evaluations")
        row = max(int(np.searchsorted(counts, evaluations, side="right")) - 1, 0)
        at = int(counts[row])
        if at != evaluations:
            notes.append(f"{label(algorithm)} is shown at {counted(at, 'evaluation')}.")
        if not record.has_front(at):
            notes.append(f"The points of {label(algorithm)} at this checkpoint were not kept.")
            continue
        run = f"run {name}" if name else f"seed {seed}"
        shown[algorithm] = ShownFront(run if record.stochastic else "", *record.front(at))
        scores[algorithm] = {column: record.column("trace", column)[row] for column in _SCORES}
    return shown, pd.DataFrame.from_dict(scores, orient="index"), notes


def solutions(
    results: Results,
    runs: Sequence[LabelledRun],
    evaluations: int,
    which: str | int,
    apart: bool = True,
    prefix: str = "",
) -> list[Block]:
    """The finding, the charts, and any notes."""
    shown, scores, notes = _shown_fronts(runs, evaluations)
    if not shown:
        return [Text(note, "aside") for note in notes]
    known = results.study.experiment.benchmark()
    title = f"{run_title(which)} after {counted(evaluations, 'evaluation')}"

    def chart(
        name: str, title: str, draw: Callable[..., Drawing], sets: Mapping[str, ShownFront]
    ) -> Chart:
        named = [f"{front.run} of {label(owner)}" for owner, front in sets.items() if front.run]
        reading = f"{_READING} Shown: {listed(named)}." if named and which in PICKS else _READING
        drawing = partial(draw, sets, known.front, results.runs)
        return Chart(prefix + name, title, reading, drawing, results)

    heights = {}
    if results.study.objectives == 2:
        heights = {algorithm: _heights(front.f, known) for algorithm, front in shown.items()}
        above = Chart(
            f"{prefix}heights",
            "Distance above the true front",
            "The same solutions, each with its distance in f2 from the true front. Lower is "
            "better, and a distance below 1e-9 counts as zero.",
            partial(heights_chart, shown, heights, results.runs),
            results,
        )
        charts = [chart("fronts", title, panels_chart if apart else fronts_chart, shown), above]
    elif apart:
        charts = [
            chart(f"fronts-{i + 1}", f"{label(name)}: {title.lower()}", fronts_chart, {name: one})
            for i, (name, one) in enumerate(shown.items())
        ]
    else:
        charts = [chart("fronts", title, fronts_chart, shown)]
    finding = captions.finding(_finding(scores, heights, which), results)
    return [finding, Grid(tuple(charts)), *(Text(note, "aside") for note in notes)]


def final_fronts(results: Results) -> dict[str, list[Array]]:
    """Of the algorithms whose runs all kept theirs."""
    return {
        algorithm: [
            run.record.front(run.record.last_checkpoint)[0]
            for run in (runs if runs[0].record.stochastic else runs[:1])
        ]
        for algorithm, runs in results.runs.items()
        if all(run.record.has_front(run.record.last_checkpoint) for run in runs)
    }


def pair(
    results: Results, algorithms: Sequence[str], one: str = "auto", other: str = "auto"
) -> tuple[str, str]:
    """Two of `algorithms`: those asked for, or else the subject and its best rival."""
    one = one if one in algorithms else subject_among(algorithms)
    if other in algorithms and other != one:
        return one, other
    gaps = final_medians(results.traces)["hypervolume_gap"]
    return one, str(standing(gaps[list(algorithms)], one).rival)


def _difference(
    results: Results, fronts: Mapping[str, list[Array]], one: str, other: str
) -> Drawing:
    known = results.study.experiment.benchmark()
    f1 = np.linspace(known.front[0][0, 0], known.front[-1][-1, 0], _GRID[0] + 1)[1:]
    points = np.concatenate([*fronts[one], *fronts[other]])
    top = max(2 * _heights(points, known).max(initial=0), 1.0)
    heights = np.geomspace(1e-5, top, _GRID[1])
    f2 = known.level(f1) + heights[:, None]
    shares = attained_shares(fronts[one], f1, f2) - attained_shares(fronts[other], f1, f2)
    return difference_chart(one, other, f1, heights, shares, results.runs)


def attainment(results: Results, one: str, other: str) -> list[Block]:
    if results.study.objectives != 2:
        return [Text("Attainment is drawn for two objectives only.", "aside")]
    fronts, charts = final_fronts(results), []

    def surfaces() -> Drawing:
        corners = {name: attainment_surfaces(sets) for name, sets in fronts.items()}
        return attainment_chart(corners, results.study.experiment.benchmark().front, results.runs)

    if len(fronts) > 1:
        one, other = pair(results, list(fronts), one, other)
        title = f"Attainment difference: {label(one)} against {label(other)}"
        reading = (
            "A run attains a point if one of its final solutions is at least as good in both "
            "objectives. The colour shows which algorithm's runs attain each point more often. "
            "Full colour means all runs of one and no run of the other."
        )
        draw = partial(_difference, results, fronts, one, other)
        charts.append(Chart("attainment-difference", title, reading, draw, results))
    if fronts:
        reading = (
            "Points above and to the right of a line are attained by at least one run (dotted), "
            "by half of the runs (solid) or by every run (dashed). Surfaces near the true front "
            "coincide at this scale."
        )
        title = "Attainment surfaces of the final sets"
        charts.append(Chart("attainment", title, reading, surfaces, results))
    blocks: list[Block] = [Grid(tuple(charts))]
    if lacking := [label(name) for name in results.runs if name not in fronts]:
        blocks.append(Text(f"The final points of {listed(lacking)} were not kept.", "aside"))
    return blocks


def seeds(results: Results) -> range:
    experiment = results.study.experiment
    count = max(experiment.runs, *map(len, results.runs.values()))
    return range(experiment.seed, experiment.seed + count)


def selection(
    results: Results, which: str | int, at: str | int
) -> tuple[str | int, int, list[str]]:
    """The run and the checkpoint to show, with a warning for each that is not the one asked for."""
    warnings = []
    if which not in PICKS and which not in seeds(results):
        warnings.append(f"Seed {which} is not among these runs, so the median run is shown.")
        which = "median"
    counts = checkpoints(results.study.experiment.budget)
    evaluations = max((c for c in counts if at == "end" or c <= int(at)), default=counts[0])
    if at not in ("end", evaluations):
        warnings.append(f"These runs have no checkpoint at {at:,}, so {evaluations:,} is shown.")
    return which, evaluations, warnings


def lacking_final_fronts(results: Results) -> list[RunSpec]:
    every_run = [run for own in results.runs.values() for run in own]
    return lacking_fronts(results, every_run, results.study.experiment.budget)


def report(results: Results, options: Mapping[str, Any]) -> list[Block]:
    """The Fronts page under its URL options, any of which may be missing.

    It holds the points that the page computed again, since those are in the cache.
    """
    which, evaluations, warnings = selection(
        results, options.get("show", "median"), options.get("at", "end")
    )
    lacking = lacking_fronts(results, chosen_runs(results, which), evaluations)
    results = stored_runs.with_cached_points(results, lacking + lacking_final_fronts(results))
    runs = chosen_runs(results, which)
    return [
        *(Text(warning, "warning") for warning in warnings),
        *solutions(results, runs, evaluations, which, options.get("apart", True)),
        *attainment(results, options.get("one", "auto"), options.get("other", "auto")),
    ]
