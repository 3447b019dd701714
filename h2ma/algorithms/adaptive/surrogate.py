"""The opening: H2MA's exploitation step on a surrogate model, for one evaluation a point."""

import math

import numpy as np

from h2ma._util.arrays import Array
from h2ma.algorithms.adaptive.evaluator import Evaluator
from h2ma.algorithms.adaptive.front import Front
from h2ma.algorithms.adaptive.regions import REGIONS
from h2ma.algorithms.adaptive.sampling import log_uniform, normal_rows, spread_members
from h2ma.algorithms.randomness import State, below, uniform
from h2ma.problem.counter import FAILED

# A model takes a millisecond or two. Beyond these sizes it takes longer and predicts less.
MOST_VARIABLES, _MOST_REGIONS, _MOST_POINTS = 20, 5_000, 90
_STEPS = 250
_FIRST_RADIUS, _LEAST_RADIUS, _LARGEST_RADIUS = 0.2, 0.01, 0.5  # of the trust region
_FROM_AN_END = 0.3  # of the steps
_ROUNDS, _CANDIDATES = 6, 48  # of the search on a model
_WEIGHTS = np.array([math.log(8.5 / rank) for rank in range(1, 9)])  # of a round's best candidates
_INFEASIBLE, _USELESS = -1e6, -1e10  # scores below any distance to the front


def exploit_models(evaluator: Evaluator, front: Front, state: State) -> None:
    """Evaluate the point near a member that a local model expects to add most hypervolume."""
    radius = _FIRST_RADIUS
    for _ in range(_STEPS):
        has_data = (evaluator.history()[1][:, 0] != FAILED).any()
        if not has_data or front.space.counts[REGIONS] > _MOST_REGIONS:
            return
        is_end = uniform(state) < _FROM_AN_END
        slots = front.ends if is_end else spread_members(front.space, 1, state)
        centre = front.space.x[slots[below(state, len(slots))]].copy()
        model = LocalModel(evaluator, front, centre)
        z, expected = model.best_within(radius * log_uniform(state, 0.5, 2.0), state)
        gain = front.add(z, evaluator.evaluate(z))
        front.reframe()

        radius *= 1.3 if gain > 0.1 * max(expected, 0) else 0.85
        radius = _FIRST_RADIUS if radius < _LEAST_RADIUS else min(radius, _LARGEST_RADIUS)


class Interpolant:
    """SciPy's radial basis functions through some values, one column a function.

    Values far above the median are compressed, so that a few huge ones do not bend the rest.
    """

    def __init__(self, z: Array, values: Array, centre: Array) -> None:
        from scipy.interpolate import RBFInterpolator  # slow to import

        self._least = values.min(axis=0)
        heights = values - self._least
        median = np.median(heights, axis=0)
        typical = np.where(median > 0, median, heights.mean(axis=0))
        self._unit = np.maximum(2 * typical, 1e-15 * heights.max(axis=0) + 1e-300)
        # A least value that recurs is a plateau, such as a penalty's 0, and nothing lies below it.
        self._floor = np.where((heights == 0).sum(axis=0) > 1, 0, -5)
        # Functions this wide are nearly quadratics.
        width = 2 * math.sqrt(((z - centre) ** 2).sum(axis=1).mean()) + 1e-12
        self._functions = RBFInterpolator(
            z,
            np.arcsinh(heights / self._unit),
            kernel="multiquadric",
            epsilon=1 / width,
            smoothing=1e-6,
        )

    def __call__(self, z: Array) -> Array:
        return self._least + self._unit * np.sinh(np.clip(self._functions(z), self._floor, 50))


class LocalModel:
    """The objectives and constraints around a centre, from the nearest evaluations."""

    def __init__(self, evaluator: Evaluator, front: Front, centre: Array) -> None:
        self._evaluator, self._front, self._centre = evaluator, front, centre
        z, values = evaluator.history()
        order = ((z - centre) ** 2).sum(axis=1).argsort(kind="stable")
        near = order[: min(8 * len(centre) + 10, _MOST_POINTS)]
        self._z, self._has_failed = z[near], values[near, 0] == FAILED
        known = order[values[order, 0] != FAILED][: len(near)]
        self._interpolant = Interpolant(z[known], values[known], centre)

    def best_within(self, radius: float, state: State) -> tuple[Array, float]:
        """The best row of a short evolution strategy in the trust region, and its score."""
        evaluator, mean = self._evaluator, self._centre
        reach = np.maximum(radius, 1 / np.where(evaluator.levels, evaluator.levels, np.inf))
        low, high = np.maximum(mean - reach, 0), np.minimum(mean + reach, 1)
        best, most = mean, -np.inf
        for done in range(_ROUNDS):
            z = mean + 0.5 * 0.7**done * reach * normal_rows(_CANDIDATES, len(mean), state)
            z[0] = mean
            z = np.minimum(np.maximum(z, low), high)
            evaluator.round(z)
            scores = self._scores(z, 0.1 * radius)
            leaders = np.argsort(-scores, kind="stable")[: len(_WEIGHTS)]
            if scores[leaders[0]] > most:
                best, most = z[leaders[0]], scores[leaders[0]]
            mean = (_WEIGHTS[:, None] * z[leaders]).sum(axis=0) / _WEIGHTS.sum()
        return best[None].copy(), most

    def _scores(self, z: Array, spacing: float) -> Array:
        """The expected increments. Infeasible rows come after, by their violation, and last those
        within `spacing` of an evaluated point, or nearest to one that failed."""
        from scipy.spatial.distance import cdist

        evaluator = self._evaluator
        values = evaluator.as_seen(self._interpolant(z))
        scores = self._front.uncrowded_increments(values)
        if evaluator.is_constrained:
            violations = np.minimum(evaluator.violations(values), 1e3)
            scores = np.where(violations > 0, _INFEASIBLE * (1 + violations), scores)
        distances = cdist(z, self._z)
        room = distances.min(axis=1)
        is_useless = (room < spacing) | self._has_failed[distances.argmin(axis=1)]
        return np.where(is_useless, _USELESS + room, scores)
