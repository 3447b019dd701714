"""Local search in continuous spaces: SciPy's L-BFGS-B on numeric or analytic gradients."""

import math
from collections.abc import Sequence

import numpy as np

from h2ma._util.arrays import Array, Indices
from h2ma._util.compiled import kernel
from h2ma.algorithms.hybrid.local_search import LocalSearch
from h2ma.algorithms.hybrid.regions import Point
from h2ma.algorithms.hybrid.resolution import step_warning
from h2ma.algorithms.hybrid.scalar_objectives import ScalarObjective
from h2ma.algorithms.hybrid.scipy_solver import solve
from h2ma.algorithms.scaling import ORDINARY, units
from h2ma.problem.counter import FAILED, Counter

# A steep objective only lengthens the first step, while a shallow one trips the tolerances.
_ORDINARY_SLOPE = (ORDINARY[0], 2.0**16)
_PROBE_BATCH = 256
_WATCHED_GRADIENTS = 100  # enough to tell whether the step sees anything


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
        # Most problems have no fixed variable and no unit, and are spared the conversions.
        self._plain = len(self._free) == len(counter.lower) and bool((self._unit == 1).all())
        self._saw_change: list[np.ndarray] = []  # for each gradient, in each objective

    def warnings(self) -> list[str]:
        warnings = super().warnings()
        if self._saw_change:
            values = self.counter.evaluated()
            unchanged_share = 1 - np.mean(self._saw_change, axis=0)
            if warning := step_warning(values[values[:, 0] != FAILED], unchanged_share, self._step):
                warnings.append(warning)
        return warnings

    def mean(self, points: Sequence[Array]) -> Array:
        mean = sum(points[1:], points[0]) / len(points)
        return np.minimum(np.maximum(mean, self.counter.lower), self.counter.upper)

    def minimize(
        self, scalar: ScalarObjective, start: Array, *, unknown_scale: bool = False
    ) -> Point:
        best, first_value, first_gradient = self._measure(scalar, start)
        if best.f[0] == FAILED or not self._free.size:
            return best
        scale = 1.0
        if unknown_scale:
            scale = self._scalar_unit(scalar, best, first_gradient)
            first_gradient = first_gradient / scale
        origin = start if self._plain else start[self._free] / self._unit
        if _is_stationary(origin, first_gradient, self._low, self._high, self._gtol):
            return best
        best_value = first_value
        unused_first = [(first_value / scale, first_gradient)]

        def value_and_gradient(position: Array) -> tuple[float, Array]:
            nonlocal best, best_value
            if unused_first:
                return unused_first.pop()
            x = self._point_at(position, start)
            point, value, gradient = self._measure(scalar, x)
            if point.f[0] == FAILED:
                # A moderate rise makes the line search step back; a huge one makes it give up.
                value = first_value + abs(first_value) + abs(first_value - best_value)
            elif value < best_value:
                best, best_value = point, value
            return value / scale, gradient / scale

        solve(value_and_gradient, origin, self._low, self._high, self._ftol, self._gtol)
        return best

    def _point_at(self, position: Array, start: Array) -> Array:
        # fmin and fmax also turn a NaN, which an overflowing model can propose, into a bound.
        free = position if self._plain else position * self._unit
        free = np.fmin(np.fmax(free, self._lower), self._upper)
        if self._plain:
            return free
        x = start.copy()
        x[self._free] = free
        return x

    def _scalar_unit(self, scalar: ScalarObjective, point: Point, gradient: Array) -> float:
        variation = float(np.abs(gradient) @ (self._high - self._low))
        magnitude = float(np.abs(scalar.slope(point.f)) @ np.abs(point.f))
        flat = variation <= 1e-12 * magnitude
        return float(units(magnitude if flat else variation, _ORDINARY_SLOPE))

    def _measure(self, scalar: ScalarObjective, x: Array) -> tuple[Point, float, Array]:
        f = self.counter.evaluate(x)
        point = self._seen(x, f)
        if point.f[0] == FAILED:
            return point, math.inf, np.zeros(len(self._free))
        value = scalar.value(point.f)
        if self._analytic:
            gradient = np.array(scalar.slope(point.f)).dot(self.counter.jacobian(x, f))
            if not self._plain:
                gradient = gradient[self._free]
        else:
            gradient = self._forward_differences(scalar, point, value)
        return point, value, gradient if self._plain else gradient * self._unit

    def _forward_differences(self, scalar: ScalarObjective, point: Point, value: float) -> Array:
        """The paper differences the scalar objective itself, at a fixed step. Adaptive H2MA needs
        each objective's slope and adapts its step, so the two cannot share this code."""
        x, here = point.x, point.x[self._free]
        step = np.maximum(self._step * self._unit, 4 * np.spacing(np.abs(here)))
        gradient, changed = np.empty(len(here)), np.zeros(len(point.f), dtype=bool)
        watched = len(self._saw_change) < _WATCHED_GRADIENTS and len(here)
        for first in range(0, len(here), _PROBE_BATCH):
            batch = slice(first, first + _PROBE_BATCH)
            variables, moves = self._free[batch], step[batch]
            probes = np.empty((len(variables), len(x)))
            _place_probes(probes, moves, x, variables, self.counter.lower, self.counter.upper)
            failures = self.counter.failures
            f = self._probe(probes)
            if self.counter.failures > failures:
                f[f[:, 0] == FAILED] = point.f  # so that a failed probe shows no slope
            gradient[batch] = (scalar.values(f) - value) / moves
            if watched:
                changed |= (f != point.f).any(axis=0)
        if watched:
            self._saw_change.append(changed)
        return gradient

    def _probe(self, probes: Array) -> Array:
        if self._watching:  # one at a time, since the first new point ends the search
            return np.array([self._seen(x.copy(), self.counter.evaluate(x)).f for x in probes])
        return self.counter.evaluate_many(probes)


@kernel
def _place_probes(
    probes: Array, moves: Array, x: Array, variables: Indices, lower: Array, upper: Array
) -> None:
    """Move one variable in each copy of x. `moves` has the steps wished for, then those made."""
    for row in range(len(probes)):
        for i in range(len(x)):
            probes[row, i] = x[i]
        i, step = variables[row], moves[row]
        above, below = upper[i] - x[i], x[i] - lower[i]
        there = x[i] + step if step <= above or below <= above else x[i] - step
        probes[row, i] = min(max(there, lower[i]), upper[i])
        moves[row] = probes[row, i] - x[i]


@kernel
def _is_stationary(position: Array, gradient: Array, low: Array, high: Array, gtol: float) -> bool:
    """L-BFGS-B's own first test, which spares its set-up for most points of a dense front."""
    stationary = True
    for i in range(len(position)):
        projected = min(max(gradient[i], position[i] - high[i]), position[i] - low[i])
        stationary &= -gtol <= projected <= gtol and gradient[i] == gradient[i]  # and not NaN
    return stationary
