"""Carry out one run and record it."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.errors import H2MAError
from h2ma.algorithms.base import Algorithm
from h2ma.algorithms.hybrid.steps import OUTCOMES, PHASES, Step
from h2ma.algorithms.minimize import Result, Run
from h2ma.algorithms.registry import ALGORITHMS
from h2ma.experiments.checkpoints import checkpoints
from h2ma.experiments.provenance import this_platform
from h2ma.experiments.record import EQUAL_SET_SIZE, STEPS_WITH_GEOMETRY, Record
from h2ma.experiments.run_spec import RunSpec
from h2ma.experiments.scoring import Scorer, score_sets, scorer_of
from h2ma.indicators.archive import make_archive
from h2ma.indicators.sets import hypervolume
from h2ma.indicators.subset import best_subset_hypervolume
from h2ma.testbed.noise import Noisy


def compute(
    spec: RunSpec,
    on_progress: Callable[[float], None] | None = None,
    algorithm: Algorithm | None = None,
    variables_at: Collection[int] = (),
) -> Record:
    """`on_progress` gets the share of the budget spent, about a hundred times.

    `algorithm` runs in place of the spec's, for one that has no name. The record keeps the
    solutions' variables at the checkpoints in `variables_at`.
    """
    scorer = scorer_of(spec)
    objectives = len(scorer.reference)
    sets: list[tuple[float, Array, Array]] = []
    variables = {}

    def measure(evaluations: int, result: Result) -> None:
        x, f = _true_solutions(spec, result)
        sets.append((evaluations, f, scorer.p_distances(x)))
        if evaluations in variables_at:
            variables[evaluations] = np.array(x, dtype=float)

    measured = set(checkpoints(spec.budget))
    reported = range(0, spec.budget, max(spec.budget // 100, 1))[1:] if on_progress else ()

    def pause(evaluations: int) -> None:
        if evaluations in measured:
            measure(evaluations, run.result())
        if on_progress:
            on_progress(evaluations / spec.budget)

    run, noisy = _begin(spec, sorted(measured.union(reported)), pause, algorithm)
    with run.without_collector():
        result = run.finish()
        for evaluations in checkpoints(spec.budget)[len(sets) :]:
            measure(evaluations, result)
        evaluated = noisy.true_values() if noisy else run.counter.evaluated()
        steps = _with_true_gains(spec, result.steps) if noisy else result.steps
        tables = {
            **score_sets(sets, scorer).tables,
            "totals": np.array([_totals(result, sets[-1][1], evaluated, scorer)]),
            **_step_tables(steps, objectives),
        }
    if result.spending:
        spent = [result.spending.get(move, 0) for move in ALGORITHMS[spec.algorithm].moves]
        tables["spending"] = np.column_stack([np.arange(len(spent)), spent]).astype(float)
    stochastic = result.stochastic or noisy is not None
    origin = spec.revision, this_platform()
    return Record(tables, objectives, stochastic, True, *origin, variables=variables)


def _begin(
    spec: RunSpec,
    pauses: Sequence[int],
    on_pause: Callable[[int], None],
    algorithm: Algorithm | None = None,
) -> tuple[Run, Noisy | None]:
    if spec.lacks_library:  # its stand-in would run, and be stored under this key
        raise H2MAError(spec.library_fault)
    problem, seed = spec.benchmark().problem.with_reference(spec.reference_point()), spec.seed or 0
    noisy = Noisy(problem, spec.noise, seed, recorded=spec.budget) if spec.noise else None
    seen = noisy.problem if noisy else problem
    algorithm = algorithm or spec.build_algorithm()
    return Run(seen, algorithm, spec.budget, seed, pauses, on_pause, in_hand=True), noisy


def _true_solutions(spec: RunSpec, result: Result) -> tuple[Array, Array]:
    """Under noise, some may dominate others. They all count, since the algorithm returned them."""
    if not spec.noise or not len(result.x):
        return result.x, result.f
    f = spec.benchmark().problem.evaluate(result.x)
    order = np.lexsort(f.T[::-1])
    return result.x[order], f[order]


def _with_true_gains(spec: RunSpec, steps: Sequence[Step]) -> list[Step]:
    """Each gain becomes what the solution truly adds to the earlier ones. The geometry stays as
    H2MA saw it."""
    true, archive = spec.benchmark().problem, make_archive(spec.reference_point())
    corrected = []
    for step in steps:
        gain = 0.0
        if step.end:
            f = np.asarray(true.objectives(step.end.x)).tolist()
            gain = archive.increment(f)
            archive.add(f)
        corrected.append(step._replace(gain=gain))
    return corrected


def _totals(result: Result, f: Array, evaluated: Array, scorer: Scorer) -> list[float]:
    switches = (
        step.evaluations - step.exploration - step.exploitation
        for step in result.steps
        if step.phase == "stochastic"
    )
    best = np.nan
    if len(scorer.reference) == 2:
        best = best_subset_hypervolume(f, scorer.reference, EQUAL_SET_SIZE)
    everything = hypervolume(evaluated, scorer.reference)
    return [result.evaluations, next(switches, np.nan), scorer.gap(everything), scorer.gap(best)]


def _step_tables(steps: Sequence[Step], objectives: int) -> dict[str, Array]:
    missing = [np.nan] * objectives
    rows: dict[str, list[list[float]]] = {"steps": [], "moves": [], "regions": []}
    for step in steps:
        codes = PHASES.index(step.phase), OUTCOMES.index(step.outcome)
        rows["steps"].append([*codes, step.exploration, step.exploitation, step.gain])
    for index, step in enumerate(steps[:STEPS_WITH_GEOMETRY]):
        move = [step.region.number if step.region else np.nan]
        for point in (step.start, step.found, step.end):
            move.extend(point.f if point else missing)
        rows["moves"].append(move)
        rows["regions"] += [[index, r.volume, *r.low, *r.high, *r.mid] for r in step.opened]
    return {name: np.array(table, dtype=float) for name, table in rows.items() if table}
