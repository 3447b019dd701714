"""All the runs of one problem together: attainment surfaces, and their difference."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from h2ma._util.arrays import Array
from h2ma.analysis.attainment import attained_shares, attainment_surfaces
from h2ma.analysis.standings import final_medians, standing
from h2ma.content import shown_runs
from h2ma.content.blocks import Block, Chart, Grid, Text
from h2ma.content.shown_runs import Shown
from h2ma.experiments.results import Results
from h2ma.figures import style
from h2ma.figures.fronts import attainment_chart, difference_chart
from h2ma.figures.style import Drawing

_GRID = 240, 60
_DIFFERENCE = (
    "A run attains a point if one of its final solutions is at least as good in both objectives. "
    "The colour shows which series' runs attain each point more often. Full colour means all runs "
    "of one and no run of the other."
)
_SURFACES = (
    "Points above and to the right of a line are attained by at least one run (dotted), by half of "
    "them (solid) or by every run (dashed). Surfaces near the true front coincide at this scale."
)


def every_run(results: Results, shown: Shown) -> Shown:
    """With the records in `shown`, so that a run that is in both has only one."""
    every = shown_runs.choose(results, shown_runs.ALL, results.study.experiment.budget)
    runs = every.with_reruns(shown.reruns).runs
    return replace(every, stored=runs, runs=runs)  # the view has said already how those differ


def final_fronts(every: Shown) -> dict[str, list[Array]]:
    """Of the series whose runs all have theirs."""
    fronts: dict[str, list[Array]] = {}
    lacking = {run.label for run in every.lacking}
    for run in (run for run in every.runs if run.label not in lacking):
        fronts.setdefault(run.label, []).append(run.record.front(every.checkpoint(run))[0])
    return fronts


def pair(
    results: Results, labels: Sequence[str], one: str = "auto", other: str = "auto"
) -> tuple[str, str]:
    """Two of `labels`: those asked for, by label or algorithm, or the subject and its rival."""
    names = {results.series[label].algorithm: label for label in reversed(labels)}
    names |= {label: label for label in labels}
    one = names.get(one) or names.get(results.subject, labels[0])
    if names.get(other, one) != one:
        return one, names[other]
    gaps = final_medians(results.traces)["hypervolume_gap"]
    return one, str(standing(gaps[list(labels)], one).rival)


def _difference(
    results: Results, fronts: Mapping[str, list[Array]], one: str, other: str
) -> Drawing:
    known = results.study.experiment.benchmark()
    f1 = np.linspace(known.front[0][0, 0], known.front[-1][-1, 0], _GRID[0] + 1)[1:]
    points = np.concatenate([*fronts[one], *fronts[other]])
    top = max(2 * (points[:, 1] - known.level(points[:, 0])).max(initial=0), 1.0)
    heights = np.geomspace(1e-5, top, _GRID[1])
    f2 = known.level(f1) + heights[:, None]
    shares = attained_shares(fronts[one], f1, f2) - attained_shares(fronts[other], f1, f2)
    return difference_chart(one, other, f1, heights, shares, style.looks(results.by_cell))


def _surfaces(results: Results, fronts: Mapping[str, list[Array]]) -> Drawing:
    corners = {label: attainment_surfaces(sets) for label, sets in fronts.items()}
    true_front = results.study.experiment.benchmark().front
    return attainment_chart(corners, true_front, style.looks(results.by_cell))


def blocks(results: Results, every: Shown, one: str, other: str) -> list[Block]:
    if results.study.objectives != 2:
        return [Text("Attainment is drawn for two objectives only.", "aside")]
    fronts, charts = final_fronts(every), []
    if len(fronts) > 1:
        one, other = pair(results, list(fronts), one, other)
        title = f"Attainment difference: {one} against {other}"
        draw = partial(_difference, results, fronts, one, other)
        charts.append(Chart("attainment-difference", title, _DIFFERENCE, draw, results))
    if fronts:
        title, draw = "Attainment surfaces of the final sets", partial(_surfaces, results, fronts)
        charts.append(Chart("attainment", title, _SURFACES, draw, results))
    found: list[Block] = [Grid(tuple(charts)), *shown_runs.rerun_notes(every)]
    if every.lacking:
        text = f"The final points of {shown_runs.labels(every.lacking)} are not stored."
        found.append(Text(text, "aside"))
    return found
