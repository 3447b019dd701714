"""The interface behind which L-BFGS-B and hill climbing are interchangeable."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

from h2ma._util.arrays import Array
from h2ma.algorithms.hybrid.regions import Point
from h2ma.algorithms.hybrid.scalar_objectives import ScalarObjective
from h2ma.indicators.archive import Vector
from h2ma.problem.counter import FAILED, Counter

_MANY_FAILURES = 10  # a step that only overshoots into a failing region meets one or two


class _Found(Exception):
    def __init__(self, point: Point) -> None:
        self.point = point


class LocalSearch(ABC):
    def __init__(self, counter: Counter) -> None:
        self.counter = counter
        self._wanted: Callable[[Vector], bool] | None = None
        self._first: Point | None = None
        self._failures = 0

    @abstractmethod
    def mean(self, points: Sequence[Array]) -> Array:
        """The valid candidate that lies in the middle of others."""

    @abstractmethod
    def minimize(
        self, scalar: ScalarObjective, start: Array, *, unknown_scale: bool = False
    ) -> Point:
        """The best point reached from `start`. Every evaluation must pass through `_seen`."""

    def warnings(self) -> list[str]:
        if self._failures < _MANY_FAILURES:
            return []
        return [
            f"H2MA's local searches ran into {self._failures:,} failed evaluations. They cannot "
            "follow the edge of a region where the objectives are NaN or infinite, so the result "
            "may be well short of the front. If that region is infeasible, describe it with "
            "Problem(..., constraints=g) and use AdaptiveH2MA."
        ]

    def find(
        self, wanted: Callable[[Vector], bool], scalar: ScalarObjective, start: Array
    ) -> tuple[Point | None, Point | None]:
        """Minimise until any evaluation is wanted. Gives the start, and that point if any."""
        self._wanted, self._first = wanted, None
        try:
            self.minimize(scalar, start)
        except _Found as found:
            return self._first, found.point
        finally:
            self._wanted = None
        return self._first, None

    @property
    def _watching(self) -> bool:
        return self._wanted is not None

    def _seen(self, x: Array, f: Array) -> Point:
        point = Point(x, f.tolist())
        if point.f[0] == FAILED:
            self._failures += 1
        if self._wanted:
            self._first = self._first or point
            if self._wanted(point.f):
                raise _Found(point)
        return point
