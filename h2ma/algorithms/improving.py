"""Two ways to improve a population of fixed size in place. Neither can lower its hypervolume."""

from dataclasses import dataclass
from itertools import pairwise

import moocore
import numpy as np

from h2ma._util.arrays import Array, Indices
from h2ma.algorithms.base import Algorithm, Search
from h2ma.algorithms.hybrid.algorithm import H2MA
from h2ma.algorithms.hybrid.scalar_objectives import DistanceTo, HypervolumeGain
from h2ma.algorithms.randomness import Randomness, uniform
from h2ma.algorithms.scaling import spread
from h2ma.indicators.archive import Archive, make_archive
from h2ma.indicators.sets import non_dominated
from h2ma.problem.counter import Counter


def offer(x: Array, f: Array, new_x: Array, new_f: Array, reference: Array) -> None:
    """Let a newcomer replace a copy, a dominated member, or one that contributes less."""
    if (f <= new_f).all(axis=1).any():
        return
    pool = np.vstack([f, new_f])
    if len(front := non_dominated(pool)) < len(pool):
        spare = np.setdiff1d(np.arange(len(f)), front)
        row = spare[moocore.pareto_rank(pool)[spare].argmax()]
    else:
        shares = moocore.hv_contributions(pool, ref=reference)
        # The ends stay, so that a more distant reference point sees no loss either.
        shares[np.setdiff1d(pool.argmin(axis=0), len(f))] = np.inf
        row = shares.argmin()
        if shares[row] >= shares[-1]:
            return
    x[row], f[row] = new_x, new_f


@dataclass(frozen=True, eq=False)
class Polishing(Algorithm):
    """H2MA's two moves on a given population, until neither gains.

    Exploration between neighbours finds a use for dominated members and copies. Exploitation then
    moves each member in turn, with the others fixed.
    """

    settings: H2MA
    x: Array
    f: Array

    def begin(self, counter: Counter, randomness: Randomness) -> Search:
        return _PolishingSearch(self, counter, randomness)


class _PolishingSearch(Search):
    def __init__(self, polishing: Polishing, counter: Counter, randomness: Randomness) -> None:
        self._x, self._f, self._randomness = polishing.x, polishing.f, randomness
        self._local = polishing.settings.local_search(counter)
        self._explored: set[bytes] = set()
        assert counter.reference is not None
        self._reference = counter.reference

    def solutions(self) -> tuple[Array, Array]:
        return self._x, self._f

    def run(self) -> None:
        gains = 1
        while gains:
            units = spread(self._f[non_dominated(self._f)])
            while len(rows := non_dominated(self._f)) < len(self._f):
                if not self._explore_widest_gap(rows, units):
                    break
            shuffled = sorted(rows, key=lambda _: uniform(self._randomness.state))
            gains = sum(self._exploit(row, units.tolist()) for row in shuffled)

    def _archive_of(self, f: Array) -> Archive:
        archive = make_archive(self._reference)
        for member in f.tolist():
            archive.add(member)
        return archive

    def _explore_widest_gap(self, rows: Indices, units: Array) -> bool:
        """False once every gap has been tried."""
        x, f = self._x, self._f
        neighbours = (pairwise(rows[column.argsort()]) for column in f[rows].T)
        gaps = [sorted(pair) for pairs in neighbours for pair in pairs]
        gaps = [ends for ends in gaps if f[ends].tobytes() not in self._explored]
        if not gaps:
            return False
        ends = gaps[np.square(np.diff(f[gaps], axis=1) / units).sum(axis=(1, 2)).argmax()]
        self._explored.add(f[ends].tobytes())
        archive, start = self._archive_of(f), self._local.mean(list(x[ends]))
        scalar = DistanceTo(f[ends].mean(axis=0).tolist(), units.tolist())
        _, found = self._local.find(lambda y: archive.increment(y) > 0, scalar, start)
        if found:
            point = self._local.minimize(HypervolumeGain(archive, units.tolist()), found.x)
            offer(x, f, point.x, np.array(point.f), self._reference)
        return True

    def _exploit(self, row: int, units: list[float]) -> bool:
        x, f = self._x, self._f
        others = self._archive_of(np.delete(f, row, axis=0))
        share = others.increment(f[row].tolist())
        if not share:
            return False
        point = self._local.minimize(HypervolumeGain(others, units), x[row].copy())
        gives_up_an_end = ((f[row] == f.min(axis=0)) & (point.f > f[row])).any()
        if gives_up_an_end or others.increment(point.f) <= share:
            return False
        x[row], f[row] = point
        return True
