"""The evaluation counter: all that an algorithm sees of a problem."""

import math
from array import array
from collections.abc import Callable, Iterable

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.compiled import VectorFunction, as_argument, subroutine
from h2ma.problem.calls import FAILED, Calls, mark_failures
from h2ma.problem.compiled_objectives import CompiledObjectives
from h2ma.problem.earlier import Earlier
from h2ma.problem.feasibility import Feasibility
from h2ma.problem.jacobian_check import JacobianCheck
from h2ma.problem.problem import Problem

_LONGEST_STRETCH = 4096  # evaluations; Ctrl-C is not noticed inside a compiled loop


class StopRun(Exception):
    """The budget is spent, or the caller has seen enough."""


class Counter:
    """Charges 1 for each point evaluated, and never lets a run pass its budget.

    `on_checkpoint(c)` is called just before evaluation c + 1. That is where a budget of c would
    have ended the run, so a checkpoint shows exactly the result of that shorter run.

    Attributes:
        integer_mask: for each variable, whether it takes whole values only.
        integer: whether all do.
        has_constraints: whether the problem has any. A point is feasible where every g <= 0.
        earlier: evaluations that were made before the search began. They count as spent.
    """

    def __init__(
        self,
        problem: Problem,
        budget: int,
        checkpoints: Iterable[int] = (),
        on_checkpoint: Callable[[int], None] = lambda _: None,
        calls: Calls | None = None,
        earlier: Earlier | None = None,
    ) -> None:
        self.lower, self.upper = problem.lower, problem.upper
        self.reference = problem.reference
        self.integer, self.integer_mask = problem.integer, problem.integer_mask
        self.has_jacobian = problem.jacobian is not None
        self.has_constraints = problem.constraints is not None
        self.is_compiled = calls is None and isinstance(problem.objectives, CompiledObjectives)
        self.budget = budget
        self.spent = 0
        self.failures = 0
        self.calls = calls or Calls(problem)
        self.jacobian_check = JacobianCheck()
        self.feasibility = Feasibility()
        self._early_failures = 0
        self._batch: list[Array] = []
        self._objectives = problem.objectives
        self._has_batch = problem.batch is not None
        self._is_adapted = problem.source is not None
        self._values = array("d")
        self._on_checkpoint = on_checkpoint
        self._checkpoints = iter(checkpoints)
        self._pause_at = min(next(self._checkpoints, budget), budget)
        self.earlier = earlier
        if earlier is not None:
            self.spent = len(earlier)
            self._record(earlier.x, earlier.values.copy())

    @property
    def remaining(self) -> int:
        return self.budget - self.spent

    @property
    def objective_count(self) -> int:
        """0 until the reference point or an evaluation has told it."""
        return self.calls.objective_count

    def evaluated(self) -> Array:
        """The objectives of every evaluation so far, in order."""
        count = max(self.objective_count, 1)
        # Failures before the first success left no row, since its length was unknown.
        early = np.full((self._early_failures, count), FAILED)
        return np.vstack([early, np.reshape(self._values, (-1, count))])

    def evaluate(self, x: Array) -> Array:
        """The objectives at one point."""
        values = self._evaluate(x)
        return values[: self.objective_count] if self.has_constraints else values

    def evaluate_many(self, x: Array) -> Array:
        """The objectives at each row, for the paper's algorithms."""
        if self._is_adapted:  # a pymoo batch can round differently, which would change results
            return np.array([self.evaluate(row) for row in x])
        if self._has_batch and self.spent and self.spent + len(x) <= self._pause_at:
            return self._evaluate_batch(x)[:, : self.objective_count]  # no cut, the usual case
        return self.evaluate_many_with_constraints(x)[0]

    def evaluate_with_constraints(self, x: Array) -> tuple[Array, Array]:
        """The objectives f and the constraints g at one point, for one evaluation.

        g is empty without constraints. If the evaluation fails, all of f and g are `FAILED`.
        """
        values = self._evaluate(x)
        return values[: self.objective_count], values[self.objective_count :]

    def evaluate_many_with_constraints(self, x: Array) -> tuple[Array, Array]:
        """`evaluate_with_constraints` for each row, through the problem's `batch` if it has one.

        The batch is cut at each checkpoint and at the budget, so all is as it would be row by
        row. `latest_batch` has the rows before the cut.
        """
        self._batch, done = [], 0
        while done < len(x):
            if self._has_batch and self.calls.width:
                self._pass_checkpoint()
                part = self._evaluate_batch(x[done : done + self._pause_at - self.spent])
            else:
                part = self._evaluate(x[done])[None]
            self._batch.append(part)
            done += len(part)
        return self.latest_batch()

    def latest_batch(self) -> tuple[Array, Array]:
        """F and G of the rows of the latest batch that have been evaluated: its first rows at a
        checkpoint, after `StopRun` or after an error, and otherwise all."""
        parts = self._batch or [np.empty((0, self.calls.width))]
        values = parts[0] if len(parts) == 1 else np.concatenate(parts)
        return values[:, : self.objective_count], values[:, self.objective_count :]

    def evaluate_in_loop(self, loop: Callable[[VectorFunction, Array, Array], None]) -> None:
        """Let a compiled loop spend the evaluations up to the next checkpoint, or fewer.

        `loop(function, constants, values)` must fill each row of `values` by `evaluate_compiled`.
        """
        objectives = self._objectives
        assert isinstance(objectives, CompiledObjectives)
        self._pass_checkpoint()
        values = np.empty((min(self._pause_at - self.spent, _LONGEST_STRETCH), objectives.count))
        self.spent += len(values)
        loop(as_argument(objectives.function), objectives.constants, values)
        self.failures += int(np.count_nonzero(values[:, 0] == FAILED))
        self._values.frombytes(values.tobytes())

    def evaluate_with_jacobian(self, x: Array) -> tuple[Array, Array]:
        """Values and derivatives for the price of one evaluation."""
        f = self.evaluate(x)
        return f, self.jacobian(x, f)

    def jacobian(self, x: Array, f: Array) -> Array:
        """The derivatives at the point that was just evaluated, which paid for them."""
        if f[0] == FAILED:
            return np.zeros((len(f), len(x)))
        jacobian = self.calls.jacobian(x, f)
        self.jacobian_check.add(x, f, jacobian)
        if not np.isfinite(jacobian).all():
            steep = 1e8 * max(1.0, float(np.abs(f).max()))
            jacobian = np.nan_to_num(jacobian, nan=0.0, posinf=steep, neginf=-steep)
        return jacobian

    def close(self) -> None:
        """Let go of `on_checkpoint`, which usually refers to the run and would keep it alive."""
        self._on_checkpoint = lambda _: None

    def _pass_checkpoint(self) -> None:
        while self.spent >= self._pause_at:
            if self._pause_at == self.budget:
                raise StopRun
            self._on_checkpoint(self._pause_at)
            self._pause_at = min(next(self._checkpoints, self.budget), self.budget)

    def _evaluate(self, x: Array) -> Array:
        if self.spent >= self._pause_at:
            self._pass_checkpoint()
        if self.earlier is not None and (known := self.earlier.take(x)) is not None:
            return known
        self.spent += 1
        values = self.calls.values(x)
        if self.earlier is not None:
            self.earlier.add(x[None], values[None])
        row = values.tolist()  # for one short row, lists are faster than NumPy
        if not row:
            return self._failure_of_unknown_width()
        if self.has_constraints:
            return self._record(x[None], values[None])[0]
        if not math.isfinite(sum(row)):
            return self._record(x[None], np.full((1, len(row)), np.nan))[0]
        self._values.fromlist(row)
        return values

    def _evaluate_batch(self, x: Array) -> Array:
        if self.earlier is None:
            return self._charge_batch(x)
        known = [self.earlier.take(point) for point in x]
        is_new = [values is None for values in known]
        new = iter(self._charge_batch(x[is_new]) if any(is_new) else ())
        return np.array([next(new) if values is None else values for values in known])

    def _charge_batch(self, x: Array) -> Array:
        self.spent += len(x)
        values = self.calls.batch_values(x)
        if self.earlier is not None:
            self.earlier.add(x, values)
        return self._record(x, values)

    def _record(self, x: Array, values: Array) -> Array:
        count = self.calls.objective_count
        self.failures += mark_failures(values, count, FAILED)
        self._values.frombytes(values[:, :count].tobytes())
        if self.has_constraints:
            succeeded = values[:, 0] != FAILED
            self.feasibility.add(x[succeeded], values[succeeded, :count], values[succeeded, count:])
        return values

    def _failure_of_unknown_width(self) -> Array:
        """A bare NaN at the first point does not say how many values there are, and algorithms
        need that. So fixed pseudo-random points are evaluated until one tells."""
        points, values = np.random.RandomState(0), np.empty(0)
        while not len(values):
            self.failures += 1
            self._early_failures += 1
            self._pass_checkpoint()
            self.spent += 1
            x = points.uniform(self.lower, self.upper)
            x = np.where(self.integer_mask, np.rint(x) + 0.0, x)
            values = self.calls.values(x)
        self._record(x[None], values[None])
        return np.full(len(values), FAILED)


@subroutine
def evaluate_compiled(function: VectorFunction, constants: Array, x: Array, f: Array) -> None:
    function(constants, x, f)
    total = 0.0
    for i in range(len(f)):
        total += f[i]
    if not math.isfinite(total):
        for i in range(len(f)):
            f[i] = FAILED
