"""Evaluations in the unit box, each charged to the move that asked for it."""

import numpy as np

from h2ma._util.arrays import Array
from h2ma.algorithms.adaptive.repair import ConstraintGradients
from h2ma.problem.counter import FAILED, Counter

_HISTORY = 1_000  # evaluations


class FeasibleFound(Exception):
    """The latest batch has the first feasible point."""


class Evaluator:
    """Moves see the free variables only, each from 0 to 1. A point's values are its objectives
    and then its constraints, in one row.

    Attributes:
        levels: the steps across each integer variable, and 0 for a continuous one.
        move: the name that evaluations are charged to.
        constraint_scale: a typical size of each constraint.
        constraint_gradients: those that probes have given.
        seeks_feasibility: while set, the values are two copies of the violation, so that moves
            made for several objectives minimise that.
        has_candidates: whether the latest batch is meant for the front, as probes are not.
    """

    def __init__(self, counter: Counter, moves: tuple[str, ...]) -> None:
        self.counter = counter
        self.move = moves[0]
        self._spending, self._charged = dict.fromkeys(moves, 0), counter.spent
        self._free = np.flatnonzero(counter.lower < counter.upper)
        self._lower, self._upper = counter.lower[self._free], counter.upper[self._free]
        self._width = self._upper - self._lower
        self.variables = len(self._free)
        self.levels = self._width * counter.integer_mask[self._free]
        self._integers = np.flatnonzero(self.levels)
        self.continuous = np.flatnonzero(self.levels == 0)
        self._exact: dict[bytes, Array] = {}
        self.constraint_scale = np.empty(0)
        self.constraint_gradients = ConstraintGradients()
        self.seeks_feasibility = False
        self._batch, self.has_candidates = np.empty((0, self.variables)), False
        self._history, self._remembered = np.empty((0, 0)), 0

    @property
    def spending(self) -> dict[str, int]:
        """The evaluations of each move so far."""
        uncharged = self.counter.spent - self._charged
        return self._spending | {self.move: self._spending[self.move] + uncharged}

    def charge_to(self, move: str) -> None:
        self._spending[self.move] += self.counter.spent - self._charged
        self.move, self._charged = move, self.counter.spent

    @property
    def batch_size(self) -> int:
        """Batches spare Python's overhead, while small ones build on each other sooner."""
        return min(2 + self.counter.spent // 250, 32)

    @property
    def filling_gain(self) -> float:
        """About what an evaluation gains by filling a region, as gaps fall with 1 / points."""
        return 1 / self.counter.spent**2

    @property
    def is_constrained(self) -> bool:
        """Whether the values that moves see have constraints."""
        return self.counter.has_constraints and not self.seeks_feasibility

    def in_unit_box(self, x: Array) -> Array:
        """The inverse of `in_box`, which from now on gives these very rows back."""
        z = np.clip((x[:, self._free] - self._lower) / self._width, 0, 1)
        self.round(z)
        inexact = np.flatnonzero((self.in_box(z) != x).any(axis=1))
        self._exact |= {z[row].tobytes(): x[row] for row in inexact}
        return z

    def in_box(self, z: Array) -> Array:
        """The problem's own variables for each row."""
        free = self._lower * (1 - z) + self._upper * z
        if len(self._integers):
            free[:, self._integers] = np.rint(free[:, self._integers]) + 0.0  # and no -0.0
        free = np.fmin(np.fmax(free, self._lower), self._upper)  # not even a NaN gets out
        if self.variables == len(self.counter.lower):
            x = free
        else:
            x = np.tile(self.counter.lower, (len(z), 1))
            x[:, self._free] = free
        if self._exact:
            for row in range(len(z)):
                x[row] = self._exact.get(z[row].tobytes(), x[row])
        return x

    def round(self, z: Array) -> None:
        """Move the integer variables of each row to their nearest whole values."""
        if len(self._integers):
            levels = self.levels[self._integers]
            z[:, self._integers] = np.rint(z[:, self._integers] * levels) / levels

    def evaluate(self, z: Array, *, are_probes: bool = False) -> Array:
        """The values of each row, from one batch. z is first rounded in place."""
        self.round(z)
        self._batch, self.has_candidates = z, not are_probes
        f, g = self.counter.evaluate_many_with_constraints(self.in_box(z))
        values = np.hstack([f, g]) if g.shape[1] else f
        if not are_probes:
            self._remember(z, values)
        if self.seeks_feasibility and (g <= 0).all(axis=1).any():
            raise FeasibleFound
        return self.as_seen(values)

    def evaluate_with_jacobian(self, z: Array) -> tuple[Array, Array]:
        self.has_candidates = False
        f, jacobian = self.counter.evaluate_with_jacobian(self.in_box(z[None])[0])
        return f, jacobian[:, self._free] * np.where(self.levels, 0, self._width)

    def as_seen(self, values: Array) -> Array:
        """A problem's own values, as the moves see them."""
        if not self.seeks_feasibility:
            return values
        violations = np.where(values[:, 0] == FAILED, FAILED, self.violations(values))
        return np.column_stack([violations, violations])

    def violations(self, values: Array) -> Array:
        """For each row of the problem's own values, the sum of its scaled excesses."""
        g = values[:, self.counter.objective_count :]
        return np.minimum((np.maximum(g, 0) / self.constraint_scale).sum(axis=1), FAILED)

    def penalties(self, values: Array) -> Array | float:
        """The same for values as the moves see them."""
        return self.violations(values) if self.is_constrained else 0.0

    def latest(self) -> tuple[Array, Array]:
        """z and the problem's own values, for as much of the last batch as has been evaluated."""
        values = np.hstack(self.counter.latest_batch())
        return self._batch[: len(values)], values

    def history(self) -> tuple[Array, Array]:
        """The same for recent evaluations, other than probes."""
        rows = self._history[: self._remembered]
        return rows[:, : self.variables], rows[:, self.variables :]

    def _remember(self, z: Array, values: Array) -> None:
        if not self._remembered:
            self._history = np.empty((_HISTORY, z.shape[1] + values.shape[1]))
        rows = np.arange(self._remembered, self._remembered + len(z)) % _HISTORY
        self._history[rows, : self.variables], self._history[rows, self.variables :] = z, values
        self._remembered += len(z)
