"""The runs of `h2ma.compare`: named problems through the cache, and all others in the process."""

import io
from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping
from contextlib import nullcontext, redirect_stderr
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from tqdm import tqdm

from h2ma._util.arrays import Array
from h2ma.algorithms.base import Algorithm
from h2ma.algorithms.minimize import Result, Run, minimize
from h2ma.algorithms.registry import as_stand_in
from h2ma.algorithms.scaling import derive_reference
from h2ma.commands import common
from h2ma.comparing.arguments import labelled_algorithms, labelled_problems, series_of
from h2ma.comparing.comparison import Comparison
from h2ma.experiments.cell import Cell
from h2ma.experiments.checkpoints import interval
from h2ma.experiments.compute import compute
from h2ma.experiments.record import INDICATORS, Record, columns
from h2ma.experiments.results import frame
from h2ma.experiments.run_spec import RunSpec
from h2ma.experiments.series import Series
from h2ma.experiments.spec import Experiment
from h2ma.indicators.sets import hypervolume
from h2ma.problem.problem import Problem
from h2ma.running import stand_ins
from h2ma.storage.store import Store

_KEY = ["problem", "label", "seed", "evaluations"]
_ANY_SERIES = Series("h2ma")  # for a task whose algorithm is given apart


class _Sets(dict[int, Array]):
    """The solutions of a run on a user's problem, by checkpoint."""

    stochastic = True


Made = TypeVar("Made", Record, _Sets)


def run_comparison(
    given_problems: Any, given_algorithms: Any, budget: int, runs: int, seed: int, progress: bool
) -> Comparison:
    base = Experiment().with_input({"budget": budget, "runs": runs, "seed": seed})
    problems = labelled_problems(given_problems, base)
    algorithms = dict(_runnable(labelled_algorithms(given_algorithms), problems, base))
    series = {label: series_of(algorithm) for label, algorithm in algorithms.items()}
    for problem in problems.values():
        _check(problem, algorithms, base)
    specs = {
        (name, label): [form.task(form.problem, one)._replace(seed=s) for s in base.seeds]
        for name, form in problems.items()
        for label, one in series.items()
        if isinstance(form, Experiment) and one
    }
    stored = _through_the_cache([spec for own in specs.values() for spec in own], progress)
    here = (len(problems) * len(algorithms) - len(specs)) * base.runs
    tables = []
    references: dict[str, Array | None] = {}
    with tqdm(total=here, unit="run", disable=not (progress and here)) as bar:
        for name, problem in problems.items():
            if isinstance(problem, Experiment):
                references[name], rows = problem.reference_point(), {}
                for label, algorithm in algorithms.items():
                    records = [stored[spec] for spec in specs.get((name, label), ())]
                    rows[label] = _rows_of_named(problem, algorithm, records, bar)
            else:
                references[name], rows = _rows_of_own(problem, algorithms, base, bar)
            tables += [table.assign(problem=name, label=label) for label, table in rows.items()]
    trace = pd.concat(tables, ignore_index=True)
    trace = trace[[*_KEY, *(name for name in INDICATORS if name in trace), "deterministic"]]
    return Comparison(trace, references, problems, series, base)


def _runnable(
    algorithms: Mapping[str, Algorithm],
    problems: Mapping[str, Experiment | Problem],
    base: Experiment,
) -> Iterator[tuple[str, Algorithm]]:
    """With a stand-in for a missing library, unless all the algorithm's runs are stored."""
    forms = [form for form in problems.values() if isinstance(form, Experiment)]
    for label, algorithm in algorithms.items():
        if (one := series_of(algorithm)) and (task := base.task(base.problem, one)).lacks_library:
            cells = [Cell(form.task(form.problem, one), base.seeds, label) for form in forms]
            if len(forms) < len(problems) or stand_ins.unstored_series(cells, Store()):
                yield as_stand_in(label), task.with_stand_in().build_algorithm()
                continue
        yield label, algorithm


def _check(
    problem: Experiment | Problem, algorithms: Mapping[str, Algorithm], base: Experiment
) -> None:
    """So that a mismatch shows before any evaluation is spent."""
    functions = problem.benchmark().problem if isinstance(problem, Experiment) else problem
    for algorithm in algorithms.values():
        Run(functions, algorithm, base.budget, base.seed)


def _through_the_cache(specs: list[RunSpec], progress: bool) -> dict[RunSpec, Record]:
    with nullcontext() if progress else redirect_stderr(io.StringIO()):
        return common.compute(specs, Namespace(workers=None, scheduler=None)) if specs else {}


def _each_seed(run: Callable[[int], Made], seeds: range, bar: tqdm) -> Iterator[tuple[int, Made]]:
    """A run that the seed does not affect is made once."""
    for seed in seeds:
        yield seed, (made := run(seed))
        bar.update(1 if made.stochastic else seeds.stop - seed)
        if not made.stochastic:
            return


def _rows_of_named(
    form: Experiment, algorithm: Algorithm, records: list[Record], bar: tqdm
) -> pd.DataFrame:
    """Without `records`, the algorithm has no name that a worker would know, and runs here."""
    if records:
        made = list(
            zip(form.seeds, records if records[0].stochastic else records[:1], strict=False)
        )
    else:
        task = form.task(form.problem, _ANY_SERIES)
        made = list(
            _each_seed(lambda s: compute(task._replace(seed=s), None, algorithm), form.seeds, bar)
        )
    return pd.concat(
        frame(record.table("trace"), columns("trace", record.objectives)).assign(
            seed=seed, deterministic=not record.stochastic
        )
        for seed, record in made
    )


def _sets(problem: Problem, algorithm: Algorithm, budget: int, seed: int) -> _Sets:
    step = interval(budget)
    fronts: list[Array] = []

    def keep(result: Result) -> None:
        fronts.append(result.f)

    result = minimize(problem, algorithm, budget, seed, callback=keep, callback_every=step)
    counts = [*range(step, budget, step), budget]
    sets = _Sets(dict.fromkeys(counts, result.f) | dict(zip(counts[:-1], fronts, strict=False)))
    sets.stochastic = result.stochastic
    return sets


def _rows_of_own(
    problem: Problem, algorithms: Mapping[str, Algorithm], base: Experiment, bar: tqdm
) -> tuple[Array | None, dict[str, pd.DataFrame]]:
    """The reference point that the runs share, and each algorithm's rows."""
    runs = {
        label: dict(_each_seed(partial(_sets, problem, algorithm, base.budget), base.seeds, bar))
        for label, algorithm in algorithms.items()
    }
    finals = [f for own in runs.values() for sets in own.values() if len(f := sets[base.budget])]
    reference = problem.reference
    if reference is None and finals:
        reference = derive_reference(np.concatenate(finals))
    return reference, {
        label: pd.DataFrame(
            {
                "seed": seed,
                "evaluations": count,
                "hypervolume": 0.0 if reference is None else hypervolume(f, reference),
                "points": len(f),
                "deterministic": not sets.stochastic,
            }
            for seed, sets in own.items()
            for count, f in sets.items()
        )
        for label, own in runs.items()
    }
