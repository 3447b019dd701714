"""The record that H2MA keeps of each step."""

from typing import NamedTuple

from h2ma.algorithms.hybrid.regions import Point, Region
from h2ma.problem.counter import Counter, StopRun

PHASES = ("anchor", "deterministic", "stochastic")
OUTCOMES = ("fixed", "discarded", "unfinished")


class Step(NamedTuple):
    """One pass of the main loop, or the search for one anchor.

    Attributes:
        phase: one of `PHASES`.
        outcome: one of `OUTCOMES`; a step is unfinished if the run ended during it.
        region: the region explored, in the deterministic phase.
        start: where exploration began.
        found: the first point that added hypervolume, if any.
        end: the solution that was fixed, if any.
        exploration, exploitation: the evaluations that each took.
        evaluations: all evaluations spent by the end of the step.
        gain: the hypervolume that `end` added.
        opened: the regions that the step created.
    """

    phase: str
    outcome: str
    region: Region | None
    start: Point | None
    found: Point | None
    end: Point | None
    exploration: int
    exploitation: int
    evaluations: int
    gain: float = 0.0
    opened: tuple[Region, ...] = ()


class Recorder:
    """Turns what the search reports into steps. It has no say in the search."""

    _start: Point | None
    _found: Point | None

    def __init__(self, counter: Counter) -> None:
        self._counter = counter
        self.steps: list[Step] = []
        self.begin("anchor")

    def begin(self, phase: str, region: Region | None = None) -> None:
        self._phase, self._region, self._began_at = phase, region, self._counter.spent
        self._start = self._found = None

    def started_from(self, start: Point | None) -> None:
        self._start = start

    def found(self, point: Point) -> None:
        """Exploration ends here, and exploitation begins."""
        self._found, self._found_at = point, self._counter.spent

    def fixed(self, solution: Point, gain: float, opened: tuple[Region, ...]) -> None:
        self._close("fixed", solution, gain, opened)

    def discarded(self) -> None:
        self._close("discarded")

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is StopRun and self._counter.spent > self._began_at:
            self._close("unfinished")  # so that every evaluation is accounted for

    def _close(
        self,
        outcome: str,
        end: Point | None = None,
        gain: float = 0.0,
        opened: tuple[Region, ...] = (),
    ) -> None:
        spent = self._counter.spent
        exploitation = spent - self._found_at if self._found else 0
        exploration = spent - self._began_at - exploitation
        path = self._start, self._found, end
        costs = exploration, exploitation, spent
        self.steps.append(Step(self._phase, outcome, self._region, *path, *costs, gain, opened))
        self.begin(self._phase)
