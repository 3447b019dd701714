"""One H2MA run, step by step."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from h2ma._util.arrays import Array
from h2ma.algorithms.hybrid.steps import OUTCOMES, PHASES
from h2ma.experiments.record import Record, columns
from h2ma.experiments.results import frame


@dataclass(frozen=True)
class Moment:
    """A step of a two-objective run, and the state in which it began.

    A region is a row of low f1, low f2, high f1, high f2, mid f1, mid f2.
    """

    number: int
    phase: str
    outcome: str
    solutions: Array
    open_regions: Array
    discarded_regions: Array
    region: Array | None
    start: Array | None
    found: Array | None
    end: Array | None
    new_regions: Array
    exploration: int
    exploitation: int
    evaluations: int
    gain: float

    @property
    def explored(self) -> bool:
        """Whether the search left its start before it found a point."""
        return self.start is not None and not np.array_equal(self.start, np.asarray(self.found))

    @property
    def exploited(self) -> bool:
        """Whether the point that it found is not the solution."""
        return self.found is not None and not np.array_equal(self.found, np.asarray(self.end))


def _steps(record: Record) -> pd.DataFrame:
    return frame(record.table("steps"), columns("steps", record.objectives))


def step_count(record: Record) -> int:
    return len(record.table("moves"))


def first_ordinary_step(record: Record) -> int:
    """The first that finds a solution in a region, or else the one after the anchors, if any."""
    steps = _steps(record)[: step_count(record)]
    in_a_region = steps["phase"] == PHASES.index("deterministic")
    ordinary = np.flatnonzero(in_a_region & (steps["outcome"] == OUTCOMES.index("fixed")))
    return int(ordinary[0]) + 1 if len(ordinary) else min(record.objectives + 1, len(steps))


def first_stochastic_step(record: Record) -> int | None:
    return _first_step(record, "phase", PHASES.index("stochastic"))


def first_discarded_step(record: Record) -> int | None:
    return _first_step(record, "outcome", OUTCOMES.index("discarded"))


def _first_step(record: Record, column: str, code: int) -> int | None:
    """The number, from 1, of the first displayable step with this code."""
    matches = np.flatnonzero(record.column("steps", column)[: step_count(record)] == code)
    return int(matches[0]) + 1 if len(matches) else None


def moment(record: Record, number: int) -> Moment:
    index = number - 1
    steps, moves, regions = _steps(record), record.table("moves"), record.table("regions")
    step, earlier = steps.iloc[index], moves[:index]
    opened_by, boxes = regions[:, 0], regions[:, 2:]
    ids = np.arange(len(regions))
    was_discarded = steps["outcome"].to_numpy()[:index] == OUTCOMES.index("discarded")
    start, found, end = (None if np.isnan(p).any() else p for p in moves[index, 1:].reshape(3, 2))
    return Moment(
        number=number,
        phase=PHASES[int(step["phase"])],
        outcome=OUTCOMES[int(step["outcome"])],
        solutions=earlier[~np.isnan(earlier[:, -1]), -2:],
        open_regions=boxes[(opened_by < index) & ~np.isin(ids, moves[:number, 0])],
        discarded_regions=boxes[np.isin(ids, earlier[was_discarded, 0])],
        region=None if np.isnan(moves[index, 0]) else boxes[int(moves[index, 0])],
        start=start,
        found=found,
        end=end,
        new_regions=boxes[opened_by == index],
        exploration=int(step["exploration"]),
        exploitation=int(step["exploitation"]),
        evaluations=int((steps["exploration"] + steps["exploitation"])[:number].sum()),
        gain=float(step["gain"]),
    )


def spending_by_phase(record: Record) -> dict[str, int]:
    """Where the evaluations went."""
    steps = _steps(record)
    anchor, regular, stochastic = (steps[steps["phase"] == i] for i in range(len(PHASES)))
    discarded = regular["outcome"] == OUTCOMES.index("discarded")
    return {
        "Anchors": anchor["exploration"].sum() + anchor["exploitation"].sum(),
        "Exploring regions": regular.loc[~discarded, "exploration"].sum(),
        "Discarded regions": regular.loc[discarded, "exploration"].sum(),
        "Stochastic exploration": stochastic["exploration"].sum(),
        "Exploitation": regular["exploitation"].sum() + stochastic["exploitation"].sum(),
    }


def spending_by_move(records: Sequence[Record], moves: Sequence[str]) -> dict[str, int]:
    """Where the evaluations of an algorithm with `moves` went, as the mean over its runs."""
    spent = np.mean([record.column("spending", "evaluations") for record in records], axis=0)
    # New moves are added at the end, so the runs of an earlier revision have the first ones.
    return dict(zip(moves, spent.round().astype(int), strict=False))
