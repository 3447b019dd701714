"""Evaluations that are written to a log as they are made, and read from it the next time."""

import numpy as np

from h2ma._util.arrays import Array, row_key
from h2ma.problem.calls import Calls, mark_failures
from h2ma.problem.log.check import check
from h2ma.problem.log.store import EvaluationLog
from h2ma.problem.problem import Problem


class LeftPath(Exception):
    """The search asked for another point than the next in the log."""


class LoggedCalls(Calls):
    """A run is a function of its seed and of the values that it is given. So with the logged
    values it asks for the logged points again, and arrives in the state in which it stopped.

    After that each evaluation adds a row. A point that the log holds is copied, without a call.

    Attributes:
        left_path_at: after `LeftPath`, the index of the row that the search did not ask for.
    """

    def __init__(self, problem: Problem, log: EvaluationLog) -> None:
        super().__init__(problem)
        self._problem, self._log = problem, log
        self._row = log.path_start  # that of the next evaluation
        self._early_failures: list[Array] = []  # points that wait until the columns are known
        self._last_called: Array | None = None
        self.left_path_at: int | None = None
        if self._row:
            self.objective_count, self.constraint_count = log.counts

    def check_log(self) -> None:
        self._last_called = check(self._log, self._problem)

    def values(self, x: Array) -> Array:
        if self._row < len(self._log.evaluations):
            return self._replay(x)
        values = self._log.values_at(x) if self.width else None
        if values is None:
            values, self._last_called = super().values(x), x.copy()
        if len(values):
            self._append(x[None], values[None])
        else:
            self._early_failures.append(x.copy())
        return values

    def batch_values(self, x: Array) -> Array:
        logged = len(self._log.evaluations) - self._row
        parts = [self._replay(point) for point in x[:logged]]
        if len(x := x[logged:]):
            values = {row_key(point): self._log.values_at(point) for point in x}
            new = {key: point for point in x if values[key := row_key(point)] is None}
            if new:
                self._last_called = None
                values |= zip(new, super().batch_values(np.array([*new.values()])), strict=True)
            parts.append(np.array([values[row_key(point)] for point in x]))
            self._append(x, parts[-1])
        return np.vstack(parts)

    def jacobian(self, x: Array, f: Array) -> Array:
        latest = self._log.evaluations[self._row - 1]
        number = latest.number if np.array_equal(latest.x, x) else None
        jacobian = self._log.jacobian_at(x, number)
        if jacobian is None:
            if self._last_called is None or not np.array_equal(x, self._last_called):
                self.objectives(x)  # a Jacobian may rely on the call before it
                self._last_called = x.copy()
            jacobian = super().jacobian(x, f)
            self._log.append_jacobian(x, jacobian)
        return jacobian

    def _replay(self, x: Array) -> Array:
        logged = self._log.evaluations[self._row]
        if not np.array_equal(x, logged.x):
            self.left_path_at = self._row
            raise LeftPath
        self._row += 1
        if self._row <= self._log.early_failures:
            return np.empty(0)
        self.objective_count, self.constraint_count = self._log.counts
        return logged.values.copy()

    def _append(self, x: Array, values: Array) -> None:
        values = values.copy()
        mark_failures(values, self.objective_count, np.nan)
        if not self._row:
            self._log.begin(self.objective_count, self.constraint_count, len(self._early_failures))
        if failed := self._early_failures:
            x = np.vstack([*failed, x])
            values = np.vstack([np.full((len(failed), self.width), np.nan), values])
            self._early_failures = []
        self._log.append(x, values)
        self._row += len(x)
