"""Evaluations that numeric and analytic H2MA need for the same hypervolume."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from h2ma._util.arrays import Array
from h2ma.experiments.cell import Cell
from h2ma.experiments.record import Record, columns
from h2ma.experiments.results import Results

GRADIENT_MODES = ("numeric", "analytic")
LEVELS = 10


class Curve(NamedTuple):
    """A run's evaluations and hypervolume after every step."""

    evaluations: Array
    hypervolume: Array

    @classmethod
    def of(cls, record: Record) -> "Curve":
        steps = dict(zip(columns("steps", record.objectives), record.table("steps").T, strict=True))
        return cls((steps["exploration"] + steps["exploitation"]).cumsum(), steps["gain"].cumsum())


class Levels(NamedTuple):
    """Hypervolumes, and each mode's evaluations for them: infinite where it never gets there."""

    hypervolume: Array
    numeric: Array
    analytic: Array

    @property
    def ratio(self) -> Array:
        both = np.isfinite(self.numeric) & np.isfinite(self.analytic)
        return np.divide(self.numeric, self.analytic, out=np.full(len(both), np.nan), where=both)


NO_LEVELS = Levels(np.empty(0), np.empty(0), np.empty(0))


def _evaluations_to_reach(curves: Sequence[Curve], levels: Array) -> Array:
    needed = [
        np.append(c.evaluations, np.inf)[np.searchsorted(c.hypervolume, levels * (1 - 1e-14))]
        for c in curves
    ]
    return np.sort(needed, axis=0)[len(needed) // 2]


def _hypervolume_at(curves: Sequence[Curve], evaluations: Array) -> Array:
    reached = [
        np.append(0.0, c.hypervolume)[np.searchsorted(c.evaluations, evaluations, side="right")]
        for c in curves
    ]
    return np.sort(reached, axis=0)[(len(reached) - 1) // 2]


def compare(
    numeric: Sequence[Curve], analytic: Sequence[Curve], budget: int, count: int = LEVELS
) -> Levels:
    """The levels are what the median numeric run has at `count` even shares of the budget, and
    what the median analytic run ends with."""
    shares = budget * np.arange(1, count + 1) / count
    reached = _hypervolume_at(numeric, shares), _hypervolume_at(analytic, shares[-1:])
    levels = np.unique(np.concatenate(reached))
    levels = levels[levels > 0]
    return Levels(levels, *(_evaluations_to_reach(mode, levels) for mode in (numeric, analytic)))


def levels_of(results: Results, cells: Sequence[Cell], count: int = LEVELS) -> Levels:
    """`cells` are one problem's, each with its gradient mode as the tag `mode`."""
    by_mode = {cell.tag("mode"): results.records_of(cell) for cell in cells}
    return levels_between(by_mode, cells[0].spec.budget, count) if cells else NO_LEVELS


def levels_between(
    by_mode: Mapping[str, Sequence[Record]], budget: int, count: int = LEVELS
) -> Levels:
    modes = []
    for mode in GRADIENT_MODES:
        if not (records := by_mode.get(mode)):
            return NO_LEVELS
        curves = {record: Curve.of(record) for record in set(records)}
        modes.append([curves[record] for record in records])
    return compare(modes[0], modes[1], budget, count)


def ratio_table(results: Results, count: int = LEVELS) -> pd.DataFrame:
    """One row a problem and level, with the evaluations of each mode and their ratio."""
    rows = []
    for problem, cells in compared_problems(results).items():
        levels = levels_of(results, cells, count)
        rows += [(problem, *row) for row in zip(*levels, levels.ratio, strict=True)]
    numbers = [*Levels._fields, "ratio"]
    return pd.DataFrame(rows, columns=["problem", *numbers]).astype(dict.fromkeys(numbers, float))


def compared_problems(results: Results) -> dict[str, list[Cell]]:
    """The two cells of each problem, without those under another choice."""
    grouped: dict[str, list[Cell]] = {}
    for cell in results.study.cells:
        if cell.tag("mode") and not cell.tag("choice"):
            grouped.setdefault(cell.problem, []).append(cell)
    return grouped
