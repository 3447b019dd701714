"""The map: a contender's final gap against the best baseline's, by problem and condition."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from h2ma.analysis.standings import Standing, standing
from h2ma.analysis.statistics import SIGNIFICANCE, Sample, holm, rank_test
from h2ma.experiments.cell import Cell
from h2ma.experiments.record import Record
from h2ma.experiments.results import Results
from h2ma.experiments.spec import Experiment
from h2ma.experiments.study import form_of
from h2ma.paper import rounding
from h2ma.paper.conditions import CONTENDERS

WIN, TIE, LOSS = "win", "tie", "loss"


class Tile(NamedTuple):
    """One problem under one condition.

    Attributes:
        cells: the comparison that the tile sums up.
        standing: by median gap, against the best baseline.
        p_value: of the rank test against that baseline, with Holm's correction for all baselines.
        points, rival_points: the median sizes of the two final sets.
        roundings: where the run is deterministic, its own tile and those of its reruns.
    """

    cells: tuple[Cell, ...]
    standing: Standing
    p_value: float
    points: float
    rival_points: float
    roundings: tuple["Tile", ...] = ()

    @property
    def problem(self) -> str:
        return self.cells[0].problem

    @property
    def condition(self) -> str:
        return self.cells[0].tag("condition")

    @property
    def experiment(self) -> Experiment:
        """What a page needs to show its runs."""
        return form_of(self.cells)

    @property
    def outcome(self) -> str:
        if not self.p_value < SIGNIFICANCE:
            return TIE
        return WIN if self.standing.leads else LOSS

    @property
    def rounding_decides(self) -> bool:
        """Whether its reruns disagree on the outcome."""
        return len({tile.outcome for tile in self.roundings}) > 1

    @property
    def ratio_range(self) -> tuple[float, float] | None:
        """Over its reruns, if they differ much. The tile is then that of their median."""
        ratios = [tile.standing.ratio for tile in self.roundings]
        if ratios and (self.rounding_decides or rounding.spans_much(ratios)):
            return min(ratios), max(ratios)
        return None


class RoundingEffect(NamedTuple):
    """What rounding errors alone do to the tiles in which H2MA is deterministic.

    Attributes:
        checked: how many such tiles have reruns.
        ranged: how many of them show a range.
        decided: in how many the reruns disagree on the outcome.
        factor: the largest ratio between two final gaps of one tile.
    """

    checked: int
    ranged: int
    decided: int
    factor: float


def rounding_effect(some: Iterable[Tile]) -> RoundingEffect | None:
    """None if no tile has reruns."""

    def factor(tile: Tile) -> float:
        ratios = [one.standing.ratio for one in tile.roundings]
        return max(ratios) / min(ratios)

    if not (checked := [tile for tile in some if tile.roundings]):
        return None
    ranged = sum(tile.ratio_range is not None for tile in checked)
    decided = sum(tile.rounding_decides for tile in checked)
    return RoundingEffect(len(checked), ranged, decided, max(map(factor, checked)))


def tiles(results: Results, contender: str, indicator: str | None = None) -> list[Tile]:
    """Row by row; none unless `results` has all their runs. `indicator` replaces its own."""
    entry = CONTENDERS[contender]
    grouped: dict[tuple[str, str], list[Cell]] = {}
    for cell in results.study.cells:
        if cell.has(contender=contender):
            if len(results.records_of(cell)) < len(cell.seeds):
                return []
            grouped.setdefault((cell.problem, cell.tag("condition")), []).append(cell)
    column = indicator or entry.indicator
    return [_tile(results, cells, entry.algorithm, column) for cells in grouped.values()]


def _tile(results: Results, cells: Sequence[Cell], algorithm: str, indicator: str) -> Tile:
    subject = next(cell for cell in cells if cell.algorithm == algorithm)
    runs = {cell.label: results.records_of(cell) for cell in cells if cell != subject}
    gaps = {label: _final(own, indicator) for label, own in runs.items()}
    medians = {label: np.median(sample.values) for label, sample in gaps.items()}

    def tile_of(own: Cell, ours: Sample, points: float) -> Tile:
        place = standing(pd.Series({own.label: np.median(ours.values), **medians}), own.label)
        rival = str(place.rival)
        p_values = holm(np.array([rank_test(ours, theirs)[1] for theirs in gaps.values()]))
        shown = tuple(own if cell == subject else cell for cell in cells)
        p_value = float(p_values[list(gaps).index(rival)])
        return Tile(shown, place, p_value, points, _median_size(runs[rival]))

    records = results.records_of(subject)
    tile = tile_of(subject, _final(records, indicator), _median_size(records))
    if reruns := [
        tile_of(cell, Sample(np.array([run.final(indicator)]), exact=True), run.final("points"))
        for cell, run in rounding.reruns(results, subject)
    ]:
        tile = tile._replace(roundings=(tile, *reruns))
    if not tile.ratio_range:
        return tile
    median = sorted(tile.roundings, key=lambda one: one.standing.gap)[len(tile.roundings) // 2]
    return median._replace(roundings=tile.roundings)


def wins(some: Iterable[Tile]) -> int:
    return sum(tile.outcome == WIN for tile in some)


def by_difficulty(all_tiles: Sequence[Tile]) -> dict[str, list[Tile]]:
    """The tiles in groups: "published", "smooth", "kink" and "noise"."""
    groups: dict[str, list[Tile]] = {}
    for tile in all_tiles:
        groups.setdefault(tile.cells[0].tag("difficulty"), []).append(tile)
    return groups


def _final(runs: Sequence[Record], indicator: str) -> Sample:
    exact = not runs[0].stochastic
    distinct = runs[:1] if exact else runs
    return Sample(np.array([run.final(indicator) for run in distinct]), exact)


def _median_size(runs: Sequence[Record]) -> float:
    return float(np.median(_final(runs, "points").values))
