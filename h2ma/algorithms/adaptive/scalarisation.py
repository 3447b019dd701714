"""Single objectives for the moves that work at one part of the front for a while."""

import math
from typing import NamedTuple

import numpy as np

from h2ma._util.arrays import Array, Indices
from h2ma._util.compiled import kernel
from h2ma.algorithms.adaptive.front import Front
from h2ma.algorithms.adaptive.regions import REGIONS
from h2ma.algorithms.adaptive.sampling import log_uniform, spread_members, weighted_choice
from h2ma.algorithms.randomness import State, below
from h2ma.problem.counter import FAILED

_ANCHOR_EVERY = 3  # scalarisations
_CANDIDATES = 32
_REMEMBERED = 16
_SOFT, _SHARP = 0.8, 3.0


class Scalarisation(NamedTuple):
    """A soft maximum of how far each objective lies above `centre`, in units of `unit`.

    Unlike a weighted sum it reaches concave fronts, and unlike a hypervolume increment it has a
    slope at dominated points. With a `sharpness` of 0 it is the mean. `reach` is the share of the
    front's extent that its optimum stands for. Any constraints after the objectives are ignored.
    """

    centre: Array
    unit: Array
    sharpness: float
    reach: float

    def values(self, f: Array) -> Array:
        return _values(f, self.centre, self.unit, self.sharpness)

    def value(self, f: Array) -> float:
        return _value(f, self.centre, self.unit, self.sharpness)

    def offsets(self, f: Array) -> Array:
        return (f[: len(self.centre)] - self.centre) / self.unit

    def slopes(self, f: Array) -> Array:
        """The value's derivative by each objective."""
        return soft_weights(self.offsets(f), self.sharpness) / self.unit

    def best_slot(self, front: Front) -> int:
        return _best_slot(front.space.f, front.space.uses, self.centre, self.unit, self.sharpness)

    def best_member(self, front: Front) -> tuple[Array, Array]:
        slot = self.best_slot(front)
        return front.space.x[slot].copy(), front.space.f[slot].copy()

    def least(self, front: Front) -> float:
        return self.value(front.space.f[self.best_slot(front)])

    @np.errstate(all="ignore")  # the front may have outgrown the units by any factor
    def credit(self, fall: float, f: Array, front: Front) -> float:
        """The hypervolume that a fall in value near f will bring, once other moves spread it."""
        return float(self.reach * fall / (self.slopes(f) * front.scale).sum())


def anchor(front: Front, end: int, trade_off: float) -> Scalarisation:
    """One objective, or from `end` = M on, all but one. The others keep a little weight, so that
    they are not left to chance."""
    is_minimised = np.arange(front.objectives) == end % front.objectives
    if end >= front.objectives:
        is_minimised = ~is_minimised
    unit = np.where(is_minimised, front.scale, front.scale / trade_off)
    return Scalarisation(front.ideal, unit, 0.0, 0.2)


class Scalarisations:
    """Largest region first, on a coarse scale: each scalarisation lies far from the last few."""

    def __init__(self, front: Front, state: State) -> None:
        self._front, self._state = front, state
        self._count = below(state, 2 * _ANCHOR_EVERY * front.objectives)
        self._visited: list[Array] = []

    def next(self) -> Scalarisation:
        front, state = self._front, self._state
        self._count += 1
        anchors, phase = divmod(self._count, _ANCHOR_EVERY)
        if phase:
            return self.between()
        ends = 2 if front.objectives == 2 else 2 * front.objectives
        return anchor(front, anchors % ends, log_uniform(state, 1e-4, 0.1))

    def between(self) -> Scalarisation:
        front = self._front
        f = front.space.f[spread_members(front.space, _CANDIDATES, self._state)]
        taken = np.vstack([front.space.f[front.ends], *self._visited])
        room = front.separation(f[:, None], taken).min(axis=1)
        centre, reach = f[room.argmax()], min(max(float(room.max()), 0.05), 1.0)
        self._visited = [*self._visited, centre][-_REMEMBERED:]
        # Units in the proportions of the front nearby keep the optimum near the centre.
        near = f[(front.offsets(f, centre) ** 2).sum(axis=1) <= reach**2]
        return Scalarisation(centre, np.ptp(near, axis=0) + 0.2 * reach * front.scale, _SOFT, reach)


class GapScalarisations(Scalarisations):
    """For fronts that constraints cut into pieces, where a descent must aim between members."""

    def between(self) -> Scalarisation:
        """At the middle of a region that is drawn by its size."""
        front, space = self._front, self._front.space
        solutions = space.solutions[: space.counts[REGIONS]]
        is_inner = (solutions >= front.objectives).all(axis=1)
        region = weighted_choice(space.sizes[: len(solutions)] ** 1.5 * is_inner, self._state)
        if region is None:
            return super().between()
        f = space.f[solutions[region]]
        reach = min(max(float(front.separation(f[0], f[-1])), 0.05), 1.0)
        return Scalarisation(f.mean(axis=0), np.ptp(f, axis=0) + 0.1 * front.scale, _SHARP, reach)


@kernel
def soft_weights(offsets: Array, sharpness: float) -> Array:
    """The derivative of the soft maximum by each offset."""
    weights = np.empty(len(offsets))
    top, total = -np.inf, 0.0
    for i in range(len(offsets)):
        top = max(top, offsets[i])
    for i in range(len(offsets)):
        weights[i] = math.exp(sharpness * (offsets[i] - top))
        total += weights[i]
    for i in range(len(offsets)):
        weights[i] /= total
    return weights


@kernel
def _value(f: Array, centre: Array, unit: Array, sharpness: float) -> float:
    if f[0] == FAILED:
        return np.inf
    top, mean = -np.inf, 0.0
    for i in range(len(centre)):
        top = max(top, (f[i] - centre[i]) / unit[i])
    for i in range(len(centre)):
        offset = (f[i] - centre[i]) / unit[i]
        mean += (math.exp(sharpness * (offset - top)) if sharpness else offset) / len(centre)
    return top + math.log(mean) / sharpness if sharpness else mean


@kernel
def _values(f: Array, centre: Array, unit: Array, sharpness: float) -> Array:
    values = np.empty(len(f))
    for row in range(len(f)):
        values[row] = _value(f[row], centre, unit, sharpness)
    return values


@kernel
def _best_slot(f: Array, uses: Indices, centre: Array, unit: Array, sharpness: float) -> int:
    objectives = f.shape[1]
    margin = math.log(objectives) / sharpness if sharpness else np.inf
    best, least = 0, np.inf
    for slot in range(objectives, len(f)):
        if uses[slot]:
            top, total = -np.inf, 0.0
            for i in range(objectives):
                offset = (f[slot, i] - centre[i]) / unit[i]
                top, total = max(top, offset), total + offset
            # Both are lower bounds on the value, and spare most of the exponentials.
            if not best or max(total / objectives, top - margin) < least:
                value = _value(f[slot], centre, unit, sharpness)
                if not best or value < least:
                    best, least = slot, value
    return best
