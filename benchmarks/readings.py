"""H2MA's final gap under other readings of the paper, at n = 30 and 20,000 evaluations."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any
from unittest.mock import patch

import numpy as np

import h2ma
from benchmarks.output import gap_text, print_table
from h2ma._util.arrays import Array
from h2ma.algorithms.hybrid.lbfgsb import LBFGSB
from h2ma.algorithms.hybrid.regions import Point
from h2ma.algorithms.hybrid.scalar_objectives import DistanceTo, ScalarObjective
from h2ma.algorithms.hybrid.search import HybridSearch
from h2ma.experiments.compute import compute
from h2ma.experiments.spec import Experiment
from h2ma.indicators.archive import Vector
from h2ma.sharing.consistency import gaps, witnesses
from h2ma.testbed.registry import PAPER_PROBLEMS, known_problem

STOCHASTIC_RUNS = 31


class SquaredDistance(DistanceTo):
    def value(self, f: Vector) -> float:
        return super().value(f) ** 2


def differences_of_objectives(
    self: LBFGSB, goal: ScalarObjective, point: Point, value: float
) -> Array:
    x, f = point
    steps = np.where(x + self._step <= self.counter.upper, self._step, -self._step)
    jacobian = (self._probe(x + np.diag(steps)) - f) / steps[:, None]
    return jacobian @ goal.slope(f)


def _patched(owner: type, name: str, new: Any) -> Callable[[], AbstractContextManager[Any]]:
    return lambda: patch.object(owner, name, new)


READINGS: dict[str, tuple[dict[str, Any], Callable[[], AbstractContextManager[Any]]]] = {
    "Ours": ({}, nullcontext),
    "Unrefined anchors": ({"refine_anchors": False}, nullcontext),
    "Strict dominance": ({"strict_dominance": True}, nullcontext),
    "Probes never end exploration": (
        {},
        _patched(LBFGSB, "_probe", lambda self, x: self.counter.evaluate_many(x)),
    ),
    "Squared distance in exploration": (
        {},
        _patched(HybridSearch, "_exploration_goal", lambda s, r: SquaredDistance(r.mid, s._units)),
    ),
    "Total hypervolume in exploitation": ({"exploitation": "total"}, nullcontext),
    "Differences of f, then the chain rule": (
        {},
        _patched(LBFGSB, "_forward_differences", differences_of_objectives),
    ),
    "Ours, analytic": ({"gradient": "analytic"}, nullcontext),
    "Strict dominance, analytic": ({"gradient": "analytic", "strict_dominance": True}, nullcontext),
}


def outcome(problem: str, parameters: dict[str, Any]) -> str:
    known = known_problem(problem, 30)
    results = [h2ma.minimize(known.problem, h2ma.H2MA(**parameters))]
    if results[0].stochastic:
        seeds = range(1, STOCHASTIC_RUNS)
        results += [h2ma.minimize(known.problem, h2ma.H2MA(**parameters), seed=s) for s in seeds]
    median = sorted(results, key=lambda result: result.hypervolume)[len(results) // 2]
    gap = known.whole_hypervolume(np.array(median.reference)) - median.hypervolume
    return f"{gap_text(gap)} ({len(median.f):,})"


def rows() -> Iterator[Sequence[str]]:
    for name, (parameters, reading) in READINGS.items():
        with reading():
            yield [name, *(outcome(problem, parameters) for problem in PAPER_PROBLEMS)]


if __name__ == "__main__":
    print_table(["Gap (points)", *(problem.upper() for problem in PAPER_PROBLEMS)], rows())
    twins = witnesses(Experiment(("zdt3",)).run_spec("h2ma", 0), stochastic=False)
    finals = [gaps(compute(twin))[-1] for twin in twins]
    print(
        f"ZDT3 with the last bits changed {len(twins)} ways: {min(finals):.1e} to {max(finals):.1e}"
    )
