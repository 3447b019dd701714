"""From tables to runs of points, each for one problem at one dimension."""

import re
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace

import numpy as np
import pandas as pd

from h2ma._util.arrays import Indices
from h2ma._util.errors import InputError
from h2ma._util.wording import counted
from h2ma.experiments.scoring import ROUNDING, Scorer, scorer_of
from h2ma.experiments.spec import Experiment
from h2ma.importing import columns, paths, rows
from h2ma.importing.cells import combined, count
from h2ma.importing.choices import Choices, LeftOut, OtherSetting, either_way
from h2ma.importing.names import (
    ALGORITHM,
    label_key,
    named_problem,
    tidy_label,
    without_folders,
)
from h2ma.importing.reading import Points, RawRun, Reading
from h2ma.importing.runs import group_rows
from h2ma.importing.strays import strays
from h2ma.importing.table import Source
from h2ma.limits import limits
from h2ma.testbed.registry import PROBLEMS

DEFAULT_NAME = "Yours"


def scorer_for(experiment: Experiment) -> Scorer:
    return scorer_of(experiment.run_spec(experiment.algorithms[0], None))


def read_points(
    sources: Sequence[Source], experiment: Experiment, choices: Choices | None = None
) -> list[Reading]:
    return settled(propose(sources, [experiment], choices or Choices()))


def propose(
    sources: Sequence[Source], experiments: Sequence[Experiment], choices: Choices
) -> list[Reading]:
    """A reading of each table on each problem that it is for, or one that says why it is for none.

    Each of `experiments` is on one problem.
    """
    if choices.problem is None and len(experiments) == 1:
        choices = replace(choices, problem=experiments[0].problem)
    errors = strays(sources, choices, any(PROBLEMS[e.problem].discrete for e in experiments))
    places = paths.places([source for source in sources if source not in errors], choices)
    readings = []
    for source in sources:
        place = places.get(source, paths.Place())
        has_column = source.table.has("problem") or "problem" in dict(choices.columns)
        named = named_problem(place.problem)[0], choices.problem
        possible = [e for e in experiments if has_column or e.problem in named] or experiments[:1]
        own = [Reading(source, source.table, place, setting, choices) for setting in possible]
        for reading in own:
            try:
                if error := errors.get(source):
                    raise error
                _read(reading, is_alone=len(sources) == 1)
            except InputError as error:
                reading.runs, reading.error = [], error.with_traceback(None)
        meant = [r for r in own if r.other_dimensions or not isinstance(r.error, OtherSetting)]
        readings += meant or own[:1]
    for experiment in experiments:
        _keep_apart([reading for reading in readings if reading.experiment is experiment])
    return readings


def _keep_apart(readings: list[Reading]) -> None:
    """Where different series would have one name, each gains what its path adds."""
    named: dict[str, dict[object, list[tuple[Reading, RawRun]]]] = {}
    for reading in readings:
        place = reading.place
        for run in reading.runs:
            series = named.setdefault(label_key(run.algorithm), {})
            series.setdefault((place.series, place.problem.casefold()), []).append((reading, run))
    taken = set(named)
    for members in (own for series in named.values() if len(series) > 1 for own in series.values()):
        first, run = members[0]
        label = first.place.label if "algorithm" in first.roles else ""
        name = tidy_label(f"{run.algorithm[:80]}, {(label or str(first.source.path))[-80:]}")
        while label_key(name) in taken:
            name += " again"
        taken.add(label_key(name))
        for _, run in members:
            run.algorithm = name


def settled(readings: list[Reading]) -> list[Reading]:
    """Raises the error that stops the scoring, if there is one."""

    def urgency(reading: Reading) -> int:
        """Below 3, it stops the scoring only if nothing else can be scored."""
        error = reading.error
        if isinstance(error, LeftOut):
            return 2 if reading.other_dimensions else 0
        is_minor = isinstance(error, columns.NoObjectives) or reading.source.name.endswith(".mat")
        return 1 if is_minor and reading.source.inside and error is not reading.place.doubt else 3

    failed = [reading for reading in readings if reading.error]
    worst = max(failed, key=urgency, default=None)
    if worst and worst.error and (urgency(worst) == 3 or len(failed) == len(readings)):
        error = copy(worst.error)
        error.args = (f"{worst.source.name}: {error}",)
        raise error
    return readings


def _read(reading: Reading, is_alone: bool) -> None:
    experiment, place = reading.experiment, reading.place
    entry, scorer = PROBLEMS[experiment.problem], scorer_for(experiment)
    if error := place.doubt or place.superseded:
        raise error
    reading.warnings += reading.table.meaning.warnings
    rows.drop_numbered_header(reading, scorer.known)
    rows.join_pairs(reading)
    rows.add_what_is_stated(reading)
    columns.assign_roles(reading, entry.objectives)
    rows.check_for_totals(reading)
    rows.select(reading)
    columns.find_objectives(reading, entry, scorer.known.problem)
    points = columns.read_numbers(reading, scorer, experiment.dimension)
    group_rows(reading, points)
    limits.RUNS.check(count(points.runs) / count(points.algorithms))
    earlier = _earlier_generations(reading, points)
    by_run = [own[~earlier[own]] for own in points.by_run()]
    reading.runs = list(_runs(reading, points, by_run))
    _check_points(reading, np.concatenate(by_run), scorer, entry.label)
    if not is_alone:
        _check_for_true_front(reading, scorer)


def _earlier_generations(reading: Reading, points: Points) -> np.ndarray:
    """Of a run's rows with one evaluation count, only the last generation counts."""
    if "generation" not in reading.roles or reading.choices.rows == "evaluations":
        return np.zeros(len(points.f), dtype=bool)
    sets = combined(points.runs, points.evaluations)
    if count(sets, points.clock) == len(sets) > count(sets):
        reading.warnings.append("each generation has one row, so all the rows of a run count.")
        return np.zeros(len(points.f), dtype=bool)
    earlier = points.clock < pd.Series(points.clock).groupby(sets).transform("max").to_numpy()
    if left_out := earlier.sum():
        decision = f"the {counted(left_out, 'row')} before each run's last generation did not count"
        reading.assume(decision, "rows evaluations")
    return earlier


def _runs(reading: Reading, points: Points, by_run: list[Indices]) -> Iterator[RawRun]:
    meaning, choices, place = reading.table.meaning, reading.choices, reading.place
    has_counts, spent = "evaluations" in reading.roles, choices.evaluations or place.evaluations
    rows_are, spent = (meaning.rows_are, None) if has_counts else ("final", spent)
    for i, own in enumerate(by_run):
        algorithm = points.name("algorithm", own[0]) or place.label or choices.name.strip()
        yield RawRun(
            without_folders(tidy_label(algorithm or DEFAULT_NAME)),
            points.name("run", own[0]),
            points.f[own],
            points.distances[own],
            points.evaluations[own] if has_counts else None,
            meaning.spent[i] if len(meaning.spent) == len(by_run) else spent,
            rows_are if choices.rows == "auto" else choices.rows,
        )


def _check_points(reading: Reading, rows: Indices, scorer: Scorer, label: str) -> None:
    """Warn on the runs whose points the problem cannot have given, or that score nothing."""
    table, runs, name = reading.table, reading.runs, reading.source.name
    beyond = [scorer.beyond_front(run.f) for run in runs]
    lines = table.lines[rows][np.concatenate(beyond)]
    for run, own in zip(runs, beyond, strict=True):
        if own.any():
            run.warnings.append(
                f"{name}: it has {counted(len(lines), 'point')} beyond the true front of "
                f"{label}, the first on {table.unit} {lines.min()}. The file may be for another "
                "problem, or its objectives may be normalised."
            )
        if not (run.f < scorer.reference).all(axis=1).any():
            run.warnings.append(f"{name}: a run has no point inside the reference point.")
    if outside := sum((run.f >= scorer.reference).any(axis=1).sum() for run in runs):
        reading.notes.append(
            f"{outside:,} of {len(rows):,} points are outside the reference point "
            f"({', '.join(f'{value:g}' for value in scorer.reference)}), and add no hypervolume."
        )


def _check_for_true_front(reading: Reading, scorer: Scorer) -> None:
    """A good run lies on the front too, so the points alone never decide."""
    choice, path = reading.choices.true_front, reading.source.path
    name = re.sub(r"(?i)(zdt|dtlz)[ _-]?\d+", "", reading.source.inside or path.name)
    is_a_run = "algorithm" in reading.roles or re.search(rf"(?i){ALGORITHM.pattern}|\d|FUN", name)
    if choice == "score" or len(reading.runs) != 1 or is_a_run:
        return
    f = reading.runs[0].f
    if len(f) >= 10 and np.abs(scorer.known.shortfall(f)).max() <= ROUNDING:
        if choice == "skip":
            raise LeftOut("it holds the true front.")
        doubt = "all its points lie on the true front, so it may be a reference front and no run."
        raise either_way(doubt, "true_front", skip="Leave it out", score="Score it as a run")
