"""A descent within constraints, by SciPy's sequential quadratic programming (SLSQP)."""

import math
from contextlib import suppress

import numpy as np

from h2ma._util.arrays import Array
from h2ma.algorithms.adaptive.evaluator import Evaluator
from h2ma.algorithms.adaptive.front import Front
from h2ma.algorithms.adaptive.jacobians import NumericJacobians
from h2ma.algorithms.adaptive.scalarisation import Scalarisation
from h2ma.problem.counter import FAILED

_ITERATIONS, _MOST_ITERATIONS = 8, 20  # it goes on past the first only to become feasible
_FIRST_STEP = 0.3  # in the unit box
_MARGIN = 1e-5  # in the unit box: SLSQP nears a constraint from outside, so it aims this far in


class _Done(Exception):
    """Ends SLSQP early."""


class SQP:
    """One descent, in one turn. The probes give the constraints' gradients at no further cost."""

    def __init__(
        self,
        evaluator: Evaluator,
        front: Front,
        jacobians: NumericJacobians,
        scalarisation: Scalarisation,
        start: Array,
    ) -> None:
        self._front, self._jacobians, self._scalarisation = front, jacobians, scalarisation
        self._start, self._free = start, evaluator.continuous
        self._known_values: dict[bytes, Array] = {}
        self._known_jacobians: dict[bytes, Array] = {}
        self._gain, self._iterations = 0.0, 0

    def run(self, least_credit: float) -> float:
        """Stop where a step's credit is under `least_credit`. Gives the hypervolume gained."""
        from scipy.optimize import minimize  # slow to import

        u, objectives = self._start[self._free], self._front.objectives
        self._jacobians.follow_noise(self._start)
        values = self._values(u)
        if values[0] == FAILED:
            return 0.0
        unit = math.hypot(*self._gradient(u)) / _FIRST_STEP  # of the value
        credit = self._scalarisation.credit(unit, values, self._front)
        if not 0 < credit < math.inf:
            return self._gain
        tolerance = min(least_credit / credit, 1e-3)
        # SLSQP has one tolerance for the value and the violation, so that sets the latter's unit.
        margins = _MARGIN * np.sqrt((self._jacobian(u)[objectives:] ** 2).sum(axis=1))
        factors = tolerance / np.where(margins > 0, margins, _MARGIN)
        with suppress(_Done):
            minimize(
                lambda u: min(self._scalarisation.value(self._values(u)) / unit, FAILED),
                u,
                jac=lambda u: self._gradient(u) / unit,
                method="SLSQP",
                bounds=[(0, 1)] * len(u),
                constraints={
                    "type": "ineq",
                    "fun": lambda u: -factors * (self._values(u)[objectives:] + margins),
                    "jac": lambda u: -factors[:, None] * self._jacobian(u)[objectives:],
                },
                options={"maxiter": _MOST_ITERATIONS, "ftol": tolerance},
                callback=self._stop_if_done,
            )
        return self._gain

    def _stop_if_done(self, u: Array) -> None:
        self._iterations += 1
        if (
            self._iterations >= _ITERATIONS
            and self._values(u)[self._front.objectives :].max(initial=0) <= 0
        ):
            raise _Done

    def _point(self, u: Array) -> Array:
        z = self._start.copy()
        z[self._free] = np.fmin(np.fmax(u, 0), 1)
        return z

    def _values(self, u: Array) -> Array:
        z = self._point(u)
        if (key := z.tobytes()) not in self._known_values:
            self._known_values[key] = values = self._jacobians.evaluate(z)
            self._gain += self._front.add(z[None], values[None])
        return self._known_values[key]

    def _jacobian(self, u: Array) -> Array:
        z = self._point(u)
        if (key := z.tobytes()) not in self._known_jacobians:
            self._known_jacobians[key] = self._jacobians.differences(z, self._values(u), self._free)
        return self._known_jacobians[key]

    def _gradient(self, u: Array) -> Array:
        slopes = self._scalarisation.slopes(self._values(u))
        return (slopes[:, None] * self._jacobian(u)[: len(slopes)]).sum(axis=0)
