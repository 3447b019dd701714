"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002): pygmo's, or ours where that is missing."""

from dataclasses import dataclass

import moocore
import numpy as np

from h2ma._util.arrays import Array, Indices
from h2ma._util.errors import InputError
from h2ma._util.libraries import is_installed
from h2ma._util.parameters import documented, parameter
from h2ma.algorithms.base import Search
from h2ma.algorithms.evolution.pygmo_nsga2 import PygmoSearch
from h2ma.algorithms.evolution.settings import Evolutionary, GenerationalSearch
from h2ma.algorithms.randomness import Randomness
from h2ma.problem.counter import Counter


@documented
@dataclass(frozen=True, kw_only=True)
class NSGA2(Evolutionary):
    """NSGA-II, as pygmo implements it: one of the paper's baselines.

    Where pygmo is not installed, a built-in NSGA-II runs instead, with a warning. Its results match
    pygmo's in distribution, but not seed by seed. A generation that the budget cannot pay for in
    full is not started.

    Args:
        {parameters}

    Raises:
        InputError: a parameter is out of range. `minimize` raises it for constraints or mixed
            variables.

    Examples:
        >>> import h2ma
        >>> nsga2 = h2ma.NSGA2(population=20, built_in=True)
        >>> h2ma.minimize(h2ma.zdt(1), nsga2, budget=250).evaluations
        240
    """

    built_in: bool = parameter(
        False, "Built-in", "Use the built-in NSGA-II even where pygmo is installed.", kind=bool
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.population % 4 or self.population < 8:
            raise InputError(
                f"population must be a multiple of 4 and at least 8 for NSGA-II, "
                f"not {self.population}."
            )

    def begin(self, counter: Counter, randomness: Randomness) -> Search:
        if self.built_in or not is_installed("pygmo"):
            return _BuiltInSearch(self, counter, randomness)
        return PygmoSearch(self, counter, randomness)


class _BuiltInSearch(GenerationalSearch):
    settings: NSGA2

    def select(self, f: Array, size: int) -> tuple[Indices, Array]:
        kept = crowded_fitness(f).argsort(kind="stable")[:size]
        return kept, crowded_fitness(f[kept])  # as in pygmo, crowding counts only the survivors

    def warnings(self) -> list[str]:
        if self.settings.built_in:
            return []
        return [
            "pygmo is not installed, so the built-in NSGA-II ran. It matches pygmo's in "
            "distribution, but not seed by seed. Pass NSGA2(built_in=True) to choose it."
        ]


def crowded_fitness(f: Array) -> Array:
    """Lower is better: each row's front, plus a fraction that falls with its crowding distance."""
    fronts = moocore.pareto_rank(f)
    return fronts + 1 / (2 + crowding_distances(f, fronts))


def crowding_distances(f: Array, fronts: Indices) -> Array:
    """Each row's crowding distance within its own front; infinite at that front's ends."""
    distances = np.zeros(len(f))
    sizes = np.bincount(fronts)
    last = sizes.cumsum() - 1
    first = last - sizes + 1
    for objective in f.T:
        order = np.lexsort((objective, fronts))
        values = objective[order]
        ranges = (values[last] - values[first]).repeat(sizes)
        gaps = np.zeros(len(f))
        gaps[1:-1] = values[2:] - values[:-2]
        gaps[first] = gaps[last] = np.inf
        distances[order] += gaps / np.where(ranges > 0, ranges, 1)
    return distances
