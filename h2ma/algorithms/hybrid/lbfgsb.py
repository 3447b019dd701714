"""Local search in continuous spaces: SciPy's L-BFGS-B on numeric or analytic gradients."""

import math
from collections.abc import Sequence

import numpy as np

from h2ma.algorithms.hybrid.goals import Goal
from h2ma.algorithms.hybrid.local_search import LocalSearch
from h2ma.algorithms.hybrid.regions import Point
from h2ma.algorithms.scaling import ORDINARY, units
from h2ma.arrays import Array
from h2ma.problems.counter import FAILED, Counter

# A steep goal only lengthens the first step, while a shallow one trips the tolerances.
_ORDINARY_SLOPE = (ORDINARY[0], 2.0**16)
_NO_LIMIT = 2**31 - 1  # the counter ends runs, because SciPy's own limit overshoots
_PROBE_BATCH = 256


class LBFGSB(LocalSearch):
    """SciPy sees the free variables only, each divided by its unit."""

    def __init__(
        self, counter: Counter, *, analytic: bool, step: float, ftol: float, gtol: float
    ) -> None:
        super().__init__(counter)
        self._analytic, self._step, self._ftol, self._gtol = analytic, step, ftol, gtol
        self._free = np.flatnonzero(counter.lower < counter.upper)
        self._lower, self._upper = counter.lower[self._free], counter.upper[self._free]
        self._unit = units(self._upper - self._lower)
        self._low, self._high = self._lower / self._unit, self._upper / self._unit
        self._bounds = list(zip(self._low.tolist(), self._high.tolist(), strict=True))

    def mean(self, points: Sequence[Array]) -> Array:
        mean = sum(points[1:], points[0]) / len(points)
        return np.minimum(np.maximum(mean, self.counter.lower), self.counter.upper)

    def minimize(self, goal: Goal, start: Array, *, unknown_scale: bool = False) -> Point:
        best, first_value, first_gradient = self._measure(goal, start)
        if best.f[0] == FAILED or not self._free.size:
            return best
        scale = self._goal_unit(goal, best, first_gradient) if unknown_scale else 1.0
        origin = start[self._free] / self._unit
        if self._is_stationary(origin, first_gradient / scale):
            return best
        best_value = first_value
        unused_first = [(first_value / scale, first_gradient / scale)]

        def value_and_gradient(position: Array) -> tuple[float, Array]:
            nonlocal best, best_value
            if unused_first:
                return unused_first.pop()
            x = start.copy()
            # fmin and fmax also turn a NaN, which an overflowing model can propose, into a bound.
            x[self._free] = np.fmin(np.fmax(position * self._unit, self._lower), self._upper)
            point, value, gradient = self._measure(goal, x)
            if point.f[0] == FAILED:
                # A moderate rise makes the line search step back; a huge one makes it give up.
                value = first_value + abs(first_value) + abs(first_value - best_value)
            elif value < best_value:
                best, best_value = point, value
            return value / scale, gradient / scale

        from scipy.optimize import minimize  # slow to import, and the dashboard never needs it

        options = {
            "ftol": self._ftol,
            "gtol": self._gtol,
            "maxfun": _NO_LIMIT,
            "maxiter": _NO_LIMIT,
        }
        minimize(
            value_and_gradient,
            origin,
            jac=True,
            method="L-BFGS-B",
            bounds=self._bounds,
            options=options,
        )
        return best

    def _is_stationary(self, position: Array, gradient: Array) -> bool:
        """L-BFGS-B's own first test, which spares its set-up for most points of a dense front."""
        projected = np.minimum(np.maximum(gradient, position - self._high), position - self._low)
        return bool(np.abs(projected).max() <= self._gtol)

    def _goal_unit(self, goal: Goal, point: Point, gradient: Array) -> float:
        variation = float(np.abs(gradient) @ (self._high - self._low))
        magnitude = float(np.abs(goal.slope(point.f)) @ np.abs(point.f))
        flat = variation <= 1e-12 * magnitude
        return float(units(magnitude if flat else variation, _ORDINARY_SLOPE))

    def _measure(self, goal: Goal, x: Array) -> tuple[Point, float, Array]:
        if self._analytic:
            f, jacobian = self.counter.evaluate_with_jacobian(x)
        else:
            f = self.counter.evaluate(x)
        point = self._seen(x, f)
        if point.f[0] == FAILED:
            return point, math.inf, np.zeros(len(self._free))
        value = goal.value(point.f)
        if self._analytic:
            gradient = np.dot(goal.slope(point.f), jacobian)[self._free]
        else:
            gradient = self._forward_differences(goal, x, value)
        return point, value, gradient * self._unit

    def _forward_differences(self, goal: Goal, x: Array, value: float) -> Array:
        here = x[self._free]
        step = np.maximum(self._step * self._unit, 4 * np.spacing(np.abs(here)))
        above, below = self._upper - here, here - self._lower
        there = np.where((step <= above) | (below <= above), here + step, here - step)
        there = np.minimum(np.maximum(there, self._lower), self._upper)
        values: list[float] = []
        for first in range(0, len(here), _PROBE_BATCH):
            batch = slice(first, first + _PROBE_BATCH)
            variables = self._free[batch]
            probes = np.tile(x, (len(variables), 1))
            probes[np.arange(len(variables)), variables] = there[batch]
            values += [value if f[0] == FAILED else goal.value(f) for f in self._probe(probes)]
        return (np.array(values) - value) / (there - here)

    def _probe(self, probes: Array) -> list[list[float]]:
        if self._watching:  # one at a time, since the first new point ends the search
            return [self._seen(x.copy(), self.counter.evaluate(x)).f for x in probes]
        return self.counter.evaluate_many(probes).tolist()
