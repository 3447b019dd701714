"""H2MA as a pygmo user-defined algorithm."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from h2ma.algorithms.evolution.nsga2 import import_pygmo
from h2ma.algorithms.hybrid.settings import H2MA
from h2ma.algorithms.minimize import BUDGET, SEED, minimize


class PygmoH2MA:
    """For `pygmo.algorithm(PygmoH2MA(budget=5_000))`.

    `evolve` runs H2MA afresh, and returns the best of the old members and the new solutions, as
    many as came in. An empty population comes back with all the solutions.
    """

    def __init__(
        self,
        algorithm: H2MA | None = None,
        budget: int = 20_000,
        seed: int = 0,
        reference: ArrayLike | None = None,
    ) -> None:
        self.algorithm = algorithm or H2MA()
        self.budget, self.seed = BUDGET.whole(budget), SEED.whole(seed)
        self.reference = reference

    def evolve(self, population: Any) -> Any:
        result = minimize(
            population.problem, self.algorithm, self.budget, self.seed, reference=self.reference
        )
        self.seed = (self.seed + 1) % 2**32  # a second call should not repeat the first
        if len(population) == 0:
            for x, f in zip(result.x, result.f, strict=True):
                population.push_back(x, f)
            return population
        members = np.vstack([population.get_x(), result.x])
        values = np.vstack([population.get_f(), result.f])
        for place, row in enumerate(import_pygmo().select_best_N_mo(values, len(population))):
            population.set_xf(place, members[row], values[row])
        return population

    def set_seed(self, seed: int) -> None:
        self.seed = SEED.whole(seed)

    def get_name(self) -> str:
        return "H2MA: Hybrid Hypervolume Maximization Algorithm"

    def get_extra_info(self) -> str:
        return f"\tBudget: {self.budget}\n\tSeed: {self.seed}\n\t{self.algorithm}"
