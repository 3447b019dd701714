"""The reviewer's questions, the most damaging answer first."""

from functools import partial

import pandas as pd

from h2ma._util.wording import place, sentence
from h2ma.content import captions
from h2ma.content.blocks import Block, Chart, Table
from h2ma.experiments.results import Results
from h2ma.figures import style
from h2ma.figures.comparisons import before_and_after_chart
from h2ma.paper import fairness
from h2ma.paper.choices import FAIRNESS_CHECKS
from h2ma.testbed.registry import PROBLEMS

TITLE = "Does the paper's set-up favour H2MA?"
PURPOSE = (
    "The paper's set-up may favour H2MA in three ways: it returns more points than the baselines, "
    "their operators are untuned, and it starts at the centre of the box. The checks test "
    "these, and the one that harms H2MA most comes first."
)
_RANKING = "Algorithms are ranked by their median final gap."
_READING = (
    "Each line runs from an algorithm's median gap before the change to its gap after. Lower is "
    "better, so two algorithms swap ranks where their lines cross."
)


def what_changes(table: pd.DataFrame, phrase: str) -> str:
    """The largest effect on H2MA. `table` is one of `fairness.before_and_after`."""
    if table["before"].equals(table["after"]):
        return sentence(f"{phrase}, the results are as before, so this check shows nothing here")
    shifts = fairness.shifts(table)
    moved = [shift for shift in shifts if shift.before.rank != shift.after.rank]
    if not moved:
        return sentence(f"{phrase}, H2MA keeps its rank on every problem")
    problem, before, after = moved[0]
    places = f"from {place(before.rank, before.among)} to {place(after.rank, after.among)}"
    others = captions.problems_text(shift.problem for shift in moved[1:]) if moved[1:] else ""
    text = sentence(f"{phrase}, H2MA goes {places} on {PROBLEMS[problem].label}")
    return f"{text} Its rank changes on {others} too." if others else text


def _ranking(table: pd.DataFrame) -> pd.DataFrame:
    rows = fairness.ranking_table(table)
    shifts = {PROBLEMS[shift.problem].label: shift for shift in fairness.shifts(table)}
    for stage in ("before", "after"):
        standings = (getattr(shifts[problem], stage) for problem in rows["Problem"])
        rows[f"H2MA's gap {stage}"] = [captions.gap_and_margin(one) for one in standings]
    return rows


def questions(results: Results) -> list[Block]:
    """For each check its sentence, chart and table."""
    tables = {
        choice: fairness.before_and_after(choice, results.traces, results.totals)
        for choice in FAIRNESS_CHECKS
    }
    blocks: list[Block] = []
    for choice in sorted(tables, key=lambda c: fairness.shifts(tables[c])[0].harm, reverse=True):
        table, title = tables[choice], f"The ranking {choice.phrase}"
        draw = partial(before_and_after_chart, table, style.looks(results.by_cell))
        blocks += [
            captions.finding(what_changes(table, choice.phrase), results),
            Chart(choice.slug, choice.title, f"{choice.meaning} {_READING}", draw, results),
            Table(choice.slug, title, _ranking(table), _RANKING, source=results),
        ]
    return blocks
