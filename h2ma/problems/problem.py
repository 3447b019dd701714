"""A multi-objective minimisation problem with box bounds."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from h2ma.arrays import Array
from h2ma.errors import InputError
from h2ma.wording import quoted

Function = Callable[[Array], ArrayLike]


class Problem:
    """Objectives to minimise within `lower <= x <= upper`.

    Args:
        objectives: maps n variables to M >= 2 values.
        lower, upper: n finite bounds each. Equal bounds fix a variable.
        reference: the hypervolume's reference point; derived from the run when left out.
        jacobian: maps n variables to the M by n derivatives, for analytic gradients.
        integer: all variables take whole values only.
        batch: a faster `objectives` for a matrix with one candidate a row.

    >>> problem = Problem(lambda x: [x[0] ** 2, (x[0] - 2) ** 2], lower=[-5], upper=[5])
    >>> problem.evaluate([3]).tolist()
    [9.0, 1.0]
    """

    def __init__(
        self,
        objectives: Function,
        lower: ArrayLike,
        upper: ArrayLike,
        reference: ArrayLike | None = None,
        jacobian: Function | None = None,
        *,
        integer: bool = False,
        batch: Function | None = None,
    ) -> None:
        if not callable(objectives):
            raise InputError(f"objectives must be one function, not {quoted(objectives)}.")
        for name, function in [("jacobian", jacobian), ("batch", batch)]:
            if function is not None and not callable(function):
                raise InputError(f"{name} must be a function, not {quoted(function)}.")
        self.objectives = objectives
        self.jacobian = jacobian
        self.batch = batch
        self.integer = integer
        self.lower = finite_vector("lower", lower)
        self.upper = finite_vector("upper", upper)
        self.reference = None if reference is None else finite_vector("reference", reference)
        self._check()

    @property
    def dimension(self) -> int:
        return len(self.lower)

    def evaluate(self, x: ArrayLike) -> Array:
        """The objectives at one point, or at each row of a matrix."""
        points = np.array(x, dtype=float, order="C")
        if points.ndim not in (1, 2) or points.shape[-1] != self.dimension:
            raise InputError(f"x must have {self.dimension} variables, not shape {points.shape}.")
        if points.ndim == 1:
            return np.array(self.objectives(points), dtype=float)
        if self.batch:
            return np.array(self.batch(points), dtype=float)
        return np.array([self.evaluate(row) for row in points])

    def with_reference(self, reference: ArrayLike | None) -> "Problem":
        """The same problem, measured from another reference point."""
        return Problem(
            self.objectives,
            self.lower,
            self.upper,
            reference,
            self.jacobian,
            integer=self.integer,
            batch=self.batch,
        )

    def _check(self) -> None:
        if len(self.lower) != len(self.upper):
            raise InputError(
                f"lower has {len(self.lower)} bounds and upper has {len(self.upper)}; "
                "give one of each for every variable."
            )
        for i in np.flatnonzero(self.lower > self.upper):
            raise InputError(
                f"The bounds of variable {i} are reversed: lower is {self.lower[i]:g} "
                f"and upper is {self.upper[i]:g}."
            )
        if self.integer and ((self.lower % 1).any() or (self.upper % 1).any()):
            raise InputError("The bounds of an integer problem must be whole numbers.")
        if self.reference is not None and len(self.reference) < 2:
            raise InputError("reference needs one value for each of at least 2 objectives.")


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
