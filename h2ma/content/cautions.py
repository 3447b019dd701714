"""What a reader must know about the data. It goes wherever the data goes."""

from collections.abc import Iterable
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from h2ma._util.wording import counted, exact
from h2ma.algorithms.registry import SUBJECT
from h2ma.content.blocks import Block, Text
from h2ma.experiments.results import LabelledRun, Results
from h2ma.experiments.run_spec import RunSpec
from h2ma.experiments.scoring import scorer_of
from h2ma.importing.scored import ASSUMED_BUDGET, LOWER_BOUND
from h2ma.testbed.registry import PROBLEMS

# A gap below this share of the hypervolume has hardly a correct digit.
_RESOLVED = 1e-13
_KNOWN: WeakKeyDictionary[Results, dict[str, list[str]]] = WeakKeyDictionary()


def by_label(results: Results) -> dict[str, list[str]]:
    """The warnings about each imported series."""
    if results not in _KNOWN:  # every chart and table asks
        _KNOWN[results] = _gathered(results)
    return _KNOWN[results]


def _gathered(results: Results) -> dict[str, list[str]]:
    warnings: dict[str, list[str]] = {}
    for cell, runs in results.by_cell.items() if results.imported else ():
        if not cell.rerunnable:
            warnings[cell.label] = [*warnings.get(cell.label, ()), *_about(runs, cell.spec)]
    return {label: list(dict.fromkeys(own)) for label, own in warnings.items() if own}


def _about(runs: list[LabelledRun], task: RunSpec) -> list[str]:
    """The points are checked again, since a bundle may have been written without warnings."""
    label, scorer = runs[0].label, scorer_of(task)
    warnings = list(dict.fromkeys(warning for run in runs for warning in run.warnings))
    points = (np.unique(run.record.table("fronts")[:, 2:], axis=0) for run in runs)
    beyond = sum(scorer.beyond_front(own).sum() for own in points)
    if beyond and not any("beyond the true front" in text for text in warnings):
        warnings.append(
            f"{label} has {counted(beyond, 'point')} beyond the true front of "
            f"{PROBLEMS[task.problem].label}. Its results may be for another problem, or "
            "its objectives may be normalised."
        )
    spent = max(run.record.last_checkpoint for run in runs)
    if spent != task.budget:
        warnings.append(
            f"{label} ends after {counted(spent, 'evaluation')}, not {task.budget:,}. To "
            f"compare final sets at equal cost, set the budget to {spent:,}."
        )
    return warnings


def caveats(warnings: Iterable[str]) -> list[str]:
    """In two words each, the warnings that qualify a score itself."""
    text = " ".join(warnings)
    return [mark.lower() for mark in (LOWER_BOUND, ASSUMED_BUDGET) if f"{mark}: " in text]


def about_imports(results: Results) -> list[str]:
    return list(dict.fromkeys(text for own in by_label(results).values() for text in own))


def why_unranked(results: Results) -> str:
    """Empty unless the visitor's reference point leaves the runs' hypervolumes without meaning."""
    custom = [cell for cell in results.by_cell if cell.spec.reference]
    for reference in dict.fromkeys(cell.spec.reference for cell in custom):
        cells = [cell for cell in custom if cell.spec.reference == reference]
        finals = [record for cell in cells for record in results.records_of(cell)]
        point = f"The reference point ({', '.join(map(exact, reference or ()))})"
        if any(r.final("points") for r in finals) and not any(
            r.final("hypervolume") for r in finals
        ):
            return f"{point} cannot rank these runs: no solution dominates it. Choose a larger one."
        gaps = [record.final("hypervolume_gap") for record in finals]
        if min(gaps) < _RESOLVED * max(record.final("hypervolume") for record in finals):
            return (
                f"{point} cannot rank these runs: it is so far away that rounding hides the gaps."
            )
    return ""


def blocks(results: Results) -> list[Block]:
    return [Text(text, "warning") for text in (*about_imports(results), *corrections(results))]


def beside(
    rows: pd.DataFrame, column: str, results: Results, title: str = "Warning"
) -> pd.DataFrame:
    """`rows` with a last column of warnings, if there are any. `column` holds the labels.

    Where that is the first column, any caveats follow it, so that they show without scrolling.
    """
    found = by_label(results)
    if not found:
        return rows
    warnings = [found.get(name, []) for name in rows[column]]
    rows = rows.assign(**{title: [" ".join(own) for own in warnings]})
    if column == rows.columns[0] and any(map(caveats, found.values())):
        rows.insert(1, "Caveat", [", ".join(caveats(own)) for own in warnings])
    return rows


def corrections(results: Results) -> list[str]:
    """The numbers that today's h2ma gives differently from the release that stored these runs."""
    changed, unknown = {}, 0
    for spec, record in results.records.items():
        if spec.algorithm == SUBJECT:
            stored, count = (record.column("trace", n) for n in ("between_pieces", "dominated"))
            unknown += bool(np.isnan(count).any())
            if record.migrated and np.nanmax(count, initial=0) > stored.max():
                title = (spec if record.stochastic else spec.any_seed).title
                changed[title] = f"{title} had {stored.max():.0f} and has {np.nanmax(count):.0f}"
    notes = []
    if changed:
        first, *others = changed.values()
        more = f", and so on in {counted(len(others), 'more run')}" if others else ""
        notes.append(
            "Corrected: the count of solutions that the true front dominates. The release that "
            f"stored these runs looked only between the front's pieces. {first}{more}."
        )
    if unknown:
        notes.append(
            "Where these runs kept no points, their count of dominated solutions covers only the "
            "stretches between the front's pieces, and may be too low."
        )
    return notes
