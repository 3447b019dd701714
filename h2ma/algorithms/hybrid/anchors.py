"""Anchors: the solutions that minimise one objective each, and span the initial region."""

import numpy as np

from h2ma._util.arrays import Array
from h2ma.algorithms.earlier import earlier_front
from h2ma.algorithms.hybrid.local_search import LocalSearch
from h2ma.algorithms.hybrid.regions import Point
from h2ma.algorithms.hybrid.scalar_objectives import EdgeOfBox, WeightedSum
from h2ma.algorithms.randomness import Randomness
from h2ma.algorithms.scaling import spread, units
from h2ma.problem.counter import FAILED

Start = str | float | tuple[float, ...]

_OWN_WEIGHT = 1e6
_OWN_TOLERANCE = 1e-9  # in units of the objective


def evaluate_start(local: LocalSearch, randomness: Randomness, start: Start) -> Point:
    """Where the objectives fail at `start`, random points are tried until one does not."""
    counter = local.counter
    if start == "centre":
        x = local.mean([counter.lower, counter.upper])
    elif isinstance(start, str):
        x = randomness.point(counter.lower, counter.upper, counter.integer)
    elif isinstance(start, tuple):
        x = local.mean([np.array(start)])
    else:
        x = local.mean([counter.lower + start * (counter.upper - counter.lower)])
    while (f := counter.evaluate(x))[0] == FAILED:
        x = randomness.point(counter.lower, counter.upper, counter.integer)
    return Point(x, f.tolist())


def minimize_objective(local: LocalSearch, objective: int, start: Point) -> Point:
    """From the start, or from the best of the evaluations that preceded the search."""
    x, f = earlier_front(local.counter)
    if len(f):
        best = f[:, objective].argmin()
        start = Point(x[best], f[best].tolist())
    weights = np.eye(len(start.f))[objective].tolist()
    return local.minimize(WeightedSum(weights, start.f), start.x, unknown_scale=True)


def refine(local: LocalSearch, objective: int, anchor: Point, unit: Array) -> Point:
    """Improve the other objectives while a heavy weight holds the anchor's own in place."""
    weights = 1 / unit
    weights[objective] *= _OWN_WEIGHT
    refined = local.minimize(WeightedSum(weights.tolist(), anchor.f), anchor.x)
    lost = refined.f[objective] - anchor.f[objective]
    return refined if lost <= _OWN_TOLERANCE * unit[objective] else anchor


def bring_to_box(
    local: LocalSearch, objective: int, anchor: Point, reference: Array, unit: Array
) -> Point:
    """Where the reference cuts off an end of the front, move its anchor to that cut.

    Regions that reach far outside the box aim at points that add nothing.
    """
    if (np.delete(anchor.f - reference, objective) <= 0).all():
        return anchor
    return local.minimize(EdgeOfBox(objective, reference.tolist(), unit.tolist()), anchor.x)


def objective_units(anchors: list[Point], start: Point) -> Array:
    """Units from the anchors' extent, or from the way to them where the anchors coincide."""
    f = np.array([anchor.f for anchor in anchors])
    extent, travelled = np.ptp(f, axis=0), spread(np.vstack([f, start.f]))
    return units(np.where(extent > 1e-9 * travelled, extent, travelled))
