"""The results table as papers print it, and the statistics behind it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from h2ma._util.errors import InputError
from h2ma._util.parameters import simplified
from h2ma._util.wording import counted, either, listed, number, scientific
from h2ma.algorithms.registry import STAND_IN_MARK, SUBJECT
from h2ma.analysis.results_table import WORSE, ResultsTable, find_label, results_table
from h2ma.analysis.statistics import SIGNIFICANCE
from h2ma.content import captions, cautions
from h2ma.content.blocks import Table
from h2ma.experiments.checkpoints import checkpoints
from h2ma.experiments.results import IMPORTED_SUFFIX, Results
from h2ma.testbed.registry import PROBLEMS

INDICATORS = {"hypervolume_gap": "Gap", "hypervolume": "Hypervolume", "igd_plus": "IGD+"}
_ALSO_KNOWN_AS = {"gap": "hypervolume_gap", "hv": "hypervolume", "igd+": "igd_plus"}
AUTO, END = "auto", "end"
CSV_COLUMNS = ["problem", "label", "median", "iqr", "p", "mark", "runs", "evaluations"]
_OTHER_COST = "†"


def indicator_named(name: str) -> str:
    """Its key in `INDICATORS`, if `name` is another word for one."""
    return _ALSO_KNOWN_AS.get(simplified(name), name)


def reference_series(results: Results, given: str = AUTO) -> str:
    """The label to test against: the one `given`, or else H2MA's, or else the first.

    A series that ends at another count than the budget comes last, as no test could use it.
    """
    budget, cells = results.study.experiment.budget, results.by_cell
    elsewhere = {c.label for c, runs in cells.items() if runs[0].record.last_checkpoint != budget}
    labels = sorted(results.series, key=elsewhere.__contains__)
    return reference_among({label: results.series[label].algorithm for label in labels}, given)


def reference_among(algorithms: Mapping[str, str], given: str = AUTO) -> str:
    """`algorithms` has each label's name in the registry, which is empty if it has none."""
    labels = list(algorithms)
    if given == AUTO:
        return next((label for label in labels if algorithms[label] == SUBJECT), labels[0])
    aliases = {
        label.removesuffix(IMPORTED_SUFFIX).replace(STAND_IN_MARK, ""): label for label in labels
    }
    aliases |= {algorithms[label]: label for label in reversed(labels) if algorithms[label]}
    return find_label(given, labels, aliases)


def counts_offered(results: Results) -> list[int]:
    """The checkpoints at which the table can be made."""
    ends = {runs[0].record.last_checkpoint for runs in results.by_cell.values()}
    first = results.traces["evaluations"].min()
    return sorted(n for n in {*checkpoints(results.study.experiment.budget), *ends} if n >= first)


def check_checkpoint(at: int | str | None, offered: Sequence[int]) -> None:
    if at not in (None, END, *offered):
        raise InputError(
            f"at must be one of the checkpoints {either(map(str, offered))}, not {at}."
        )


def computed(
    results: Results, against: str = AUTO, indicator: str = "hypervolume_gap", at: int | str = END
) -> ResultsTable:
    check_checkpoint(at, counts_offered(results))
    reference, checkpoint = reference_series(results, against), None if at == END else int(at)
    table = results_table(results.traces, reference, indicator, checkpoint, results.study.problems)
    return replace(table, labels=list(results.series))


def tables(
    results: Results,
    against: str = AUTO,
    indicator: str = "hypervolume_gap",
    at: int | str = END,
    prefix: str = "",
) -> tuple[Table, Table]:
    """The results table, and the folded one with its details."""
    table = computed(results, against, indicator, at)
    titles = {problem: PROBLEMS[problem].label for problem in table.problems}
    main = printed(table, titles)
    notes = [cautions.why_unranked(results), captions.jacobian_note(results)]
    notes += cautions.about_imports(results)
    main = replace(
        main,
        name=prefix + main.name,
        caption=" ".join(filter(None, [main.caption, *notes])),
        export=cautions.beside(table.rows[CSV_COLUMNS], "label", results, "warning"),
        source=results,
    )
    return main, _details(results, table, titles, f"{prefix}details-of-{main.name}")


def printed(table: ResultsTable, titles: Mapping[str, str]) -> Table:
    """`titles` has each problem's name for display."""
    entries = {(e["problem"], e["label"]): e for e in table.rows.to_dict("records")}
    rows, bold = [], set()
    for row, problem in enumerate(table.problems):
        found = [entries.get((problem, label)) for label in table.labels]
        rows.append([titles[problem], *(_entry(e, table.indicator) if e else "" for e in found)])
        bold |= {(row, column) for column, e in enumerate(found, 1) if e and e["best"]}
    footer = list(_footer(table))
    when = "at the end" if table.at is None else f"after {counted(table.at, 'evaluation')}"
    words = [INDICATORS[table.indicator], f"at-{table.at or END}", "against", table.against]
    return Table(
        "-".join(["results", *words]).lower().replace("+", "-plus"),
        f"{INDICATORS[table.indicator]} {when}, against {table.against}",
        pd.DataFrame([*rows, *footer], columns=["Problem", *table.labels]),
        " ".join(_caption(table)),
        export=table.rows[CSV_COLUMNS],
        bold=frozenset(bold),
        footer=len(footer),
    )


def _entry(entry: Mapping[Any, Any], indicator: str) -> str:
    median = entry["median"]
    if not np.isfinite(median):
        parts = ["no solution"]
    else:
        parts = [f"{median:.8g}" if indicator == "hypervolume" else scientific(median)]
        if entry["runs"] > 1 and np.isfinite(entry["iqr"]):
            parts.append(f"({scientific(entry['iqr'], 2)})")
    parts.append(entry["mark"].replace(WORSE, "−") if entry["equal_cost"] else _OTHER_COST)
    return " ".join(parts).strip()


def _footer(table: ResultsTable) -> Iterator[list[str]]:
    if len(table.labels) < 2:
        return
    counts = (table.marks(label) for label in table.labels)
    yield ["+ / = / −", *(" / ".join(map(str, own)) if any(own) else "" for own in counts)]
    if len(table.ranks):
        yield ["Mean rank", *(f"{rank:.2f}" for rank in table.ranks.mean())]


def _caption(table: ResultsTable) -> Iterator[str]:
    rows = table.rows
    yield "Median (interquartile range), with the best in bold."
    if len(table.labels) < 2:
        return
    against = captions.named(table.against)
    yield f"Against {against}, + is better, = is no significant difference, and − is worse."
    yield (
        "The tests are the two-sided Mann-Whitney test, and the sign test where one side is a "
        f"deterministic run, which counts once. They are at the {SIGNIFICANCE:.0%} level, with "
        "Holm's correction within each problem. Two deterministic runs are not tested."
    )
    if (p_value := table.friedman) is not None:
        yield f"Friedman's test of the mean ranks gives p = {number(p_value)}."
    if len(table.ranks) < len(table.problems):
        yield f"Ranks use only complete rows: {len(table.ranks)} of {len(table.problems)}."
    if (needed := rows["runs_needed"].max()) > 0:
        yield f"Some tests have too few runs to find any difference; they need {needed:.0f}."
    other = rows[~rows["equal_cost"].astype(bool)].drop_duplicates(["label", "evaluations"])
    if len(other):
        spent = (f"{e.label} after {e.evaluations:,}" for e in other.itertuples())
        yield (
            f"{_OTHER_COST} marks another number of evaluations ({listed(spent)}), which is not "
            "tested or ranked. Compare at a checkpoint that all series have."
        )


def _details(results: Results, table: ResultsTable, titles: Mapping[str, str], name: str) -> Table:
    medians = ["hypervolume", "p_distance", "igd_plus", "points"]
    groups = results.traces.groupby(["problem", "label", "evaluations"])[medians]
    rows = table.rows.join(groups.median(), on=["problem", "label", "evaluations"])
    headings = {
        "problem": "Problem",
        "label": "Series",
        "runs": "Distinct runs",
        "evaluations": "Evaluations",
        "median": "Median",
        "median_low": "95% from",
        "median_high": "95% to",
        "min": "Lowest",
        "max": "Highest",
        "hypervolume": "Hypervolume",
        "p_distance": "P-distance",
        "igd_plus": "IGD+",
        "points": "Points",
        "test": "Test",
        "p": "p (Holm)",
        "a12": "A12",
    }
    rows = rows.assign(problem=rows["problem"].map(titles))[list(headings)].rename(columns=headings)
    caption = (
        f"The columns from Median to Highest are about the table's indicator "
        f"({INDICATORS[table.indicator]}), and the next four are medians over the runs. The 95% "
        "interval of the median is the exact one from order statistics, which needs six runs. A12 "
        f"is the probability that a run of the series beats a run of {table.against}."
    )
    rows = cautions.beside(rows, "Series", results)
    title = "Confidence intervals, set sizes and p-values"
    return Table(name, title, rows, caption, folded=True, keys=2, source=results)
