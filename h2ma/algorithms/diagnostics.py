"""Signs, in any algorithm's result, that the problem was not stated as meant."""

from collections.abc import Iterator

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.wording import counted
from h2ma.problem.counter import Counter

_VAST = 1e5  # a variable's width, and its ratio to the part that the solutions use


def diagnose(
    counter: Counter,
    x: Array,
    f: Array,
    reference: Array | None,
    hypervolume: float,
    takes_unit_steps: bool,
) -> Iterator[str]:
    if not len(f):
        yield _why_empty(counter)
    elif counter.reference is not None and not (f < counter.reference).all(axis=1).any():
        best = ", ".join(f"{value:.4g}" for value in f.min(axis=0))
        given = ", ".join(f"{value:.4g}" for value in counter.reference)
        yield (
            f"No solution is better than the reference point ({given}) in every objective, so "
            f"the hypervolume is 0. The least values found are ({best}). All objectives are "
            "minimised: check their signs, the reference point and the budget."
        )
    elif (
        reference is not None and not 0 < hypervolume < np.inf and (f < reference).all(axis=1).any()
    ):
        yield (
            f"The hypervolume is too {'small' if hypervolume == 0 else 'large'} for a float, and "
            f"comes out as {hypervolume:g}. The solutions' objectives reach {np.abs(f).max():.3g} "
            "in size. Rescale them, and the reference point, to units nearer to 1."
        )
    loose = _loose_variables(counter, x)
    if takes_unit_steps and len(x):
        loose &= ~counter.integer_mask
    if loose.any():
        yield _why_bounds_matter(counter, loose)
    yield from counter.jacobian_check.warnings()


def _why_bounds_matter(counter: Counter, loose: np.ndarray) -> str:
    i = loose.argmax()
    if counter.integer_mask[i]:
        reason = "The budget may be too small to cross so many whole values"
    else:
        reason = "Steps are in proportion to the bounds"
    return (
        f"The bounds of {counted(loose.sum(), 'variable')} are vast beside the part that the "
        f"search used: x[{i}] may run from {counter.lower[i]:g} to {counter.upper[i]:g}. {reason}, "
        "so the result may be far from the front. If these stand for no bound, give the range in "
        "which you expect the solutions."
    )


def _why_empty(counter: Counter) -> str:
    if counter.failures == counter.spent:
        return "There is no solution, because every evaluation gave a NaN, an infinity or None."
    spent = counted(counter.spent, "evaluation")
    if counter.has_constraints and counter.feasibility.least_violation > 0:
        return (
            f"No feasible point was found in {spent}. The least violation, as the sum of the "
            f"constraints' positive parts, is {counter.feasibility.least_violation:.4g}, at the "
            "result's .least_violating. A constraint is met where it is at most 0."
        )
    return f"There is no solution, because the run ended after {spent}, before it had found one."


def _loose_variables(counter: Counter, x: Array) -> np.ndarray:
    width = counter.upper - counter.lower
    vast = width >= _VAST
    if not len(x) or (np.ptp(x, axis=0) * _VAST <= width).all():
        return vast
    near_zero = np.abs(x).max(axis=0) * _VAST <= width
    on_a_bound = ((x == counter.lower) | (x == counter.upper)).all(axis=0)
    return vast & near_zero & ~on_a_bound
