"""A multi-objective minimisation problem with box bounds."""

import copy
import re

import numpy as np
from numpy.typing import ArrayLike, NDArray

from h2ma._util.arrays import Array
from h2ma._util.errors import InputError
from h2ma._util.wording import quoted
from h2ma.problem.calls import Calls, Function, FunctionRaised

# Beyond these, a width overflows, or a float skips whole numbers.
_LARGEST_BOUND = {float: 8e307, int: 9e15}


class Problem:
    """Objectives to minimise within `lower <= x <= upper`.

    Args:
        objectives: maps an array of n variables to M >= 2 values. A NaN or an infinity among
            them, or a bare NaN or None, marks a failed evaluation.
        lower, upper: n finite bounds each. Equal bounds fix a variable.
        reference: the hypervolume's reference point; derived from the run when left out.
        jacobian: maps n variables to the M by n derivatives of the objectives.
        constraints: a function g that gives one or more values; x is feasible where each is at
            most 0. Where one simulation gives everything, pass the number of constraints, and
            let `objectives` and `batch` return their values after the objectives. Either way, a
            point costs one evaluation.
        integer: True if all variables take whole values only, or a mask with True for each one
            that does. The values still arrive as floats.
        dtype: `int` for whole values that arrive as integers, and so can index a table.
        batch: a faster `objectives` for a matrix with one candidate a row.

    Attributes:
        integer: whether all variables are whole.
        integer_mask: whether each one is.

    Raises:
        InputError: a bound, the mask or the reference point is malformed, or a function is not
            callable.

    Examples:
        >>> problem = Problem(lambda x: [x[0] ** 2, (x[0] - 2) ** 2], lower=[-5], upper=[5])
        >>> problem.evaluate([3]).tolist()
        [9.0, 1.0]
    """

    source: object = None  # the pymoo or pygmo problem that this one adapts

    def __init__(
        self,
        objectives: Function,
        lower: ArrayLike,
        upper: ArrayLike,
        reference: ArrayLike | None = None,
        jacobian: Function | None = None,
        *,
        constraints: Function | int | None = None,
        integer: bool | ArrayLike = False,
        batch: Function | None = None,
        dtype: type = float,
    ) -> None:
        if not callable(objectives):
            raise InputError(f"objectives must be one function, not {quoted(objectives)}.")
        for name, function in [("jacobian", jacobian), ("batch", batch)]:
            if function is not None and not callable(function):
                raise InputError(f"{name} must be a function, not {quoted(function)}.")
        self.objectives = objectives
        self.jacobian = jacobian
        self.batch = batch
        self.constraints = _checked_constraints(constraints)
        if dtype not in (int, float, np.int64, np.float64):
            raise InputError(f"dtype must be int or float, not {quoted(dtype)}.")
        self.dtype: type = int if np.dtype(dtype).kind == "i" else float
        self.lower = finite_vector("lower", lower)
        self.upper = finite_vector("upper", upper)
        self.integer_mask = _integer_mask(integer, self.dimension, self.dtype)
        self.integer = bool(self.integer_mask.all())
        self.reference = _checked_reference(reference)
        self._check_bounds()

    @property
    def dimension(self) -> int:
        return len(self.lower)

    def evaluate(self, x: ArrayLike) -> Array:
        """The objectives at one point, or at each row of a matrix, outside any run's budget.

        Raises:
            InputError: x has the wrong shape, or the function returns one.
        """
        points = np.array(x, dtype=float, order="C")
        if points.ndim not in (1, 2) or points.shape[-1] != self.dimension:
            raise InputError(f"x must have {self.dimension} variables, not shape {points.shape}.")
        if self.dtype is int and (points % 1).any():
            raise InputError(f"x must be whole numbers, not {quoted(points.tolist())}.")
        try:
            f = self._objectives_of_rows(np.atleast_2d(points))
            return f if points.ndim == 2 else f[0]
        except FunctionRaised as raised:
            error = raised.__cause__
        assert error is not None
        if hint := self.hint(error):
            error.add_note(hint)
        raise error

    def _objectives_of_rows(self, x: Array) -> Array:
        calls = Calls(self.with_reference(None))
        rows = [calls.objectives(row) for row in (x[:1] if self.batch else x)]
        if len(rows) < len(x) and calls.objective_count:
            return calls.batch_objectives(x)[:, : calls.objective_count]
        rows += [calls.objectives(row) for row in x[len(rows) :]]
        count = max(calls.objective_count, 1)
        return np.array([row[:count] if len(row) else [np.nan] * count for row in rows])

    def hint(self, error: BaseException | None) -> str:
        """Advice on an error that one of the functions raised, if there is any."""
        wants_integers = isinstance(error, IndexError | TypeError | ValueError) and re.search(
            r"integer|float|ufunc", str(error)
        )
        if not wants_integers or self.dtype is int or not self.integer_mask.any():
            return ""
        if self.integer:
            return "integer=True passes whole numbers as floats; add dtype=int to get integers."
        return "Mixed variables all arrive as floats; write int(x[i]) for an index."

    def with_reference(self, reference: ArrayLike | None) -> "Problem":
        """The same problem, measured from another reference point."""
        problem = copy.copy(self)
        problem.reference = _checked_reference(reference)
        return problem

    def _check_bounds(self) -> None:
        if len(self.lower) != len(self.upper):
            raise InputError(
                f"lower has {len(self.lower)} bounds and upper has {len(self.upper)}; "
                "give one of each for every variable."
            )
        if (self.lower > self.upper).any():
            i = np.argmax(self.lower > self.upper)
            raise InputError(
                f"The bounds of variable {i} are reversed: lower is {self.lower[i]:g} "
                f"and upper is {self.upper[i]:g}."
            )
        if max(-self.lower.min(), self.upper.max()) > _LARGEST_BOUND[self.dtype]:
            raise InputError(
                f"Bounds must lie within ±{_LARGEST_BOUND[self.dtype]:.0e}. "
                "Give the range in which you expect the solutions."
            )
        if (np.array([self.lower, self.upper])[:, self.integer_mask] % 1).any():
            raise InputError("The bounds of an integer variable must be whole numbers.")


def _checked_reference(reference: ArrayLike | None) -> Array | None:
    if reference is None:
        return None
    point = finite_vector("reference", reference)
    if len(point) < 2:
        raise InputError("reference needs one value for each of at least 2 objectives.")
    return point


def _checked_constraints(constraints: Function | int | None) -> Function | int | None:
    if constraints is None or callable(constraints):
        return constraints
    if np.issubdtype(type(constraints), np.integer) and constraints >= 0:
        return int(constraints) or None
    raise InputError(
        "constraints must be one function that returns the value of each constraint, or the "
        f"number of such values that objectives returns, not {quoted(constraints)}. Each is met "
        "where it is at most 0; equalities are not supported."
    )


def _integer_mask(integer: bool | ArrayLike, dimension: int, dtype: type) -> NDArray[np.bool_]:
    given = np.array(integer, dtype=object)
    entries = given.ravel().tolist()
    if given.shape not in ((), (dimension,)) or any(e not in (0, 1, None) for e in entries):
        raise InputError(
            f"integer must be True, False or a mask with one of them for each of the "
            f"{dimension} variables, not {quoted(integer)}."
        )
    mask = np.full(dimension, given, dtype=bool)
    if dtype is int and given.ndim and not mask.all():
        raise InputError("dtype=int makes every variable whole; leave it out for mixed variables.")
    return mask | (dtype is int)


def finite_vector(name: str, values: ArrayLike) -> Array:
    try:
        vector = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a list of numbers, not {quoted(values)}.") from None
    if vector.ndim != 1 or not vector.size:
        raise InputError(f"{name} must be a flat list of numbers, not of shape {vector.shape}.")
    if not np.isfinite(vector).all():
        raise InputError(f"{name} must be finite, not {quoted(vector.tolist())}.")
    return vector
