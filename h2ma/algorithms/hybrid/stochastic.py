"""Stochastic exploration: a steady-state evolution that ends at the first new point."""

from collections.abc import Callable

import numpy as np

from h2ma._util.arrays import Array
from h2ma.algorithms.evolution.settings import Operators
from h2ma.algorithms.evolution.steady_state import SteadyPopulation
from h2ma.algorithms.hybrid.regions import Point
from h2ma.algorithms.randomness import Randomness
from h2ma.indicators.archive import Vector
from h2ma.problem.counter import Counter

_OPERATORS = Operators(mutation_eta=50.0)


class StochasticExplorer:
    def __init__(
        self,
        counter: Counter,
        randomness: Randomness,
        minimum_size: int,
        reference: Array,
        units: Array,
    ) -> None:
        self._counter, self._randomness, self._minimum_size = counter, randomness, minimum_size
        self._reference, self._units = reference, units
        self._bounds, self._operators = _OPERATORS.for_kernels(counter)
        self._population: SteadyPopulation | None = None

    def explore(self, solutions: list[Point], is_new: Callable[[Vector], bool]) -> Point:
        counter = self._counter
        if self._population is None or len(solutions) <= self._minimum_size:
            members = list(solutions)
            while len(members) < self._minimum_size:
                x = self._randomness.point(counter.lower, counter.upper, counter.integer)
                members.append(Point(x, counter.evaluate(x).tolist()))
                if is_new(members[-1].f):
                    return members[-1]
            self._population = SteadyPopulation(
                np.array([member.x for member in members]),
                np.array([member.f for member in members]),
            )
        population = self._population
        for solution in solutions[population.size :]:
            population.grow(solution.x, np.array(solution.f))
        while True:
            x = population.breed(self._bounds, self._operators, self._randomness.state)
            f = counter.evaluate(x)
            if is_new(f.tolist()):
                return Point(x.copy(), f.tolist())
            self._replace_worst(population, f)

    def _replace_worst(self, population: SteadyPopulation, offspring_f: Array) -> None:
        last = population.admit(offspring_f)
        if len(last) <= population.size:
            population.remove(population.most_dominated(last))
        elif (offspring_f < self._reference).all():
            population.remove(population.size)  # a duplicate
        else:
            # Nobody is dominated, so lose whoever is farthest from the reference box.
            excess = ((population.f[last] - self._reference) / self._units).max(axis=1)
            population.remove(int(last[excess.argmax()]))
