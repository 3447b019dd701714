"""Carry out one run and record it."""

from collections.abc import Sequence

import numpy as np

from h2ma.algorithms.hybrid.steps import OUTCOMES, PHASES, Step
from h2ma.algorithms.minimize import Result, Run
from h2ma.arrays import Array
from h2ma.experiments.checkpoints import checkpoints
from h2ma.experiments.provenance import this_platform
from h2ma.experiments.record import (
    EQUAL_SET_SIZE,
    STEPS_WITH_GEOMETRY,
    Record,
)
from h2ma.experiments.run_spec import RunSpec
from h2ma.experiments.scoring import Scorer, score_sets
from h2ma.indicators.sets import hypervolume
from h2ma.indicators.subset import best_subset_hypervolume
from h2ma.problems.registry import known_problem


def compute(spec: RunSpec) -> Record:
    known, reference = known_problem(spec.problem, spec.dimension), spec.reference_point()
    scorer = Scorer(known, reference)
    sets: list[tuple[float, Array, Array]] = []

    def measure(evaluations: int, result: Result) -> None:
        sets.append((evaluations, result.f, scorer.p_distances(result.x)))

    run: Run = Run(
        known.problem.with_reference(reference),
        spec.build_algorithm(),
        spec.budget,
        spec.seed or 0,
        checkpoints(spec.budget),
        lambda evaluations: measure(evaluations, run.result()),
    )
    result = run.finish()
    for evaluations in checkpoints(spec.budget)[len(sets) :]:
        measure(evaluations, result)

    tables = {
        **score_sets(sets, scorer).tables,
        "totals": np.array([_totals(result, run.counter.evaluated(), scorer)]),
        **_step_tables(result.steps, len(reference)),
    }
    return Record(tables, len(reference), result.stochastic, True, spec.revision, this_platform())


def _totals(result: Result, evaluated: Array, scorer: Scorer) -> list[float]:
    switches = (
        step.evaluations - step.exploration - step.exploitation
        for step in result.steps
        if step.phase == "stochastic"
    )
    best = np.nan
    if len(scorer.reference) == 2:
        best = best_subset_hypervolume(result.f, scorer.reference, EQUAL_SET_SIZE)
    everything = hypervolume(evaluated, scorer.reference)
    return [result.evaluations, next(switches, np.nan), scorer.gap(everything), scorer.gap(best)]


def _step_tables(steps: Sequence[Step], objectives: int) -> dict[str, Array]:
    missing = [np.nan] * objectives
    shown = steps[:STEPS_WITH_GEOMETRY]
    rows: dict[str, list[list[float]]] = {
        "steps": [
            [
                PHASES.index(s.phase),
                OUTCOMES.index(s.outcome),
                s.exploration,
                s.exploitation,
                s.gain,
            ]
            for s in steps
        ],
        "moves": [
            [s.region.number if s.region else np.nan]
            + [value for p in (s.start, s.found, s.end) for value in (p.f if p else missing)]
            for s in shown
        ],
        "regions": [
            [index, region.volume, *region.low, *region.high, *region.mid]
            for index, step in enumerate(shown)
            for region in step.opened
        ],
    }
    return {name: np.array(table, dtype=float) for name, table in rows.items() if table}
