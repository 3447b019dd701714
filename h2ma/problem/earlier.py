"""Evaluations that were made, and charged to the budget, before a search began."""

import numpy as np

from h2ma._util.arrays import Array, row_key
from h2ma.problem.calls import FAILED, mark_failures


class Earlier:
    """Each answers the search's first request for its point free of charge. A further request
    costs an evaluation, as in any run, so a search among known points still ends.

    Attributes:
        x, values: one evaluation a row, with NaN for the values of one that failed.
    """

    def __init__(self, x: Array, values: Array, objectives: int) -> None:
        self.x, self.values, self._objectives = x, values, objectives
        self._unused = {row_key(point): row for row, point in enumerate(x)}
        self._rows = [np.hstack([x, values])]  # these, and the search's own

    def __len__(self) -> int:
        return len(self.x)

    def add(self, x: Array, values: Array) -> None:
        """The search's own evaluations, so that no logged point is better than its result."""
        self._rows.append(np.hstack([x, values]))

    def feasible(self) -> tuple[Array, Array]:
        """x and f of all so far that succeeded and meet the constraints."""
        self._rows = [np.vstack(self._rows)]
        x, f, g = np.hsplit(self._rows[0], np.cumsum([self.x.shape[1], self._objectives]))
        rows = np.isfinite(f).all(axis=1) & (g <= 0).all(axis=1)
        return x[rows], f[rows]

    def take(self, x: Array) -> Array | None:
        """The values at x as a search sees them, or None if there are no unused ones."""
        if (row := self._unused.pop(row_key(x), None)) is None:
            return None
        values = self.values[[row]]
        mark_failures(values, self._objectives, FAILED)
        return values[0]
