"""Indicators of a set against a known problem. Our runs and imported ones are scored alike."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from h2ma._util.arrays import Array
from h2ma._util.caching import cache_within
from h2ma.experiments.record import EQUAL_SET_SIZE, Record
from h2ma.experiments.run_spec import RunSpec
from h2ma.indicators.sets import hypervolume, igd_plus
from h2ma.indicators.subset import best_subset_hypervolume
from h2ma.testbed.benchmark import Benchmark
from h2ma.testbed.registry import known_problem

# How far a point may lie from the front, in each objective, and still count as on it.
FRONT_TOLERANCE = 1e-4
# Files keep few digits, so a point may seem this far beyond the front.
ROUNDING = 1e-3


class Scorer:
    def __init__(self, known: Benchmark, reference: Array) -> None:
        self.known, self.reference = known, reference
        self._whole = known.whole_hypervolume(reference)
        self._front = known.front_points
        self._piece_starts, self._piece_bottoms = np.array([p.min(0)[:2] for p in known.front]).T
        self._piece_ends, self._piece_tops = np.array([p.max(0)[:2] for p in known.front]).T

    def gap(self, volume: float) -> float:
        gap = self._whole - volume
        return 0.0 if abs(gap) <= 1e-14 * self._whole else gap

    def beyond_front(self, f: Array) -> NDArray[np.bool_]:
        """Which points the problem cannot have given."""
        return self.known.shortfall(f) > ROUNDING

    def p_distances(self, x: Array) -> Array:
        if self.known.p_distance is None or not len(x):
            return np.full(len(x), np.nan)
        return self.known.p_distance(np.ascontiguousarray(x))

    def dominated(self, f: Array) -> NDArray[np.bool_]:
        """Which points the true front dominates: those behind it and not within the tolerance."""
        if f.shape[1] != 2:
            return self.known.shortfall(np.maximum(f - FRONT_TOLERANCE, 0)) <= 0
        behind = self.known.shortfall(f - FRONT_TOLERANCE) <= 0
        # Straight above the front's first point, or level with the end of a piece, a point is
        # dominated although nothing is better in both objectives.
        f1, f2 = f[:, :1], f[:, 1:]
        beside = (f1 >= self._piece_starts - FRONT_TOLERANCE) & (
            f1 <= self._piece_ends + FRONT_TOLERANCE
        )
        above = (f1 >= self._piece_starts) & (f2 > self._piece_tops + FRONT_TOLERANCE)
        right = (f1 > self._piece_ends + FRONT_TOLERANCE) & (f2 >= self._piece_bottoms)
        on_a_piece = (beside & (f2 <= self._piece_tops + FRONT_TOLERANCE)).any(axis=1) & ~behind
        return (behind | (above | right).any(axis=1)) & ~on_a_piece

    def added_columns(self, f: Array, volume: float) -> list[float]:
        """The values of `ADDED_COLUMNS` for a set whose hypervolume is `volume`."""
        if len(f) > EQUAL_SET_SIZE:
            two = len(self.reference) == 2
            volume = best_subset_hypervolume(f, self.reference, EQUAL_SET_SIZE) if two else np.nan
        return [self.dominated(f).sum(), self.gap(volume)]

    def trace_row(self, evaluations: float, f: Array, distances: Array) -> list[float]:
        volume = hypervolume(f, self.reference)
        mean, worst = (distances.mean(), distances.max()) if len(f) else (np.nan, np.nan)
        f1 = f[:, :1]
        between = (f1 > self._piece_ends[:-1] + FRONT_TOLERANCE) & (
            f1 < self._piece_starts[1:] - FRONT_TOLERANCE
        )
        distance = igd_plus(f, self._front)
        indicators = [volume, self.gap(volume), mean, distance, len(f)]
        return [evaluations, *indicators, worst, between.sum(), *self.added_columns(f, volume)]


def score_sets(sets: Iterable[tuple[float, Array, Array]], scorer: Scorer) -> Record:
    """A record from the evaluation count, objectives and P-distances of each checkpoint."""
    trace, fronts = [], []
    for evaluations, f, distances in sets:
        trace.append(scorer.trace_row(evaluations, f, distances))
        fronts.append(np.column_stack([np.full(len(f), evaluations), distances, f]))
    tables = {"trace": np.array(trace), "fronts": np.concatenate(fronts)}
    return Record(tables, len(scorer.reference))


def scorer_of(spec: RunSpec) -> Scorer:
    return _scorer(spec.problem, spec.dimension, spec.landscape, tuple(spec.reference_point()))


@cache_within(megabytes=60, size=lambda scorer: scorer.known.size)
def _scorer(problem: str, dimension: int, landscape: str, reference: tuple[float, ...]) -> Scorer:
    return Scorer(known_problem(problem, dimension, landscape), np.array(reference))
