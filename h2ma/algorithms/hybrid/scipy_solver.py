"""SciPy's L-BFGS-B, without the set-up that costs more than a short search does."""

from collections.abc import Callable
from typing import Any

import numpy as np

from h2ma._util.arrays import Array

ValueAndGradient = Callable[[Array], tuple[float, Array]]

# The releases whose private stepping routine is known. Others get the same search from `minimize`.
_KNOWN_RELEASES = ("1.15.", "1.16.", "1.17.", "1.18.")
_NO_LIMIT = 2**31 - 1  # the counter ends runs, because SciPy's own limit overshoots
_MEMORY, _LINE_SEARCH_STEPS = 10, 20  # SciPy's defaults
_NEW_ITERATION, _WANTS_VALUE = 1, 3
_BOTH_BOUNDS = 2
_EPSILON = float(np.finfo(float).eps)


def solve(
    function: ValueAndGradient, start: Array, low: Array, high: Array, ftol: float, gtol: float
) -> None:
    """Call `function` at `start`, and then at each point that the search proposes."""
    import scipy.linalg.lapack
    import scipy.optimize  # slow to import, and the dashboard never needs it

    # From 1.18, a SciPy that is built with 64-bit LAPACK integers needs work arrays of that type.
    if scipy.__version__.startswith(_KNOWN_RELEASES) and not scipy.linalg.lapack.HAS_ILP64:
        _step_through(scipy.optimize._lbfgsb.setulb, function, start, low, high, ftol, gtol)
        return
    options = {"ftol": ftol, "gtol": gtol, "maxfun": _NO_LIMIT, "maxiter": _NO_LIMIT}
    bounds = scipy.optimize.Bounds(low, high)
    scipy.optimize.minimize(
        function, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options
    )


def _step_through(
    advance: Any,
    function: ValueAndGradient,
    start: Array,
    low: Array,
    high: Array,
    ftol: float,
    gtol: float,
) -> None:
    n, m = len(start), _MEMORY
    x = np.minimum(np.maximum(start, low), high)
    kinds = np.full(n, _BOTH_BOUNDS, np.int32)
    floats, saved_floats = np.zeros(2 * m * n + 5 * n + 11 * m * m + 8 * m), np.zeros(29)
    integers, task, flags, saved_integers, line_task = (
        np.zeros(size, np.int32) for size in (3 * n, 2, 4, 44, 2)
    )
    state = floats, integers, task, flags, saved_integers, saved_floats
    rest = ftol / _EPSILON, gtol, *state, _LINE_SEARCH_STEPS, line_task
    measured_at, measured = None, (0.0, np.zeros(n))
    value, gradient = measured
    while True:
        advance(m, x, low, high, kinds, value, gradient, *rest)
        if task[0] == _WANTS_VALUE:
            if (position := x.tolist()) != measured_at:  # `minimize` never repeats a call either
                measured_at, measured = position, function(x.copy())
            value, gradient = measured[0], measured[1].copy()  # the routine may write to it
        elif task[0] != _NEW_ITERATION:
            return
