"""Convergence curves, statistics and evaluations to a target."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from h2ma._util.errors import InputError
from h2ma._util.parameters import flag
from h2ma._util.wording import listed, number, place, quoted, times
from h2ma.algorithms.registry import ALGORITHMS, SUBJECT
from h2ma.analysis import standings, statistics, targets
from h2ma.analysis.percentiles import final_rows, percentile_table
from h2ma.analysis.standings import Standing
from h2ma.analysis.walkthrough import spending_by_move
from h2ma.content import captions, cautions, results_table, rounding, stored_runs
from h2ma.content.blocks import Block, Chart, Grid, Heading, Table, Text
from h2ma.experiments.checkpoints import interval
from h2ma.experiments.record import EQUAL_SET_SIZE
from h2ma.experiments.results import Results, chosen_problem
from h2ma.experiments.study import comparison
from h2ma.figures import style
from h2ma.figures.convergence import (
    TITLES,
    box_chart,
    percentile_chart,
    percentile_panels,
    success_chart,
)
from h2ma.figures.log_scale import LogScale
from h2ma.figures.style import Drawing
from h2ma.figures.walkthrough import spending_chart
from h2ma.testbed.registry import PROBLEMS

_MEANINGS = {
    "hypervolume_gap": "Lower is better.",
    "gap_of_best_100": "Each set is cut to the 100 solutions with the largest joint hypervolume. "
    "Lower is better.",
    "hypervolume": "Higher is better.",
    "p_distance": "It is 0 on the true front, so lower is better.",
    "igd_plus": "IGD+ is the mean distance from the true front to the solutions. Lower is better.",
    "points": "The set size is the number of solutions that the algorithm returns.",
}
_BANDS = "Lines are medians, dark bands are interquartile ranges, and pale bands span all the runs."
_INNER_BANDS = "Lines are medians, and bands interquartile ranges."
_WIN, _LOSS = "#1E9E5A", "#E5484D"  # both read on light and on dark
_LADDER = (
    f"target gaps from {number(targets.LADDER[0])} down to {number(targets.LADDER[-1])}, five per "
    "decade, without those that an empty set would reach"
)


def band_chart(
    results: Results,
    indicator: str,
    name: str,
    title: str = "",
    scale: LogScale | None = None,
    axis: str = "linear",
) -> Chart:
    """One chart for one problem, and a panel for each of several."""
    several, looks = len(results.study.problems) > 1, style.looks(results.by_cell)
    badges = _badges(results, indicator) if several else {}

    def one_chart() -> Drawing:
        table = percentile_table(results.traces, indicator)
        reference = captions.reference_text(results.study.experiment)
        return percentile_chart(table, indicator, reference, looks, scale, axis)

    def panels() -> Drawing:
        by_problem = dict(list(results.traces.dropna(subset=indicator).groupby("problem")))
        tables = {
            PROBLEMS[problem].label: percentile_table(by_problem[problem], indicator)
            for problem in results.problems
            if problem in by_problem
        }
        return percentile_panels(tables, indicator, looks, axis, badges)

    reading = [_MEANINGS[indicator], _INNER_BANDS if several else _BANDS]
    if badges:
        subject = captions.named(results.subject)
        reading.append(f"Factors compare {subject} with its best rival at the end.")
    reading.append(captions.jacobian_note(results))
    draw = panels if several else one_chart
    return Chart(name, title or TITLES[indicator], " ".join(reading).strip(), draw, results)


def _median_gaps(results: Results, gap: str) -> pd.Series:
    """At the end, by problem and label."""
    return final_rows(results.traces).groupby(["problem", "label"], sort=False)[gap].median()


def final_standings(results: Results, gap: str = "hypervolume_gap") -> dict[str, Standing]:
    """The subject's, on each problem where it has runs."""
    medians = _median_gaps(results, gap)
    return {
        problem: standings.standing(medians[problem], results.subject)
        for problem in results.problems
        if (problem, results.subject) in medians
    }


def _badges(results: Results, indicator: str) -> dict[str, tuple[str, str]]:
    """None beside a pin of the subject's algorithm, where they could be about either."""
    algorithms = [cell.algorithm for cell in results.series.values()]
    has_pins = algorithms.count(results.series[results.subject].algorithm) > 1
    if has_pins or indicator not in ("hypervolume_gap", "gap_of_best_100"):
        return {}
    badges = {}
    for problem, own in final_standings(results, indicator).items():
        if own.rival and min(own.gap, own.rival_gap) > 0:
            factor = times(max(own.ratio, 1 / own.ratio))
            badge = (f"{factor}× smaller", _WIN) if own.leads else (f"{factor}× larger", _LOSS)
            badges[PROBLEMS[problem].label] = ("level", style.GREY) if factor == "1" else badge
    return badges


def unavailable(results: Results) -> dict[str, str]:
    """The indicators that some runs lack, each with the reason."""
    solved = results.traces[results.traces["points"] > 0]
    needs = {
        "p_distance": "P-distance needs the decision variables",
        "gap_of_best_100": "The gap of the best 100 solutions needs each checkpoint's points",
    }
    reasons = {}
    for name, need in needs.items():
        lacking = solved.loc[solved[name].isna(), "label"].unique()
        if len(lacking):
            reasons[name] = f"{need}, which are unknown for {listed(lacking)}."
    without = [cell.problem for cell in results.study.cells if not cell.spec.benchmark().p_distance]
    if "p_distance" in reasons and without:
        problem = PROBLEMS[without[0]].label
        reasons["p_distance"] = (
            f"P-distance needs a distance function g(x), and {problem} has none."
        )
    if "gap_of_best_100" in reasons and results.study.objectives != 2:
        reasons["gap_of_best_100"] = "The best 100 solutions are selected for two objectives only."
    return reasons


def _led_with_literal_anchors(results: Results, curves: pd.DataFrame, gap: str) -> int | None:
    """The checkpoints that H2MA leads without our refinement; None if its runs are not stored."""
    cell = results.series[results.subject]
    if cell.algorithm != SUBJECT or cell.pinned:
        return None
    alone = comparison(results.study.experiment.changed(algorithms=SUBJECT, pin=()))
    literal = stored_runs.with_literal_anchors(results, alone)
    if literal.missing:
        return None
    own = standings.median_curves(literal.traces, gap, curves.index[0]).iloc[:, 0]
    return standings.checkpoints_led(curves.assign(**{cell.label: own}), cell.label)


def on_the_way(results: Results, quality: str = "hypervolume_gap") -> list[Block]:
    """For one problem: how often the subject leads, and the set sizes behind its gap."""
    subject, gap = results.subject, _gap_of(quality)
    if len(results.study.problems) > 1 or len(results.series) < 2 or cautions.why_unranked(results):
        return []
    curves = standings.median_curves(results.traces, gap, interval(results.study.experiment.budget))
    sentences = []
    if len(curves) > 1:
        led = standings.checkpoints_led(curves, subject)
        text = f"From evaluation {curves.index[0]:,} on, {subject} leads at {led} of {len(curves)}"
        literal = _led_with_literal_anchors(results, curves, gap)
        aside = f" ({literal} without our refinement of its anchors)"
        sentences.append(f"{text} checkpoints{'' if literal in (None, led) else aside}.")
    if gap != "gap_of_best_100":
        medians = standings.final_medians(results.traces)
        sentences.append(captions.set_sizes(medians, subject, f"At the end {subject}"))
    return [Text(" ".join(sentences), "aside")] if sentences else []


def _gap_of(quality: str) -> str:
    return quality if quality == "gap_of_best_100" else "hypervolume_gap"


def _on_one_problem(subject: str, own: Standing) -> str:
    if not own.rival:
        return f"{captions.named(subject)} ends with a median gap of {number(own.gap)}."
    rank = place(own.rank, own.among)
    rank = f"joint {rank}" if own.gap == own.rival_gap else rank
    return (
        f"{captions.named(subject)} ends {rank} of {own.among}, with a median gap "
        f"{captions.factor(own)}."
    )


def _on_several_problems(results: Results, gap: str) -> str:
    """The series that ends first most often, and where it does not."""
    medians = _median_gaps(results, gap)
    firsts: dict[str, list[str]] = {results.subject: []}
    contested = [problem for problem in results.problems if len(medians[problem]) > 1]
    for problem in contested:
        if standings.standing(medians[problem], best := medians[problem].idxmin()).leads:
            firsts.setdefault(best, []).append(problem)
    leader = max(firsts, key=lambda label: len(firsts[label]))
    won, name = firsts[leader], captions.named(leader)
    if not contested:
        return "Each problem has only one series, so nothing is ranked."
    if not won:
        return "No series ends ahead of all the others on any problem."
    if won == contested:
        where = f"all {len(won)} problems" if len(won) > 2 else captions.problems_text(won)
        return f"{name} ends first on {where}."
    others = captions.problems_text(problem for problem in contested if problem not in won)
    return f"{name} ends first on {captions.problems_text(won)}, but not on {others}."


def outcome(results: Results, quality: str = "hypervolume_gap") -> Text:
    gap = _gap_of(quality)
    if reason := cautions.why_unranked(results):
        return Text(reason, "warning")
    if len(results.study.problems) > 1:
        text = _on_several_problems(results, gap)
    else:
        (own,) = final_standings(results, gap).values()
        text = _on_one_problem(results.subject, own)
        text += " Rounding can change these numbers." if rounding.notes(results) else ""
    if gap == "gap_of_best_100":
        text = f"With at most {EQUAL_SET_SIZE} solutions each, {text}"
    if cautions.by_label(results):
        text += " See the warning about the imported results."
    return captions.finding(text, results)


def curves(
    results: Results, quality: str, distance: str, prefix: str = "", axis: str = "linear"
) -> list[Block]:
    """Side by side for one problem. For several, each is a row of panels."""
    names = [name for name in (quality, distance) if results.traces[name].notna().any()]
    suffix = "-log" if axis == "log" else ""
    charts = tuple(band_chart(results, n, prefix + flag(n) + suffix, axis=axis) for n in names)
    return list(charts) if len(results.study.problems) > 1 else [Grid(charts)]


def _boxes(results: Results, indicator: str) -> Drawing:
    finals = final_rows(results.traces).dropna(subset=indicator).groupby("label", sort=False)
    samples = {str(name): statistics.Sample.of(rows, indicator).values for name, rows in finals}
    reference = captions.reference_text(results.study.experiment)
    return box_chart(samples, indicator, reference, style.looks(results.by_cell))


def final_values(results: Results, quality: str, distance: str) -> Grid:
    reading = (
        "Each point is one run, and a deterministic algorithm has one. The box is the "
        "interquartile range, its bar the median, and the whiskers span all runs."
    )
    finals, charts = final_rows(results.traces), []
    for name in (quality, distance):
        if np.isfinite(finals[name]).any():
            title, draw = f"{TITLES[name]} at the end of each run", partial(_boxes, results, name)
            charts.append(Chart(f"final-{flag(name)}", title, reading, draw, results))
    return Grid(tuple(charts))


def to_target(results: Results, target: float | str, axis: str) -> list[Block]:
    """`target` is a gap, or "auto"."""
    traces, looks = results.traces, style.looks(results.by_cell)
    gap = targets.suggested_target(traces) if target == "auto" else float(target)
    one_target = Chart(
        f"success-rate-{gap:g}",
        f"Runs that reach a gap of {number(gap)}",
        "The share of runs that have reached this target by each checkpoint. Earlier and higher "
        "is better.",
        lambda: success_chart(targets.success_curves(traces, gap), "runs", axis, looks),
        results,
    )
    all_targets = Chart(
        "targets-reached",
        "Targets reached",
        f"The share of (run, target) pairs reached by each checkpoint, over {_LADDER}. Higher is "
        "better.",
        lambda: success_chart(targets.reached_shares(traces), "targets", axis, looks),
        results,
    )
    caption = (
        "Evaluations are counted up to the first checkpoint that meets the target. The expected "
        "running time is the evaluations of all runs, failed ones included, divided by the number "
        "of successful runs."
    )
    rows = cautions.beside(targets.target_table(traces, gap), "Series", results)
    blocks: list[Block] = [
        Grid((one_target, all_targets)),
        Table(
            f"to-target-{gap:g}",
            "Evaluations needed to reach the target",
            rows,
            caption,
            source=results,
        ),
    ]
    if gap > targets.empty_set_gaps(traces).min():
        blocks.insert(0, Text(f"Even an empty set reaches a gap of {number(gap)}.", "warning"))
    return blocks


def spending(results: Results) -> list[Block]:
    """Where the evaluations went, for each algorithm that shares them among moves."""
    return [
        Chart(
            f"spending-{position}",
            f"Where the evaluations went: {cell.label}",
            "Each bar is the evaluations spent on one kind of move, as a mean over the runs.",
            partial(
                spending_chart, spending_by_move(results.records_of(cell), moves), cell.algorithm
            ),
            results,
        )
        for position, cell in enumerate(results.cells(), 1)
        if (moves := ALGORITHMS[cell.algorithm].moves)
    ]


def table_options(
    results: Results, options: Mapping[str, Any]
) -> tuple[str, str, int | str, list[Block]]:
    """The reference series, indicator and checkpoint, with a warning for each that must differ."""
    at, warnings = options.get("at", results_table.END), []
    try:
        against = results_table.reference_series(results, options.get("against", "auto"))
    except InputError:
        against = results_table.reference_series(results)
        warnings.append(f"No series is called {quoted(options['against'])}, so {against} is used.")
    if at not in (results_table.END, *results_table.counts_offered(results)):
        warnings.append(f"These runs have no checkpoint at {at:,}, so the table shows their end.")
        at = results_table.END
    indicator = options.get("indicator", "hypervolume_gap")
    return against, indicator, at, [Text(warning, "warning") for warning in warnings]


def report(results: Results, options: Mapping[str, Any]) -> list[Block]:
    """The Convergence page under its URL options, any of which may be missing."""
    quality = options.get("quality", "hypervolume_gap")
    distance, axis = options.get("distance", "p_distance"), options.get("axis", "linear")
    reasons, notes = unavailable(results), []
    if distance in reasons:
        notes.append(Text(f"{reasons[distance]} IGD+ is shown instead.", "aside"))
        distance = "igd_plus"
    if quality in reasons:
        notes.append(Text(f"{reasons[quality]} The gap is shown instead.", "aside"))
        quality = "hypervolume_gap"
    against, indicator, at, warnings = table_options(results, options)
    charts, one = curves(results, quality, distance, axis=axis), results
    if len(results.study.problems) > 1:
        one = results.on(chosen_problem(results.problems, options.get("on", "auto")))
    return [
        outcome(results, quality),
        *charts[:1],
        *rounding.notes(results),
        *warnings,
        *results_table.tables(results, against, indicator, at),
        *charts[1:],
        *notes,
        *on_the_way(results, quality),
        *captions.run_notes(results),
        Heading(f"Run by run on {captions.problems_text(one.problems)}", minor=True),
        final_values(one, quality, distance),
        *to_target(one, options.get("target", "auto"), axis),
        *spending(one),
    ]
