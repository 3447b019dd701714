"""The record that H2MA keeps of each step."""

from typing import NamedTuple

from h2ma.algorithms.hybrid.regions import Point, Region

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
