"""Calling functions as people write them, and bringing what they return into one shape."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from h2ma._util.arrays import Array
from h2ma._util.errors import InputError
from h2ma._util.wording import counted, quoted
from h2ma.problem.compiled_objectives import CompiledObjectives

Function = Callable[[Array], ArrayLike]

# Stands for every objective and constraint of a point whose evaluation failed. It is dominated by
# all real values, and its squares and cubes are still finite.
FAILED = 1e100

# The first batch may be too uniform to show a fault: its rows often lie at the centre of the box.
# So later ones are checked too, each put off until a row has unequal objectives.
_CHECKED_BATCHES = (1, 4, 16)
_AGREEMENT = 1e-4  # of an objective's magnitude, which lets one of the two work in float32


class FunctionRaised(Exception):
    """The user's function raised the exception that is this one's cause."""


class NoJacobian(InputError):
    """A wrapped problem turned out to give no derivatives."""


class Functions(Protocol):
    """What calls need of a `Problem`."""

    objectives: Function
    jacobian: Function | None
    batch: Function | None
    constraints: Function | int | None
    dtype: type
    reference: Array | None
    source: object


class Calls:
    """One run's calls of a problem's functions. What they return is always a new array.

    A point's values are its objectives and then its constraints. A bare NaN or None becomes a row
    of NaNs, or an empty row while `width` is still unknown.
    """

    def __init__(self, problem: Functions) -> None:
        self._objectives, self._jacobian = problem.objectives, problem.jacobian
        self._batch = problem.batch
        self._checks_batch = problem.source is None  # a library has one function for both
        self._dtype = problem.dtype
        given = problem.constraints
        self._constraints = given if callable(given) else None
        self._appended = given if isinstance(given, int) else 0  # constraints after the objectives
        self._reference = problem.reference
        self.objective_count = 0 if self._reference is None else len(self._reference)
        self.constraint_count = self._appended
        self._batches, self._due = 0, list(_CHECKED_BATCHES)
        self._batch_is_transposed: bool | None = None

    @property
    def width(self) -> int:
        """The number of values at a point, or 0 while that is unknown."""
        if not self.objective_count or (self._constraints and not self.constraint_count):
            return 0
        return self.objective_count + self.constraint_count

    def values(self, x: Array) -> Array:
        f = self.objectives(x)
        if self._constraints is None:
            return f
        g = self._constraint_values(x)
        return np.concatenate([f, g]) if self.width else np.empty(0)

    def batch_values(self, x: Array) -> Array:
        """The values at each row. It needs `width`."""
        f = self.batch_objectives(x)
        if self._constraints is None:
            return f
        return np.hstack([f, [self._constraint_values(row) for row in x]])

    def objectives(self, x: Array) -> Array:
        """What `objectives` returns, as a row."""
        if type(self._objectives) is CompiledObjectives:
            f = self._objectives(x)
        else:
            f = self._call("objectives", self._objectives, x)
        if f.ndim == 1 and len(f) - self._appended == self.objective_count > 0:
            return f
        if _is_bare_failure(f):
            length = self.objective_count + self._appended if self.objective_count else 0
            return np.full(length, np.nan)
        if f.size < 2 + self._appended or f.size not in f.shape:
            raise InputError(
                f"objectives must return a row or column of at least {2 + self._appended} values, "
                f"not shape {f.shape}."
            )
        count = f.size - self._appended
        if self.objective_count not in (0, count):
            besides = " besides the constraints" if self._appended else ""
            source = "earlier calls gave" if self._reference is None else "the reference point has"
            raise InputError(
                f"objectives returned {count} values{besides}, but {source} {self.objective_count}."
            )
        self.objective_count = count
        return f.ravel()

    def _constraint_values(self, x: Array) -> Array:
        assert self._constraints is not None
        g = self._call("constraints", self._constraints, x).ravel()
        if _is_bare_failure(g) and g[0] != -np.inf:
            return np.full(self.constraint_count, np.nan)
        if not len(g):
            raise InputError("constraints must return at least one value.")
        if self.constraint_count not in (0, len(g)):
            raise InputError(
                f"constraints returned {counted(len(g), 'value')}, but earlier calls gave "
                f"{self.constraint_count}."
            )
        self.constraint_count = len(g)
        return g

    def jacobian(self, x: Array, f: Array) -> Array:
        assert self._jacobian is not None
        slopes, shape = self._call("jacobian", self._jacobian, x), (len(f), len(x))
        if slopes.shape != shape:
            if _long_axes(slopes.shape) != _long_axes(shape):
                raise InputError(
                    f"jacobian returned shape {slopes.shape}, not {shape}: "
                    "one row an objective and one column a variable."
                )
            slopes = slopes.reshape(shape)
        return slopes

    def batch_objectives(self, x: Array) -> Array:
        """What `batch` returns, with one row a candidate whether it gives rows or columns."""
        assert self._batch is not None
        if type(self._batch) is CompiledObjectives and self._batch is self._objectives:
            return self._batch(x)
        if not self._checks_batch:
            return self._call("batch", self._batch, x)
        count = self.objective_count + self._appended
        f = self._oriented_batch(x, count)
        self._batches += 1
        # A failed row proves nothing, since a simulation can fail once and then succeed.
        if self._due and self._batches >= self._due[0] and np.isfinite(f[-1]).all():
            magnitude = np.abs(np.where(np.isfinite(f), f, 0)).max(axis=0)
            if self._batches == 1 or not np.allclose(f[-1], f[-1, 0], 100 * _AGREEMENT):
                del self._due[0]
                self._compare(x[-1], f[-1], magnitude)
        return f

    def _oriented_batch(self, x: Array, count: int) -> Array:
        assert self._batch is not None
        f, shape = self._call("batch", self._batch, x), (len(x), count)
        if f.size in (1, len(x)) and not np.isfinite(f).any():
            return np.full(shape, np.nan)
        if _long_axes(f.shape) not in (_long_axes(shape), _long_axes(shape[::-1])):
            raise InputError(
                f"batch returned shape {f.shape}, not {shape}: "
                "one row a candidate and one column an objective."
            )
        if len(x) == count:
            if self._batch_is_transposed is None:  # one more row makes the shape tell
                self._oriented_batch(np.vstack([x, x[-1:]]), count)
        elif len(x) > 1:
            self._batch_is_transposed = _long_axes(f.shape) != _long_axes(shape)
        return f.reshape(shape[::-1]).T.copy() if self._batch_is_transposed else f.reshape(shape)

    def _compare(self, x: Array, batched: Array, magnitude: Array) -> None:
        single = self.objectives(x)
        if np.allclose(batched, single, _AGREEMENT, 1e-6 + _AGREEMENT * magnitude):
            return
        if np.array_equal(single, self.objectives(x), equal_nan=True):  # so it is not noise
            raise InputError(
                f"batch gives {quoted(batched.tolist())} where objectives gives "
                f"{quoted(single.tolist())}, at x = {quoted(x.tolist())}. batch gets one "
                "candidate a row, so variable i is x[:, i]."
            )

    def _call(self, name: str, function: Function, x: Array) -> Array:
        # Both directions are copied: a user's function may edit its argument or reuse its result.
        try:
            returned = function(x.astype(self._dtype))
        except NoJacobian:
            raise
        except Exception as error:
            raise FunctionRaised from error
        if name == "constraints" and _has_truth_values(returned):
            raise InputError(
                "constraints must return numbers that are at most 0 where x is feasible, not "
                "True or False. For a <= b, return a - b."
            )
        try:
            return np.array(returned, dtype=float)
        except (TypeError, ValueError):
            with suppress(TypeError, ValueError):
                return _from_uneven_parts(returned, are_rows=name == "batch")
            raise InputError(f"{name} must return numbers, not {quoted(returned)}.") from None


def mark_failures(rows: Array, objective_count: int, mark: float) -> int:
    """Fill each row that has a NaN or an infinity with `mark`, and count them."""
    if np.isfinite(rows).all():
        return 0
    g = rows[:, objective_count:]
    g[g == -np.inf] = -FAILED  # such a constraint is met
    failed = ~np.isfinite(rows).all(axis=1)
    rows[failed] = mark
    return int(failed.sum())


def _is_bare_failure(values: Array) -> bool:
    return values.size == 1 and not np.isfinite(values).all()


def _has_truth_values(returned: Any) -> bool:
    parts = returned if isinstance(returned, list | tuple) else [returned]
    return any(isinstance(p, bool) or getattr(p, "dtype", None) == np.bool_ for p in parts)


def _from_uneven_parts(returned: Any, are_rows: bool) -> Array:
    """With one variable, x ** 2 is an array and x[0] ** 2 a number, and people mix them. In a
    batch, a row may be a bare NaN or None."""
    parts = [np.squeeze(np.array(part, dtype=float)) for part in returned]
    if are_rows:
        longest = max(parts, key=np.size)
        parts = [np.full_like(longest, np.nan) if _is_bare_failure(p) else p for p in parts]
    return np.array(parts)


def _long_axes(shape: tuple[int, ...]) -> list[int]:
    return [length for length in shape if length != 1]
