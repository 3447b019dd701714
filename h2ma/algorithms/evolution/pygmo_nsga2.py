"""NSGA-II through pygmo, one generation a call so that checkpoints cannot change the run."""

import math
from typing import Any

import numpy as np

from h2ma._util.arrays import Array
from h2ma.algorithms.evolution.settings import PopulationSearch
from h2ma.problem.counter import Counter


class PygmoSearch(PopulationSearch):
    _population: Any = None  # pygmo's, which is slow to read

    def solutions(self) -> tuple[Array, Array]:
        if self._population is None:
            return super().solutions()
        return self._view.complete(self._population.get_x()), self._population.get_f()

    def run(self) -> None:
        import pygmo

        self.sample_population()
        view = self._view = _FreeVariables(self.counter)
        if not view.free.any():
            return
        population = pygmo.population(pygmo.problem(view), seed=0)
        for x, f in zip(self.x, self.f, strict=True):
            population.push_back(x[view.free], f)
        algorithm = pygmo.algorithm(self._one_generation(pygmo))
        while self.counter.remaining >= self.size:
            population = self._population = algorithm.evolve(population)

    def _one_generation(self, pygmo: Any) -> Any:
        settings, counter = self.settings, self.counter
        rate = settings.mutation_rate(len(counter.lower))
        if counter.integer:
            # pygmo redraws an integer, which may keep its value; the other baselines change it.
            rate = min(rate * (1 + 1 / (counter.upper - counter.lower).max()), 1.0)
        generation = pygmo.nsga2(
            gen=1,
            cr=min(settings.crossover_probability, math.nextafter(1, 0)),  # pygmo refuses 1
            eta_c=settings.crossover_eta,
            m=rate,
            eta_m=settings.mutation_eta,
            seed=self.randomness.library_seed(),
        )
        generation.set_bfe(pygmo.bfe(pygmo.member_bfe()))
        return generation


class _FreeVariables:
    """The counter as a pygmo problem. pygmo refuses fixed variables, so they are hidden."""

    def __init__(self, counter: Counter) -> None:
        self._counter = counter
        self.free = counter.lower < counter.upper
        self._free_count = int(self.free.sum())

    def __deepcopy__(self, memo: dict[int, Any]) -> "_FreeVariables":
        return self  # pygmo copies its problem on every call, and there must be one counter

    def complete(self, rows: Array) -> Array:
        if self._free_count == len(self.free):
            return rows
        x = np.tile(self._counter.lower, (len(rows), 1))
        x[:, self.free] = rows
        return x

    def get_bounds(self) -> tuple[Array, Array]:
        return self._counter.lower[self.free], self._counter.upper[self.free]

    def get_nobj(self) -> int:
        return self._counter.objective_count

    def get_nix(self) -> int:
        return self._free_count if self._counter.integer else 0

    def fitness(self, x: Array) -> Array:
        return self.batch_fitness(x)

    def batch_fitness(self, flat: Array) -> Array:
        rows = flat.reshape(-1, self._free_count)
        return self._counter.evaluate_many(self.complete(rows)).ravel()
