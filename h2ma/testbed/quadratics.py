"""Two rotated, ill-conditioned convex quadratics, whose Pareto set is a curve inside the box."""

import numpy as np

from h2ma._util.arrays import Array
from h2ma.problem.problem import Problem
from h2ma.testbed.benchmark import Benchmark
from h2ma.testbed.zdt_fronts import first_true

CONDITION = 1000.0
BOUND = 5.0
# Log-odds of the weight on f2. Beyond this the front is at its ends to rounding error.
_ODDS_RANGE = 40.0


class _Pair:
    """f_i(x) = (x - a_i)' H_i (x - a_i), scaled so that the front runs from (0, 1) to (1, 0)."""

    def __init__(self, dimension: int) -> None:
        rng = np.random.RandomState(0)  # unlike Generator, its streams are frozen across releases
        spectrum = np.geomspace(1, CONDITION, dimension)
        rotations = [np.linalg.qr(rng.standard_normal((dimension, dimension)))[0] for _ in "12"]
        self.hessians = np.array([(q * spectrum) @ q.T for q in rotations])
        self.optima = rng.uniform(-3, 3, (2, dimension))

        # In this basis H1 is the identity and H2 is diagonal, which gives the set in closed form.
        whitening = rotations[0] / np.sqrt(spectrum)
        self._stretch, turn = np.linalg.eigh(whitening.T @ self.hessians[1] @ whitening)
        self._basis = whitening @ turn
        self._apart = np.linalg.solve(self._basis, self.optima[1] - self.optima[0])

        shrink = min(1.0, 0.8 * BOUND / np.abs(self.pareto_set(np.linspace(-12, 12, 200))).max())
        self.optima *= shrink
        self._apart *= shrink
        self._weights = np.array([self._apart**2, self._stretch * self._apart**2])
        self.hessians /= self._weights.sum(axis=1)[:, None, None]
        self._weights /= self._weights.sum(axis=1, keepdims=True)

    def values(self, x: Array) -> Array:
        return 0.5 * ((x - self.optima) * self.jacobian(x)).sum(axis=1)

    def jacobian(self, x: Array) -> Array:
        return 2 * (self.hessians @ (x - self.optima)[:, :, None])[:, :, 0]

    def _progress(self, odds: Array) -> Array:
        pull = np.exp(odds)[:, None] * self._stretch
        return pull / (1 + pull)

    def pareto_set(self, odds: Array) -> Array:
        return self.optima[0] + (self._progress(odds) * self._apart) @ self._basis.T

    def front(self, odds: Array) -> Array:
        progress = self._progress(odds)
        return np.column_stack(
            [progress**2 @ self._weights[0], (1 - progress) ** 2 @ self._weights[1]]
        )

    def whole_hypervolume(self, reference: Array) -> float:
        right, top = reference

        def at(odds: float) -> Array:
            return self.front(np.array([odds]))[0]

        first = first_true(lambda odds: at(odds)[1] < top, -_ODDS_RANGE, _ODDS_RANGE)
        last = first_true(lambda odds: at(odds)[0] > right, first, _ODDS_RANGE)
        nodes, weights = np.polynomial.legendre.leggauss(400)
        odds = first + (nodes + 1) / 2 * (last - first)
        progress = self._progress(odds)
        f1_speed = 2 * progress**2 * (1 - progress) @ self._weights[0]
        curved = (last - first) / 2 * weights @ ((top - self.front(odds)[:, 1]) * f1_speed)
        return float(curved + max(right - 1, 0) * max(top, 0))


def quadratics(dimension: int) -> Benchmark:
    pair = _Pair(dimension)
    bound = np.full(dimension, BOUND)
    odds = np.linspace(-_ODDS_RANGE, _ODDS_RANGE, 2000)
    along = np.subtract(*pair.front(odds).T)  # f1 - f2 grows along the front
    front = pair.front(np.interp(np.linspace(-1, 1, 1000), along, odds))

    def shortfall(f: Array) -> Array:
        """From the staircase under the sampled front, which no attainable point can beat."""
        following = np.minimum(np.searchsorted(front[:, 0], f[:, 0]), len(front) - 1)
        return np.maximum(front[following, 1] - f[:, 1], front[0, 0] - f[:, 0])

    problem = Problem(pair.values, -bound, bound, [2, 2], pair.jacobian)
    size = Benchmark.size + 3 * pair.hessians[0].nbytes  # the two Hessians and the basis
    return Benchmark(problem, (front,), pair.whole_hypervolume, shortfall, size=size)
