"""H2MA as users choose it: settings that start a search."""

from dataclasses import dataclass

from h2ma._util.errors import InputError
from h2ma._util.parameters import documented
from h2ma.algorithms.base import Algorithm, Search
from h2ma.algorithms.hybrid.search import HybridSearch
from h2ma.algorithms.hybrid.settings import HybridSettings
from h2ma.algorithms.randomness import Randomness
from h2ma.problem.counter import Counter


@documented
@dataclass(frozen=True)
class H2MA(HybridSettings, Algorithm):
    """The Hybrid Hypervolume Maximization Algorithm, as its paper defines it.

    It adds one solution at a time. It first minimises each objective, and then explores the
    largest region between its solutions until it finds a non-dominated point, which a local search
    moves to where it adds the most hypervolume. When no region is left, an evolutionary algorithm
    takes over the exploration. The local search is L-BFGS-B, with SciPy's default step and
    tolerances, or hill climbing on an integer problem.

    Args:
        {parameters}

    `start` may also be a whole decision vector.

    Raises:
        InputError: a parameter is out of range. `minimize` raises it for constraints, mixed
            variables, a start outside the bounds, or analytic gradients without a Jacobian.

    Examples:
        >>> import h2ma
        >>> result = h2ma.minimize(h2ma.zdt(1), h2ma.H2MA("analytic", solutions=3))
        >>> result.f.round(2).tolist()
        [[0.0, 1.0], [0.33, 0.42], [1.0, 0.0]]
    """

    def begin(self, counter: Counter, randomness: Randomness) -> Search:
        if isinstance(self.start, tuple) and (
            len(self.start) != len(counter.lower)
            or ((self.start < counter.lower) | (self.start > counter.upper)).any()
        ):
            raise InputError(f"start must have {len(counter.lower)} values within the bounds.")
        return HybridSearch(self, counter, randomness)
