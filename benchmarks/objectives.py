"""How H2MA's time grows with the budget, from three objectives on."""

import time
from collections.abc import Iterator

import numpy as np

import h2ma
from benchmarks.targets import Row, main
from h2ma.indicators.sets import hypervolume

_ANALYTIC = h2ma.H2MA("analytic")
_BUDGET, _GROWTH, _LIMIT = 20_000, 10, 20
_PATIENCE = 10  # seconds; a run is stopped there, since its next steps may take far longer


def distances(objectives: int) -> h2ma.Problem:
    """Squared distances to the corners of a simplex, with as many variables as objectives."""
    corners = np.eye(objectives)
    return h2ma.Problem(
        lambda x: ((x - corners) ** 2).sum(axis=1),
        np.zeros(objectives),
        np.ones(objectives),
        reference=np.full(objectives, 4.0),
        jacobian=lambda x: 2 * (x - corners),
    )


def _seconds(problem: h2ma.Problem, budget: int) -> float:
    started = time.process_time()
    h2ma.minimize(problem, _ANALYTIC, budget)
    return time.process_time() - started


def three() -> Iterator[Row]:
    problem = h2ma.benchmark("dtlz2")
    _seconds(problem, 500)
    short, long = _seconds(problem, _BUDGET), _seconds(problem, _GROWTH * _BUDGET)
    yield Row(
        f"DTLZ2, analytic: {_GROWTH * _BUDGET:,} evaluations",
        f"{long:.1f} s",
        f"{long / short:.1f}x its own {short:.1f} s for {_BUDGET:,}",
        f"{_LIMIT}x",
        long <= _LIMIT * short,
    )


def many() -> Iterator[Row]:
    """How far a run gets in a few seconds, and what its result's hypervolume alone then costs."""
    _seconds(distances(4), 500)
    for objectives in 4, 5, 6, 8, 10:
        problem, started = distances(objectives), time.process_time()
        result = _until(problem, started + _PATIENCE)
        ended = time.process_time()
        hypervolume(result.f, np.full(objectives, 4.0))
        yield Row(
            f"{objectives} objectives, in {_PATIENCE} s",
            f"{result.evaluations:,} evaluations, {len(result.f):,} solutions",
            f"{time.process_time() - ended:.2f} s for their hypervolume",
            "",
            True,
        )


def _until(problem: h2ma.Problem, deadline: float) -> h2ma.Result:
    """A callback would compute the hypervolume each time, so the function stops the run."""

    def objectives(x: np.ndarray) -> np.ndarray:
        if time.process_time() > deadline:
            raise TimeoutError
        return np.asarray(problem.objectives(x))

    box = problem.lower, problem.upper, problem.reference
    try:
        return h2ma.minimize(h2ma.Problem(objectives, *box, problem.jacobian), _ANALYTIC, 10**9)
    except h2ma.ObjectiveError as stopped:
        return stopped.result


if __name__ == "__main__":
    main(__doc__, [three, many])
