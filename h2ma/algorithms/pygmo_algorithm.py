"""H2MA as a pygmo user-defined algorithm."""

import math
import zlib
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from h2ma._util.arrays import Array
from h2ma.algorithms.adaptive.settings import AdaptiveH2MA
from h2ma.algorithms.base import Algorithm
from h2ma.algorithms.hybrid.algorithm import H2MA
from h2ma.algorithms.improving import Polishing, offer
from h2ma.algorithms.minimize import (
    BUDGET,
    SEED,
    Result,
    Run,
    checked_algorithm,
    finish_or_explain,
    minimize,
)
from h2ma.algorithms.scaling import derive_reference
from h2ma.indicators.sets import non_dominated
from h2ma.problem.adapters import as_problem
from h2ma.problem.counter import FAILED
from h2ma.problem.problem import Problem


class PygmoH2MA:
    """H2MA, or another of this package's algorithms, as a pygmo user-defined algorithm.

    `evolve` runs the algorithm and offers its solutions to the population, which keeps its size.
    H2MA keeps back part of the budget to move each member to where it adds the most. An empty
    population comes back with all the solutions.

    Args:
        algorithm: `H2MA()` when left out. Constraints and mixed variables need `AdaptiveH2MA()`.
        budget: the evaluations that one call of `evolve` may spend.
        seed: the first call's seed. The population is mixed into it, so islands differ.
        reference: the hypervolume's reference point; derived in each call when left out.

    Raises:
        InputError: an argument is out of range, or the algorithm cannot take the problem.

    Examples:
        >>> import pygmo
        >>> algorithm = pygmo.algorithm(PygmoH2MA(budget=2_000))
        >>> population = algorithm.evolve(pygmo.population(pygmo.zdt(1, 10), 20, seed=0))
        >>> pygmo.zdt(1, 10).p_distance(population)
        0.0
    """

    def __init__(
        self,
        algorithm: Algorithm | None = None,
        budget: int = 20_000,
        seed: int = 0,
        reference: ArrayLike | None = None,
    ) -> None:
        self.algorithm = checked_algorithm(algorithm)
        self.budget, self.seed = BUDGET.whole(budget), SEED.whole(seed)
        self.reference = reference
        self._returned: set[bytes] = set()

    def evolve(self, population: Any) -> Any:
        problem = as_problem(population.problem).with_reference(self.reference)
        # Islands often share one algorithm's seed, but never one population.
        seed = self.seed ^ zlib.crc32(population.get_x().tobytes())
        self.seed = (self.seed + 1) % 2**32
        if len(population) == 0:
            result = minimize(problem, self.algorithm, self.budget, seed)
            for member in zip(result.x, np.hstack([result.f, result.g]), strict=True):
                population.push_back(*member)
        else:
            self._improve(population, problem, seed)
        self._returned = {member.tobytes() for member in population.get_x()}
        return population

    def _improve(self, population: Any, problem: Problem, seed: int) -> None:
        f, g = np.hsplit(population.get_f(), [population.problem.get_nobj()])
        f[~(np.isfinite(f).all(axis=1) & (g <= 0).all(axis=1))] = FAILED
        before = f.copy()
        members = np.hstack([population.get_x(), g])  # so that g goes wherever its x goes
        x, g = np.hsplit(members, [problem.dimension])
        result = self._search(problem, x, f, seed)
        pool = np.vstack([f[f[:, 0] != FAILED], *result.f])
        if not len(pool):
            return
        if problem.reference is None:
            problem = problem.with_reference(derive_reference(pool[non_dominated(pool)]))
        assert problem.reference is not None
        for newcomer, values in zip(np.hstack([result.x, result.g]), result.f, strict=True):
            offer(members, f, newcomer, values, problem.reference)
        if isinstance(self.algorithm, H2MA):
            polishing = Polishing(self.algorithm, x, f)
            finish_or_explain(Run(problem, polishing, self.budget - result.evaluations, seed))
        for row in np.flatnonzero((f != before).any(axis=1)).tolist():
            population.set_xf(row, x[row], np.concatenate([f[row], g[row]]))

    def _search(self, problem: Problem, x: Array, f: Array, seed: int) -> Result:
        algorithm, budget = self.algorithm, self.budget
        if isinstance(algorithm, AdaptiveH2MA):
            algorithm = replace(algorithm, solutions=algorithm.solutions or len(x))
            front = x[non_dominated(f)]
            if algorithm.start == "centre" and front[0].tobytes() in self._returned:
                # To go on from the last call, it evaluates its best members again.
                stride = math.ceil(len(front) / max(budget // 10, 1))
                algorithm = replace(algorithm, start=front[::stride])
        elif isinstance(algorithm, H2MA):
            if any(member.tobytes() in self._returned for member in x):
                # From the same start, H2MA would only find the same solutions again.
                restart = replace(algorithm, start="random")
                return finish_or_explain(Run(problem, restart, budget - budget // 2, seed))
            budget -= budget // 4
        return minimize(problem, algorithm, budget, seed)

    def set_seed(self, seed: int) -> None:
        self.seed = SEED.whole(seed)

    def get_name(self) -> str:
        if isinstance(self.algorithm, H2MA):
            return "H2MA: Hybrid Hypervolume Maximization Algorithm"
        return f"{type(self.algorithm).__name__}, from the h2ma package"

    def get_extra_info(self) -> str:
        return f"\tBudget: {self.budget}\n\tSeed: {self.seed}\n\t{self.algorithm}"
