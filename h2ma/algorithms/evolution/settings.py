"""Settings and start-up shared by the evolutionary algorithms."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from h2ma._util.arrays import Array, Indices
from h2ma._util.parameters import parameter, validate
from h2ma.algorithms.base import Algorithm, Search
from h2ma.algorithms.evolution.variation import breed_by_tournament, breeding_workspace
from h2ma.algorithms.randomness import Randomness
from h2ma.algorithms.scaling import spread, units
from h2ma.problem.counter import FAILED, Counter

# Random points spread far wider than a front, and no ZDT problem should be rescaled.
_ORDINARY_SPREAD = (2.0**-12, 2.0**12)


@dataclass(frozen=True, kw_only=True)
class Operators:
    """The defaults are those of the Python interface of PaGMO 1, the library of the paper."""

    crossover_probability: float = parameter(
        0.95,
        "Crossover probability",
        "The chance that two parents are crossed.",
        kind=float,
        high=1,
        examples=(0.5, 0.8, 0.95, 1.0),
    )
    crossover_eta: float = parameter(
        10.0,
        "Crossover index",
        "SBX distribution index: higher keeps offspring closer to their parents.",
        kind=float,
        low=1,
        high=100,
        examples=(2.0, 10.0, 15.0, 30.0),
        continuous_only=True,
    )
    mutation_probability: float | str = parameter(
        0.01,
        "Mutation probability",
        "The chance that each variable mutates; 1/n is one variable on average.",
        kind=float,
        high=1,
        words=("1/n",),
        examples=(0.003, 0.01, 0.033, 0.1),
    )
    mutation_eta: float = parameter(
        10.0,
        "Mutation index",
        "Polynomial mutation's distribution index: higher makes smaller steps.",
        kind=float,
        low=1,
        high=100,
        examples=(5.0, 20.0, 50.0, 100.0),
        continuous_only=True,
    )

    def __post_init__(self) -> None:
        validate(self)

    def mutation_rate(self, variables: int) -> float:
        rate = self.mutation_probability
        return 1 / variables if isinstance(rate, str) else rate

    def for_kernels(self, counter: Counter) -> tuple[Array, Array]:
        """The `bounds` and `operators` arguments of the variation kernels."""
        rate = self.mutation_rate(len(counter.lower))
        operators = [self.crossover_probability, self.crossover_eta, rate, self.mutation_eta]
        return np.array([counter.lower, counter.upper]), np.array([*operators, counter.integer])


@dataclass(frozen=True, kw_only=True)
class Evolutionary(Operators, Algorithm):
    population: int = parameter(
        100,
        "Population",
        "The baselines' population size. NSGA-II needs a multiple of 4.",
        kind=int,
        low=4,
        examples=(20, 52, 100, 200),
    )


class PopulationSearch(Search):
    """A search that starts from a uniform sample, and keeps its population in `x` and `f`."""

    takes_unit_steps = False

    def __init__(self, settings: Evolutionary, counter: Counter, randomness: Randomness) -> None:
        self.settings, self.counter, self.randomness = settings, counter, randomness
        self.x = np.empty((settings.population, len(counter.lower)))
        self.f = np.empty((0, 0))
        self.size = 0

    def solutions(self) -> tuple[Array, Array]:
        return self.x[: self.size], self.f[: self.size]

    def sample_population(self) -> None:
        counter = self.counter
        for row in range(len(self.x)):
            self.x[row] = self.randomness.point(counter.lower, counter.upper, counter.integer)
            values = counter.evaluate(self.x[row])
            if row == 0:
                self.f = np.empty((len(self.x), len(values)))
            self.f[row] = values
            self.size += 1

    def objective_units(self) -> Array:
        finite = self.f[self.f[:, 0] != FAILED]
        return units(spread(finite), _ORDINARY_SPREAD) if len(finite) else np.ones(self.f.shape[1])


class GenerationalSearch(PopulationSearch):
    """Breeds as many offspring as it has members, by tournament, and selects among them all."""

    @abstractmethod
    def select(self, f: Array, size: int) -> tuple[Indices, Array]:
        """The `size` rows that survive, and their fitness for the tournaments; lower is better."""

    def run(self) -> None:
        self.sample_population()
        unit = self.objective_units()
        bounds, operators = self.settings.for_kernels(self.counter)
        size, counter = self.size, self.counter
        x, f = np.vstack([self.x, self.x]), np.vstack([self.f, self.f])  # members, then offspring
        deck, work = np.empty(size, dtype=np.int64), breeding_workspace(x.shape[1])
        kept, fitness = self.select(self.f / unit, size)
        while True:
            self.x, self.f = x.take(kept, axis=0), f.take(kept, axis=0)
            if counter.remaining < size:
                return
            x[:size], f[:size] = self.x, self.f
            breed_by_tournament(x, fitness, deck, bounds, operators, self.randomness.state, work)
            f[size:] = counter.evaluate_many(x[size:])
            kept, fitness = self.select(f / unit, size)
