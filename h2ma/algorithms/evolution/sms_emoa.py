"""SMS-EMOA (Beume, Naujoks and Emmerich, 2007), with the paper's moving reference point."""

from dataclasses import dataclass, field

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.parameters import Parameter, documented, parameter
from h2ma.algorithms.base import Search
from h2ma.algorithms.evolution.settings import Evolutionary, PopulationSearch
from h2ma.algorithms.evolution.steady_state import SteadyPopulation
from h2ma.algorithms.randomness import Randomness
from h2ma.algorithms.scaling import spread
from h2ma.indicators.sets import non_dominated
from h2ma.problem.counter import FAILED, Counter

# Not one of the experiments' settings, since every test problem has a front of ordinary size.
_MARGIN = Parameter("margin", "fixed", "", "", words=("fixed", "range"))
_WIDEST_FRONT = 100  # in fixed margins


@documented
@dataclass(frozen=True)
class SMSEMOA(Evolutionary):
    """SMS-EMOA, which breeds one offspring a step and then removes one member.

    The paper's baseline SMS1 selects by "contribution", and SMS2 by "domination_count". Only
    `selection` can be given by position.

    Args:
        {parameters}
        margin: How far its reference point lies beyond the population's worst values: "fixed" is
            the paper's 1, and "range" is each objective's range in the population.

    Raises:
        InputError: a parameter is out of range. `minimize` raises it for constraints or mixed
            variables.

    Examples:
        >>> import h2ma
        >>> sms2 = h2ma.SMSEMOA("domination_count", population=20)
        >>> h2ma.minimize(h2ma.zdt(1, 3), sms2, budget=2_000).f.shape
        (20, 2)
    """

    selection: str = parameter(
        "contribution",
        "Selection",
        "How a point is chosen for removal from a dominated front.",
        words=("contribution", "domination_count"),
    )
    margin: str = field(default="fixed", kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "margin", _MARGIN.parse(self.margin))

    def begin(self, counter: Counter, randomness: Randomness) -> Search:
        return _SMSEMOASearch(self, counter, randomness)


class _SMSEMOASearch(PopulationSearch):
    settings: SMSEMOA
    _fixed_margin: Array | None = None

    def run(self) -> None:
        self.sample_population()
        margin = self.objective_units()
        by_count = self.settings.selection == "domination_count"
        bounds, operators = self.settings.for_kernels(self.counter)
        population = SteadyPopulation(self.x, self.f)
        self.x, self.f = population.x, population.f
        state = self.randomness.state
        if self.settings.margin == "fixed":
            self._fixed_margin = margin
            population.evolve(self.counter, bounds, operators, state, margin, by_count)
        while True:
            members = self.f[: self.size]
            if len(finite := members[members[:, 0] != FAILED]):
                margin = spread(finite)
            for _ in range(self.size):  # measuring at every step would cost more than the step
                offspring = population.breed(bounds, operators, state)
                population.survive(self.counter.evaluate(offspring), margin, by_count)

    def warnings(self) -> list[str]:
        f = self.f[: self.size]
        # Until every member is on one front, the range says little about the true one.
        if self._fixed_margin is None or len(non_dominated(f)) < len(f):
            return []
        ratios = np.ptp(f, axis=0) / self._fixed_margin
        if ratios.max() <= _WIDEST_FRONT:
            return []
        return [
            f"f{ratios.argmax() + 1} spans {ratios.max():,.0f} times SMS-EMOA's fixed margin, so "
            "the ends of the front are easily lost. Pass SMSEMOA(margin='range')."
        ]
