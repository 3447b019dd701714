"""Adaptive H2MA's parameters."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.errors import InputError
from h2ma._util.parameters import documented, parameters_of, validate, with_default
from h2ma.algorithms.adaptive.search import AdaptiveSearch
from h2ma.algorithms.base import Algorithm, Search
from h2ma.algorithms.earlier import earlier_front
from h2ma.algorithms.hybrid.algorithm import H2MA
from h2ma.algorithms.randomness import Randomness
from h2ma.problem.counter import Counter
from h2ma.problem.problem import finite_vector


@documented
@dataclass(frozen=True)
class AdaptiveH2MA(Algorithm):
    """This project's variant of H2MA, for problems of your own. It is not the paper's algorithm.

    A run opens on a surrogate model. Then gradient descents, CMA-ES and evolutionary moves share
    the evaluations by the hypervolume that each has lately gained. It takes constraints and a mix
    of integer and continuous variables, and has nothing to tune. A run depends on its seed, and a
    shorter run is the beginning of a longer one. With a given reference point and no `solutions`,
    more budget never gives less hypervolume.

    Unlike H2MA it always spends the whole budget, and with `solutions` it returns the best so
    many of its points. `Result.spending` has the evaluations of each move.

    Args:
        {parameters}
        start: one known design, or several as rows. They are evaluated first, and need not be
            feasible. It also takes H2MA's 'centre', which is the default, 'random', or a fraction
            of the way from the lower corner of the box to the upper.

    Raises:
        InputError: for a value that a parameter does not take. `minimize` raises it for a start
            that does not fit the problem, and for analytic gradients on a problem that has no
            Jacobian or has constraints.

    Examples:
        >>> import h2ma
        >>> problem = h2ma.Problem(
        ...     lambda x: x, [0, 0], [1, 1], constraints=lambda x: [1 - x[0] - x[1]]
        ... )
        >>> algorithm = h2ma.AdaptiveH2MA(solutions=3, start=[0.9, 0.8])
        >>> h2ma.minimize(problem, algorithm, budget=300).f.sum(axis=1).round(1)
        array([1., 1., 1.])
    """

    takes_constraints = True
    takes_integer_mask = True

    gradient: str = with_default(H2MA, "gradient", H2MA.gradient)
    solutions: int | None = with_default(H2MA, "solutions", H2MA.solutions)
    start: Any = "centre"  # no `Parameter`, since an experiment's start point is H2MA's alone

    def __post_init__(self) -> None:
        validate(self)
        object.__setattr__(self, "start", _parsed_start(self.start))

    def begin(self, counter: Counter, randomness: Randomness) -> Search:
        analytic = self.gradient == "analytic"
        if analytic and counter.has_constraints:
            raise InputError(
                "gradient='analytic' has no derivatives of the constraints; use 'numeric'."
            )
        H2MA(gradient=self.gradient).local_search(counter)  # refuses a gradient that is not there
        starts = self._starts(counter, randomness)
        if len(known := earlier_front(counter)[0]):
            starts = known
        elif counter.feasibility.least_violating is not None:
            starts = counter.feasibility.least_violating[None]
        return AdaptiveSearch(counter, randomness, starts, analytic, self.solutions)

    def _starts(self, counter: Counter, randomness: Randomness) -> Array:
        lower, upper, is_integer = counter.lower, counter.upper, counter.integer_mask
        if isinstance(self.start, tuple):
            return _fitting_designs(self.start, counter)
        if self.start == "random":
            x = randomness.point(lower, upper, integer=False)
        else:
            fraction = 0.5 if self.start == "centre" else self.start
            x = np.clip(lower * (1 - fraction) + upper * fraction, lower, upper)
        return np.where(is_integer, np.rint(x) + 0.0, x)[None]  # the sum turns -0.0 into 0.0


def _parsed_start(start: Any) -> Any:
    """One of H2MA's words or fractions, or else a tuple of designs."""
    if hasattr(start, "__array__"):
        start = np.asarray(start).tolist()
    if not isinstance(start, list | tuple):
        return parameters_of(H2MA)["start"].parse(start)
    has_rows = any(isinstance(item, list | tuple | np.ndarray) for item in start)
    rows = start if has_rows else [start]
    return tuple(tuple(finite_vector("start", row).tolist()) for row in rows)


def _fitting_designs(designs: tuple, counter: Counter) -> Array:
    for number, design in enumerate(designs, 1):
        name, x = "start" if len(designs) == 1 else f"Design {number} of start", np.array(design)
        if len(x) != len(counter.lower):
            raise InputError(
                f"{name} must have one value for each variable: {len(counter.lower)}, not {len(x)}."
            )
        if (outside := (x < counter.lower) | (x > counter.upper)).any():
            raise InputError(f"{name} has x[{outside.argmax()}] outside the bounds.")
        if (fractional := counter.integer_mask & (x != np.rint(x))).any():
            raise InputError(f"{name} must have a whole number at x[{fractional.argmax()}].")
    return np.array(designs) + 0.0
