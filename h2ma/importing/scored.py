"""Score imported points exactly as our own runs are scored."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.errors import InputError
from h2ma._util.wording import counted, listed, quoted
from h2ma.experiments.checkpoints import checkpoints
from h2ma.experiments.record import Record
from h2ma.experiments.results import IMPORTED_SUFFIX, LabelledRun
from h2ma.experiments.scoring import score_sets
from h2ma.experiments.spec import Experiment
from h2ma.importing.cells import MERGED_LABELS
from h2ma.importing.choices import OtherSetting, reversible
from h2ma.importing.names import label_key, without_folders
from h2ma.importing.points import scorer_for
from h2ma.importing.reading import RawRun, Reading
from h2ma.indicators.sets import non_dominated

READINGS = {
    "evaluations": "single evaluations: at each checkpoint, every earlier row counts",
    "snapshots": "snapshots: the rows that share an evaluation count form one set",
    "final": "final sets: all the rows of a run form one set",
}
# A warning that opens with one of these qualifies the score itself.
LOWER_BOUND, ASSUMED_BUDGET = "Lower bound", "Assumed budget"
MOST_ALGORITHMS = 20
_ELSEWHERE = "left out what is for another problem or dimension."
_MOST_SNAPSHOTS = 60
_TOO_ORDERLY = 7  # so many independent runs come out in rising order once in 5,040 times


@dataclass
class Imported:
    runs: list[LabelledRun] = field(default_factory=list)
    readings: list[str] = field(default_factory=list)  # a line an algorithm, then the columns
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # each is also on the runs that it concerns
    undated: set[tuple[str, str, int]] = field(default_factory=set)  # by problem, label and seed


def score_files(files: Sequence[Reading], align: bool = True) -> Imported:
    """With `align`, an algorithm's runs share their checkpoints, as a comparison needs."""
    imported, by_algorithm = Imported(), _by_algorithm(files)
    if len(by_algorithm) > MOST_ALGORITHMS:
        raise InputError(
            f"The files name {len(by_algorithm)} algorithms, over the limit of {MOST_ALGORITHMS}. "
            "If they are runs, give that role to the part of their paths that differs (--parts)."
        )
    every = {label: list(chain(*own.values())) for label, own in by_algorithm.items()}
    undated = [label for label, runs in every.items() if any(map(_is_undated, runs))]
    for run in filter(_is_undated, chain(*every.values()) if align else ()):
        caveat = (
            f"{ASSUMED_BUDGET}: the files of {listed(undated)} do not say how many evaluations a "
            f"run spent, so each is compared as if it had spent {files[0].experiment.budget:,}."
        )
        run.warnings.insert(0, caveat)
    for label, runs in every.items():
        for experiment, own in by_algorithm[label].items():
            _score_algorithm(label, own, experiment, align, imported)
        points = counted(sum(np.isfinite(run.f[:, 0]).sum() for run in runs), "point")
        kinds = "; or as ".join(READINGS[kind] for kind in _kinds(runs))
        count = counted(len(runs), "run")
        imported.readings.append(f"{label}: {count}, {points}, read as {kinds}.")
    read = [file for file in files if not isinstance(file.error, OtherSetting)]
    notes = [(file, note) for file in read for note in (*file.table.meaning.notes, *file.notes)]
    notes += [(file, _ELSEWHERE) for file in files if isinstance(file.error, OtherSetting)]
    imported.readings += _named((file, file.summary()) for file in files if file.runs).values()
    imported.notes += _named(notes).values()
    scored = {file.experiment for file in files if file.runs}
    lost = [file for file in files if file.other_dimensions and file.experiment not in scored]
    imported.warnings += _named((file, str(file.error)) for file in lost).values()
    imported.warnings += dict.fromkeys(w for run in imported.runs for w in run.warnings)
    return imported


def _by_algorithm(files: Sequence[Reading]) -> dict[str, dict[Experiment, list[RawRun]]]:
    """Each run gains its file's warnings, and those about files that were left out."""
    unscored = [file for file in files if file.error and not isinstance(file.error, OtherSetting)]
    left_out = _named((file, f"not scored: {file.error}") for file in unscored)
    named = _named((file, warning) for file in files if file.runs for warning in file.warnings)
    grouped: dict[str, dict[Experiment, list[RawRun]]] = {}
    spelled: dict[str, str] = {}
    for file in files:
        for run in file.runs:
            warnings = [*run.warnings, *map(named.__getitem__, file.warnings), *left_out.values()]
            label = spelled.setdefault(label_key(run.algorithm), run.algorithm)
            runs = grouped.setdefault(label, {}).setdefault(file.experiment, [])
            runs.append(replace(run, warnings=warnings))
    return grouped


def _named(messages: Iterable[tuple[Reading, str]]) -> dict[str, str]:
    """Each message once, after the name of the first file that it is about."""
    files: dict[str, dict[object, str]] = {}
    for file, message in messages:
        files.setdefault(message, {})[file.source.path] = file.source.name
    named = {}
    for message, names in files.items():
        first, *others = names.values()
        named[message] = f"{first}{f' and {len(others)} more' if others else ''}: {message}"
    return named


def _score_algorithm(
    label: str,
    runs: list[RawRun],
    setting: Experiment,
    align: bool,
    into: Imported,
) -> None:
    scorer, budget = scorer_for(setting), setting.budget
    doubts = _settle_rows(runs)
    grid = _grid(runs, _kinds(runs)[0], budget, True) if align else None
    records = mark_copies([score_sets(_sets(run, grid, budget), scorer) for run in runs])
    doubts += _doubts(runs, records)
    _mark_incomplete_logs(runs)
    are_named = len({run.name or str(i) for i, run in enumerate(runs, 1)}) == len(runs)
    for i, (run, record) in enumerate(zip(runs, records, strict=True), 1):
        warnings = run.warnings + [f"{label}: {doubt}" for doubt in doubts]
        if _is_undated(run):
            into.undated.add((setting.problem, label + IMPORTED_SUFFIX, i))
        name = run.name if are_named and run.name else str(i)
        distinct = tuple(dict.fromkeys(map(without_folders, warnings)))
        into.runs.append(
            LabelledRun(label + IMPORTED_SUFFIX, i, record, name, distinct, setting.problem)
        )


def _is_undated(run: RawRun) -> bool:
    return run.rows_are == "final" and run.evaluations is None and not run.spent


def _kinds(runs: list[RawRun]) -> list[str]:
    return [kind for kind in READINGS if any(run.rows_are == kind for run in runs)]


def mark_copies(records: list[Record]) -> list[Record]:
    """Runs that are all the same count as one observation."""
    first = records[0].table("fronts")
    same = all(np.array_equal(r.table("fronts"), first, equal_nan=True) for r in records[1:])
    return [replace(record, stochastic=not same) for record in records]


def _settle_rows(runs: list[RawRun]) -> list[str]:
    """Say what the rows are from their evaluation counts, and warn if that is a close call."""
    counts = [run.evaluations for run in runs if run.evaluations is not None and not run.rows_are]
    distinct, rows = [len(np.unique(own)) for own in counts], sum(map(len, counts))
    rows_are = "snapshots" if sum(distinct) < 0.75 * rows else "evaluations"
    if max(distinct, default=1) == 1:
        rows_are = "final"
    for run in runs:
        run.rows_are = run.rows_are or rows_are
    decision = "a few rows share an evaluation count, but all were read as single evaluations"
    is_close = rows_are == "evaluations" and sum(distinct) < rows
    return [reversible(decision, "rows snapshots")] if is_close else []


def _mark_incomplete_logs(runs: list[RawRun]) -> None:
    logs = [run for run in runs if run.rows_are == "evaluations"]
    spent = [max(int(_counts(run, 0).max()), run.spent or 0) for run in logs]
    short = [(run, own) for run, own in zip(logs, spent, strict=True) if len(run.f) < own]
    rows, evaluations = sum(len(run.f) for run, _ in short), sum(own for _, own in short)
    caveat = (
        f"{LOWER_BOUND}: the log of {runs[0].algorithm} has only {counted(rows, 'row')} for "
        f"{evaluations:,} evaluations, so its true hypervolume may be higher."
    )
    for run, _ in short:
        run.warnings.insert(0, caveat)


def _doubts(runs: list[RawRun], records: list[Record]) -> Iterator[str]:
    if len({run.algorithm for run in runs}) > 1:
        yield MERGED_LABELS
    volumes = [record.column("trace", "hypervolume")[-1] for record in records]
    if len(set(volumes)) >= _TOO_ORDERLY and volumes == sorted(volumes):
        decision = "each run beats the one before, as generations would, but they were read as runs"
        yield reversible(decision, "files generations")


def _counts(run: RawRun, budget: int) -> Array:
    """The evaluation count of each row."""
    if run.evaluations is not None:
        is_final = run.rows_are == "final"
        return np.full(len(run.f), run.evaluations.max()) if is_final else run.evaluations
    if run.rows_are == "snapshots":
        raise InputError(f"Snapshots need an evaluations column; {quoted(run.algorithm)} has none.")
    if run.rows_are == "final":
        return np.full(len(run.f), run.spent or budget)
    return np.arange(1.0, len(run.f) + 1)


def _grid(runs: list[RawRun], rows_are: str | None, budget: int, align: bool) -> list[float]:
    counts = np.concatenate([_counts(run, budget) for run in runs])
    end = int(counts.max())
    if rows_are == "final":
        return [end]
    if rows_are == "snapshots" and (not align or len(np.unique(counts)) <= _MOST_SNAPSHOTS):
        return np.unique(counts).tolist()
    ours = checkpoints(budget) if align else (0,)
    later = [count for count in checkpoints(max(end, 1)) if count > ours[-1]]
    return [*(count for count in (*ours, *later) if 0 < count < end), end]


def _sets(
    run: RawRun, grid: list[float] | None, budget: int
) -> Iterator[tuple[float, Array, Array]]:
    order = np.argsort(_counts(run, budget), kind="stable")
    counts, kept, taken = _counts(run, budget)[order], order[:0], 0
    for checkpoint in grid or _grid([run], run.rows_are, budget, False):
        if end := int(np.searchsorted(counts, checkpoint, side="right")):
            if run.rows_are == "evaluations":
                kept, taken = np.concatenate([kept, order[taken:end]]), end
            else:
                kept = order[np.searchsorted(counts, counts[end - 1]) : end]
            kept = kept[np.isfinite(run.f[kept, 0])]
            kept = kept[non_dominated(run.f[kept])]
            yield checkpoint, run.f[kept], run.distances[kept]
