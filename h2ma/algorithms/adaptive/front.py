"""The archive of non-dominated points that all moves share, and the units that it suggests."""

import copy

import numpy as np
from numpy.typing import NDArray

from h2ma._util.arrays import Array, Indices
from h2ma._util.compiled import kernel
from h2ma.algorithms.adaptive import regions
from h2ma.algorithms.adaptive.regions import REFERENCE, REGIONS, SCALE, VACANT
from h2ma.algorithms.adaptive.subset import fill_greedily
from h2ma.algorithms.scaling import spread

MEMBERS = 10_000
_REGIONS = 30_000
_KEPT = 0.7  # of either capacity, when the archive is thinned
_THINNEST = 1e-4  # of the reference box; units of a flatter front would overflow volumes
_LARGEST_RATIO = 1e100  # of a distance to the scale, so that its square is finite
_TRADE_OFF = 1e-3  # an end of the front that is steeper than this does not set the scale


class Front:
    """The non-dominated points in hand.

    Attributes:
    scale: each objective's extent on the front.
    ends: slots of the members at the front's extremes, as of the last `reframe`.
    ideal: each objective's least value there.
    """

    def __init__(self, x: Array, values: Array, objectives: int, reference: Array | None) -> None:
        """At least one of the rows must be feasible."""
        self._reference = reference
        self.objectives = objectives
        f = self._feasible(x, values)[1][0]
        self.space = self._empty(x.shape[1], np.array([f, np.ones(len(f))]))
        self.scale = spread(np.array([f if reference is None else reference, f]))
        self._widest = self.scale
        self._least_gain = 0.0  # what a point must add to a crowded archive
        self._best_thinned: regions.Regions | None = None  # the best archive that was full
        self.add(x, values)
        self.reframe()

    def __len__(self) -> int:
        return MEMBERS - int(self.space.counts[VACANT])

    def members(self) -> tuple[Array, Array]:
        return _members(self.space)

    def best_with(self, x: Array, values: Array) -> tuple[Array, Array]:
        """The members of the best archive that there will have been once these rows are added.

        Only thinning loses hypervolume, so that is the latest, or one that was about to be thinned.
        """
        later = copy.copy(self)
        later.space = copy.deepcopy(self.space)
        later.add(x, values)
        later.reframe()
        return _members(later._better_of(later.space, later._best_thinned))

    def add(self, x: Array, values: Array) -> float:
        """Offer each feasible row, and give the hypervolume gained in units of the scale."""
        x, f = self._feasible(x, values)
        total, row = regions.offer(self.space, x, f, self._least_gain)
        while row < len(f):
            self._thin()
            gain, done = regions.offer(self.space, x[row:], f[row:], self._least_gain)
            total, row = total + gain, row + max(done, 1)
        return total

    def are_new(self, f: Array) -> NDArray[np.bool_]:
        return regions.are_new(self.space, f)

    def uncrowded_increments(self, values: Array) -> Array:
        return regions.uncrowded_increments(self.space, values[:, : self.objectives].copy())

    def offsets(self, a: Array, b: Array | float) -> Array:
        """The difference in units of the scale."""
        limit = _LARGEST_RATIO * np.minimum(self.scale, 1)
        return np.minimum(np.maximum(a - b, -limit), limit) / self.scale

    def separation(self, a: Array, b: Array) -> Array:
        """Distances along the front, which stay the same as it advances."""
        offsets = self.offsets(a, b)
        offsets -= offsets.sum(axis=-1, keepdims=True) / self.objectives
        return np.sqrt((offsets**2).sum(axis=-1))

    def reframe(self) -> None:
        """Follow the front with the scale and, unless a given one is in reach, the reference."""
        slots = regions.members(self.space)
        f = self.space.f[slots]
        given = self._reference
        inside = np.ones(len(f), dtype=bool) if given is None else (f < given).all(axis=1)
        if inside.sum() > self.objectives:
            slots, f = slots[inside], f[inside]
        ends = _ends(f, _TRADE_OFF)
        self.ends = slots[ends]
        self.ideal, nadir = f[ends].min(axis=0), f[ends].max(axis=0)
        extent = nadir - self.ideal
        self._widest = np.maximum(self._widest, extent)
        is_real = extent > np.maximum(1e-12 * np.abs(nadir), self._widest / _LARGEST_RATIO)
        self.scale = np.where(is_real, extent, self.scale)
        if given is None:
            reference = nadir + self.scale
        elif inside.any():
            reference = given
        else:
            excess = ((f - given) / self.scale).max(axis=1).min()
            reference = given + (2 * excess + 0.01) * self.scale
        self.space.frame[REFERENCE] = reference
        self.space.frame[SCALE] = np.maximum(self.scale, _THINNEST * (reference - self.ideal))
        regions.measure(self.space)
        if max(len(self) / MEMBERS, self.space.counts[REGIONS] / _REGIONS) < _KEPT / 2:
            self._least_gain = 0.0

    def _feasible(self, x: Array, values: Array) -> tuple[Array, Array]:
        if values.shape[1] == self.objectives:
            return x, values
        rows = (values[:, self.objectives :] <= 0).all(axis=1)
        return x[rows], np.ascontiguousarray(values[rows, : self.objectives])

    def _empty(self, variables: int, frame: Array) -> regions.Regions:
        return regions.whole_space(variables, frame, MEMBERS, _REGIONS)

    def _thin(self) -> None:
        x, f = self.members()
        space = self._empty(x.shape[1], self.space.frame)
        room = int(_KEPT * len(f)) + 1, int(_KEPT * _REGIONS)
        self._least_gain = fill_greedily(space, x, f, *room, 0.5)
        full, self.space = self.space, space
        self.reframe()
        self._best_thinned = self._better_of(full, self._best_thinned)

    def _better_of(self, new: regions.Regions, old: regions.Regions | None) -> regions.Regions:
        if old is None:
            return new
        low = np.vstack([s.f[regions.members(s)] for s in (new, old)]).min(axis=0)
        frame = self.space.frame
        return min(new, old, key=lambda s: regions.open_volume(s._replace(frame=frame), low))


def _members(space: regions.Regions) -> tuple[Array, Array]:
    slots = regions.members(space)
    return space.x[slots], space.f[slots]


@kernel
def _ends(f: Array, trade_off: float) -> Indices:
    """The best row for each objective, and for all but each. The rest count a little, so that a
    point that gives up much for next to nothing is no end."""
    count, objectives = f.shape
    ends = np.zeros(2 * objectives, dtype=np.int64)
    low, extent, least = np.empty(objectives), np.empty(objectives), np.empty(2 * objectives)
    for attempt in range(3):
        for i in range(objectives):
            bottom, top = np.inf, -np.inf
            for k in range(len(ends) if attempt else count):
                value = f[ends[k] if attempt else k, i]
                bottom, top = min(bottom, value), max(top, value)
            low[i], extent[i] = bottom, top - bottom if top > bottom else np.inf
            least[i] = least[objectives + i] = np.inf
        for row in range(count):
            total = 0.0
            for i in range(objectives):
                total += (f[row, i] - low[i]) / extent[i]
            for i in range(objectives):
                own = (f[row, i] - low[i]) / extent[i]
                for end, value in ((i, own), (objectives + i, total - own)):
                    if value + trade_off * total < least[end]:
                        least[end], ends[end] = value + trade_off * total, row
    return ends
