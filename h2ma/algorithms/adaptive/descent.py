"""Quasi-Newton descents to the front, at one scalarisation after another."""

from collections.abc import Iterator

import numpy as np

from h2ma._util.arrays import Array
from h2ma.algorithms.adaptive.curvature import Curvature
from h2ma.algorithms.adaptive.evaluator import Evaluator
from h2ma.algorithms.adaptive.front import Front
from h2ma.algorithms.adaptive.jacobians import Jacobians, NumericJacobians
from h2ma.algorithms.adaptive.prediction import Landmarks
from h2ma.algorithms.adaptive.sampling import log_uniform, uniform_rows
from h2ma.algorithms.adaptive.scalarisation import (
    GapScalarisations,
    Scalarisation,
    Scalarisations,
    anchor,
)
from h2ma.algorithms.adaptive.sqp import SQP
from h2ma.algorithms.randomness import State, uniform
from h2ma.problem.counter import FAILED

_OPENING_ITERATIONS = 10
_ITERATIONS_A_VARIABLE = 5
_TRADE_OFF = 1e-3
_TRIALS = 10  # of a line search
_SAMPLES = 3  # from which a restart takes the best
_NEAR_A_MEMBER = 0.25  # of the restarts
# A descent ends after two poor steps running. A step is poor if its credit is less than this
# multiple of the filling gain, or, behind the front, if it closes less than this share of the way.
_LEAST_CREDIT, _LEAST_CLOSED = 4.0, 0.05


class Descent:
    """Serves one move. `is_opening` holds until the anchors and a point between them are found."""

    def __init__(
        self, evaluator: Evaluator, front: Front, jacobians: Jacobians, state: State
    ) -> None:
        self._evaluator, self._front = evaluator, front
        self._jacobians, self._state = jacobians, state
        kind = GapScalarisations if evaluator.is_constrained else Scalarisations
        self._scalarisations = kind(front, state)
        self._curvature = Curvature(front.objectives, evaluator.variables)
        self._iterations = _OPENING_ITERATIONS + _ITERATIONS_A_VARIABLE * evaluator.variables
        self._gain = 0.0  # of the step under way
        self._keeps_bounds = False
        self.is_opening = True

    def from_members(self, start: tuple[Array, Array], landmarks: Landmarks) -> Iterator[float]:
        """Find the anchors from the start, as H2MA does, then refine one member after another."""
        front, scalarisations = self._front, self._scalarisations

        def refine(
            scalarisation: Scalarisation, z: Array, f: Array, iterations: int
        ) -> Iterator[float]:
            yield from self._descend(scalarisation, z, f, iterations, is_member=True)
            landmarks.add(*scalarisation.best_member(front))

        for objective in range(front.objectives):
            scalarisation = anchor(front, objective, _TRADE_OFF)
            if self._evaluator.is_constrained:  # the start may lie far outside
                start = scalarisation.best_member(front)
            yield from refine(scalarisation, *start, _OPENING_ITERATIONS)
            front.reframe()
        scalarisation = scalarisations.between()
        yield from refine(scalarisation, *scalarisation.best_member(front), _OPENING_ITERATIONS)
        self.is_opening = False
        while True:
            scalarisation = scalarisations.next()
            yield from refine(scalarisation, *scalarisation.best_member(front), self._iterations)

    def from_afar(self) -> Iterator[float]:
        """Look for a better basin, anywhere in the box or around a member."""
        front, evaluator, state = self._front, self._evaluator, self._state
        while True:
            scalarisation = self._scalarisations.next()
            z = uniform_rows(_SAMPLES, evaluator.variables, state)
            if uniform(state) < _NEAR_A_MEMBER:
                member, _ = scalarisation.best_member(front)
                z = np.clip(member + log_uniform(state, 0.1, 1.0) * (z - 0.5), 0, 1)
            f = evaluator.evaluate(z)
            yield front.add(z, f)
            best = (scalarisation.values(f) + evaluator.penalties(f)).argmin()
            self._curvature.forget()
            yield from self._descend(
                scalarisation, z[best], f[best], self._iterations, is_member=False
            )

    def _descend(
        self, scalarisation: Scalarisation, z: Array, f: Array, iterations: int, *, is_member: bool
    ) -> Iterator[float]:
        front, evaluator, jacobians = self._front, self._evaluator, self._jacobians
        if evaluator.is_constrained:
            assert isinstance(jacobians, NumericJacobians)
            least_credit = _LEAST_CREDIT * jacobians.cost * evaluator.filling_gain
            yield SQP(evaluator, front, jacobians, scalarisation, z).run(least_credit)
            return
        f = jacobians.start(z, f)
        if f[0] == FAILED:
            yield 0.0
            return
        jacobian = yield from jacobians.jacobian(z, f)
        self._keeps_bounds = was_poor = False
        for _ in range(iterations):
            self._gain, before = 0.0, evaluator.counter.spent
            found = self._step(scalarisation, z, f, jacobian)
            if found is None:
                yield self._gain
                return
            new_z, new_f = found
            fall = scalarisation.value(f) - scalarisation.value(new_f)
            credit = scalarisation.credit(fall, new_f, front)
            cost = evaluator.counter.spent - before + jacobians.cost
            is_poor = credit < _LEAST_CREDIT * cost * evaluator.filling_gain or (
                not is_member
                and fall < _LEAST_CLOSED * (scalarisation.value(f) - scalarisation.least(front))
            )
            yield max(self._gain, credit) if is_member else self._gain
            if is_poor and was_poor:
                return
            new_jacobian = yield from jacobians.jacobian(new_z, new_f)
            self._curvature.learn(new_z - z, new_jacobian - jacobian)
            z, f, jacobian, was_poor = new_z, new_f, new_jacobian, is_poor

    def _step(
        self, scalarisation: Scalarisation, z: Array, f: Array, jacobian: Array
    ) -> tuple[Array, Array] | None:
        """Where a line search fails, distrust first the slopes at the bounds, which may be
        infinite, and then the remembered curvature."""
        while True:
            direction, slope = self._curvature.direction(
                scalarisation, z, f, jacobian, self._keeps_bounds
            )
            found = self._line_search(scalarisation, z, f, direction, slope) if slope < 0 else None
            if found is not None or slope == 0:
                return found
            if not self._keeps_bounds and direction[(z == 0) | (z == 1)].any():
                self._keeps_bounds = True
            elif not self._curvature.forget():
                return None

    def _line_search(
        self, scalarisation: Scalarisation, z: Array, f: Array, direction: Array, slope: float
    ) -> tuple[Array, Array] | None:
        """Fit parabolas along the direction, bent by the bounds."""
        start = least = scalarisation.value(f)
        best, length, has_overshot = None, 1.0, False
        for _ in range(_TRIALS):
            trial = np.minimum(np.maximum(z + length * direction, 0), 1)
            if (trial == (z if best is None else best[0])).all():
                break
            values = self._jacobians.evaluate(trial)
            self._gain += self._front.add(trial[None], values[None])
            value = scalarisation.value(values)
            bend = value - start - slope * length
            to_vertex = -slope * length / (2 * bend) if bend > 0 else np.inf
            if value < least:
                best, least = (trial, values), value
                if has_overshot or 0.7 < to_vertex < 1.4:
                    break
            elif best is not None:
                break
            else:
                has_overshot = True
            length *= min(max(to_vertex, 0.1), 4.0)
        return best
