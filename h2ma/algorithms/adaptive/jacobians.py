"""Jacobians, from the problem or from differences whose step suits the noise.

The noise estimate is that of Moré and Wild, "Estimating Computational Noise" (SIAM Journal on
Scientific Computing 33(3), 2011), cut down to one fourth difference of five points. Their ECnoise
takes about seven, and chooses the order from the whole table of differences.

`hybrid/lbfgsb.py` has differences of its own, since it must equal SciPy's to the bit: of one
scalar, with a fixed step in the problem's units. These keep each objective apart, in the unit box.
"""

import math
from collections.abc import Generator
from typing import Protocol

import numpy as np

from h2ma._util.arrays import Array, Indices
from h2ma.algorithms.adaptive.evaluator import Evaluator
from h2ma.algorithms.adaptive.front import Front
from h2ma.algorithms.adaptive.sampling import uniform_rows
from h2ma.algorithms.randomness import State
from h2ma.problem.counter import FAILED

_PROBES_A_TURN = 64
_STEPS = (1e-8, 0.05)
_NOISY_STEP = 1e-5
_FOURTH_DIFFERENCE = np.array([[1], [-4], [6], [-4], [1]]) / math.sqrt(70)


class Jacobians(Protocol):
    cost: int  # of a Jacobian, in evaluations

    def start(self, z: Array, f: Array) -> Array:
        """The objectives of the member that a descent starts from."""

    def evaluate(self, z: Array) -> Array:
        """The objectives of a point whose Jacobian may be wanted next."""

    def jacobian(self, z: Array, f: Array) -> Generator[float, None, Array]:
        """Returns the Jacobian, in as many turns as that takes."""


class AnalyticJacobians:
    cost = 0

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._known: dict[bytes, Array] = {}

    def start(self, z: Array, f: Array) -> Array:
        self._known = {}
        return self.evaluate(z)

    def evaluate(self, z: Array) -> Array:
        f, self._known[z.tobytes()] = self._evaluator.evaluate_with_jacobian(z)
        return f

    def jacobian(self, z: Array, f: Array) -> Generator[float, None, Array]:
        yield from ()
        jacobian, self._known = self._known[z.tobytes()], {}
        return jacobian


class NumericJacobians:
    """Forward differences. The noise is measured again each time the run has tripled in length."""

    def __init__(self, evaluator: Evaluator, front: Front, state: State) -> None:
        self._evaluator, self._front, self._state = evaluator, front, state
        self._noise = np.zeros(front.objectives)
        self._measure_at = 0
        self.cost = len(evaluator.continuous)

    def start(self, z: Array, f: Array) -> Array:
        self.follow_noise(z)
        return f if self._step() < _NOISY_STEP else self.evaluate(z)  # members' values are lucky

    def evaluate(self, z: Array) -> Array:
        return self._evaluator.evaluate(z[None])[0]

    def jacobian(self, z: Array, f: Array) -> Generator[float, None, Array]:
        jacobian, continuous = np.zeros((len(f), len(z))), self._evaluator.continuous
        for first in range(0, len(continuous), _PROBES_A_TURN):
            variables = continuous[first : first + _PROBES_A_TURN]
            jacobian[:, variables] = self.differences(z, f, variables)
            yield 0.0
        return jacobian

    def follow_noise(self, z: Array) -> None:
        spent = self._evaluator.counter.spent
        if spent >= self._measure_at:
            self._measure_at = 3 * max(spent, 100)
            self._measure_noise(z)

    def differences(self, z: Array, f: Array, variables: Indices) -> Array:
        """These columns of the Jacobian, from one batch of probes."""
        step = self._step()
        steps = np.where(z[variables] + step <= 1, step, -step)
        probes = np.tile(z, (len(variables), 1))
        probes[np.arange(len(variables)), variables] += steps
        values = self._evaluator.evaluate(probes, are_probes=True)
        columns = np.where(values == FAILED, 0, values - f).T / steps
        if self._evaluator.is_constrained:
            gradients = np.zeros((len(f), len(z)))
            gradients[:, variables] = columns
            self._evaluator.constraint_gradients.add(z, gradients[self._front.objectives :])
        return columns

    def _step(self) -> float:
        """Balances the error from noise against that from curvature."""
        step = 0.5 * math.sqrt(self._front.offsets(self._noise, 0).max())
        return min(max(step, _STEPS[0]), _STEPS[1])

    def _measure_noise(self, z: Array) -> None:
        """Along a short line, a fourth difference leaves only noise and rounding."""
        towards = uniform_rows(1, len(z), self._state) - z
        towards[:, self._evaluator.levels > 0] = 0
        for spacing in (2e-5, 2e-3):  # the longer one is for values that did not change
            line = z + (0.01 + spacing * np.arange(5)[:, None]) * towards  # clear of a kink at z
            f = self._evaluator.evaluate(line)
            self._front.add(line, f)
            f = f[:, : self._front.objectives]
            if (f == FAILED).any():
                return
            self._noise = np.abs((_FOURTH_DIFFERENCE * (f - f[0])).sum(axis=0))
            if np.diff(f, axis=0).all():
                return
