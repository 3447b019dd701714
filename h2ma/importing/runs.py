"""Which algorithm and run each row belongs to. Rows are never pooled across what divides them."""

import numpy as np
import pandas as pd

from h2ma._util.arrays import Array, Indices
from h2ma._util.errors import InputError
from h2ma._util.wording import listed, quoted
from h2ma.importing.cells import combined, count, encoded, has_fractions, labels_of, numbers
from h2ma.importing.choices import Unclear, either_way
from h2ma.importing.names import MEASURE, OF_A_POINT, STAGE, is_named, without_folders
from h2ma.importing.reading import Points, Reading, reference_to
from h2ma.importing.table import BLANK, HEADER, RawTable
from h2ma.indicators.sets import non_dominated

Marks = dict[str, np.ndarray]  # for each kind of separator, whether each row follows one

_RESTART = "restarts of the row numbers"
_MAYBE_DIMENSION = ("n", "d")


def group_rows(reading: Reading, points: Points) -> None:
    for position in reading.roles.get("algorithm", []):
        _group_by(reading, points, "algorithm", position)
        points.algorithms = points.runs
    names = [name.casefold() for name in reading.table.names]
    columns = reading.roles.pop("run", [])
    for position in sorted(columns, key=lambda i: ("trial" in names[i], "seed" in names[i])):
        role = "index" if _numbers_points(reading, points, position) else "run"
        reading.roles.setdefault(role, []).append(position)
        if role == "run":
            _group_by(reading, points, "run", position)
    _split_at_separators(reading, points)
    _check_unused_columns(reading, points)
    if "run" not in reading.roles and (falls := points.rise(points.clock) < 0).any():
        counts = "evaluations" if "evaluations" in reading.roles else "generations"
        raise InputError(
            f"{reading.table.place(falls.argmax())}: the {counts} go down, which may be a new run "
            "or unsorted rows. Add a run column."
        )


def _group_by(reading: Reading, points: Points, role: str, position: int) -> None:
    """A further column joins the name only if it separates more."""
    ids, spelled = labels_of(reading.table, position, role, reading.warnings)
    names = [without_folders(name) for name in spelled]
    if len(set(names)) < len(names):
        names = [f"{name} {i + 1}" for i, name in enumerate(names)]
    refined = combined(points.runs, ids)
    if role not in points.labels or refined.max() > points.runs.max():
        points.runs = refined
        points.labels.setdefault(role, []).append((ids, names))


def _numbers_points(reading: Reading, points: Points, position: int) -> bool:
    """A trial is a run to most, but one evaluation to Optuna, Ray and Ax. So may a seed be."""
    table, kept = reading.table, reading.roles.get("run", [])
    name, is_guess = quoted(table.names[position]), not reading.chose("run")
    is_trial = is_guess and "trial" in table.names[position].casefold()
    ids, _ = labels_of(table, position, "run")
    if count(points.runs, ids) > max(0.9 * len(table), count(points.runs)):
        if is_trial or (kept and is_guess):
            flag = f"columns run={reference_to(table, position)}"
            reading.assume(f"{name} differs from row to row, so it numbers points, not runs", flag)
            return True
        reading.warnings.append(f"{name} differs from row to row, so a run has one point.")
    elif is_trial and not points.clock.any() and _restarts(table, points, position).any():
        raise Unclear(
            f"column {name} counts up and starts again, so it may number runs or points.",
            reading.using("Read it as runs", run=[*kept, position]),
            reading.using("Start a run where it starts again", index=[position]),
        )
    return False


def _restarts(table: RawTable, points: Points, position: int) -> np.ndarray:
    """The rows at which a column that counts up by one within each run starts again."""
    try:
        values = numbers(table, [position])[:, 0]
    except InputError:
        return np.zeros(len(table), dtype=bool)
    rise, again = points.rise(values), values == values.min()
    is_counter = ((rise == 1) | again | np.isnan(rise)).all() and (rise == 1).any()
    return (is_counter and count(values) < len(values)) & again & (points.rise(points.clock) <= 0)


def _split_at_separators(reading: Reading, points: Points) -> None:
    table, choice = reading.table, reading.choices.separators
    marks = {kind: _rows_after(reading, points, kind) for kind in table.separators}
    restarts = [_restarts(table, points, i) for i in reading.roles.get("index", [])]
    marks[_RESTART] = np.any(restarts, axis=0)
    if not (marks := {kind: rows for kind, rows in marks.items() if rows.any()}):
        return
    starts, kinds = np.any(list(marks.values()), axis=0), listed(marks)
    place = table.place(starts.argmax())
    choice = _meaning(reading, points, marks, starts) if choice == "auto" else choice
    if choice == "runs":
        reading.reasons.append(f"Runs are separated by {kinds}.")
        points.runs = combined(points.runs, pd.Series(starts).groupby(points.runs).cumsum())
    elif choice == "ignore":
        reading.assume(f"rows were pooled across {kinds}, first at {place}", "separators runs")
    else:
        doubt = f"{place}: {kinds} split its rows into groups, which may or may not be runs."
        raise either_way(doubt, "separators", runs="Start a run at each", ignore="Ignore them")


def _rows_after(reading: Reading, points: Points, kind: str) -> np.ndarray:
    """The rows that follow such a separator within a run, unless the run clearly goes on."""
    table, has_runs = reading.table, "run" in reading.roles
    so_far = np.searchsorted(table.separators[kind], table.lines)
    if reading.choices.separators != "auto" or (kind == HEADER and not has_runs):
        return points.rise(so_far) > 0
    spacing = np.diff(so_far).min() if kind == BLANK and len(table) > 1 else 0  # between all rows
    follows = points.rise(so_far - spacing * np.arange(len(table))) > 0
    onward = follows & (points.rise(points.clock) > 0)
    if not has_runs and (spacing or (onward.any() and not table.meaning.rows_are)):
        why = "follow every row" if spacing else "lie between rising counts"
        reading.assume(f"{kind} that {why} start no run", "separators runs")
    return follows & ~onward


def _meaning(reading: Reading, points: Points, marks: Marks, starts: np.ndarray) -> str:
    """Of the separators before the rows in `starts`: an option of the switch, or "unclear"."""
    time, is_firm = points.rise(points.clock), HEADER in marks or _RESTART in marks
    if _RESTART in marks and reading.chose("index"):
        return "runs"
    if "run" in reading.roles:  # one stray line changes nothing
        is_lone = points.rise(np.arange(len(starts)))[starts].tolist() == [1]
        return "ignore" if is_lone and not is_firm and not time[starts].any() else "unclear"
    stated = np.any([time < 0, *(marks[kind] for kind in marks.keys() - {BLANK})], axis=0)
    is_stated = reading.table.meaning.blanks_start_runs or stated[starts].all()
    by_sorting = _meaning_by_sorting(points.rise(points.f[:, 0]), starts, time == 0)
    meaning = "runs" if is_stated else by_sorting
    is_doubtful = not is_stated or _RESTART in marks or (by_sorting == "ignore" and not is_firm)
    if meaning == "runs" and is_doubtful:
        reading.assume(f"{listed(marks)} start new runs", "separators ignore")
    return meaning


def _meaning_by_sorting(f1_rise: Array, starts: np.ndarray, same_set: np.ndarray) -> str:
    """A sorted front goes on across a stray gap, and starts again with each run."""
    lengths = np.diff(np.flatnonzero(starts | ~same_set), append=len(starts))
    for rise in (f1_rise, -f1_rise):
        is_sorted = (rise[same_set & ~starts] >= 0).all()
        if is_sorted and (rise[starts] > 0).all():
            return "ignore"
        if is_sorted and (rise[starts] < 0).all() and lengths.min() > 2:
            return "runs"
    return "unclear"


def _check_unused_columns(reading: Reading, points: Points) -> None:
    table, sets = reading.table, combined(points.runs, points.clock)
    suspects = [i for i in reading.unused() if not _describes_points(table, points, i)]
    for position in reading.roles.get("index", []):
        if count(sets, encoded(table.columns[position])[0]) < len(table):
            suspects.append(position)  # it repeats, so it numbers no rows
    suspects += reading.roles.get("problem", [])  # zdt1_1 and zdt1_2 are both ZDT1
    if points.clock.any() and count(sets) == len(table):  # single evaluations add up
        sets = points.runs
        suspects = [i for i in suspects if not is_named(table.names[i], STAGE, MEASURE)]
    grouping = [i for i in suspects if _groups_rows(table, points, i, sets)]
    if unsettled := [i for i in grouping if i not in reading.ignored]:
        raise _unclear_column(reading, unsettled)
    for name in (table.names[i] for i in grouping):
        reading.warnings.append(f"rows were pooled across {quoted(name)}, as chosen.")


def _describes_points(table: RawTable, points: Points, position: int) -> bool:
    name, per_point = table.names[position], table.meaning.per_point
    if name.casefold() == "rank" and name not in per_point and not points.clock.any():
        # A Pareto rank is the same all along a run's best front, and a process's rank is not.
        ranks = encoded(table.columns[position])[0]
        fronts = (rows[non_dominated(points.f[rows])] for rows in points.by_run())
        return all(len(set(ranks[front])) <= 1 for front in fronts)
    return name in per_point or is_named(name, OF_A_POINT)


def _groups_rows(table: RawTable, points: Points, position: int, sets: Indices) -> bool:
    """Whether a column splits a run's rows, or an algorithm's runs, into groups."""
    name, (ids, values) = table.names[position], encoded(table.columns[position])
    if len(values) in (1, len(table)):
        return False
    is_continuous = has_fractions(values[:200].to_pylist())
    ids = ids if is_continuous else labels_of(table, position)[0]
    parts, is_measure = combined(points.runs, ids), is_named(name, MEASURE)
    if count(parts) == count(points.runs):
        # The same throughout each run. Unless it is each run's own, it groups the runs.
        labelled = count(points.algorithms, ids)
        is_own = labelled == count(points.runs) and name.casefold() not in _MAYBE_DIMENSION
        return labelled > count(points.algorithms) and not is_own and not is_measure
    if count(sets, ids) == count(sets):
        return False
    # A point that is listed twice repeats all its values, and that makes no group.
    sizes = np.bincount(parts[np.unique(combined(parts, *points.f.T), return_index=True)[1]])
    if not is_continuous and not is_measure:
        return bool(sizes.max() > 1)
    # Rounded numbers are equal here and there by chance: not in blocks, and many stay alone.
    scattered = np.count_nonzero(points.rise(parts)) > count(parts)
    runs_are_known = is_measure and count(points.runs) > count(points.algorithms)
    by_chance = scattered and (runs_are_known or np.mean(np.bincount(parts) == 1) > 0.1)
    return bool(sizes[sizes > 1].sum() >= sizes.sum() / 2 and not by_chance)


def _unclear_column(reading: Reading, positions: list[int]) -> Unclear:
    table, roles = reading.table, reading.roles
    position = min(positions, key=lambda i: len(encoded(table.columns[i])[1]))
    name, (_, labels) = table.names[position], labels_of(table, position)
    can_label = "" not in labels and position not in roles.get("problem", [])
    offers = {"run": "runs", "algorithm": "algorithms"} if can_label else {}
    counter = ("evaluations",) * 2 if min(map(len, labels)) > 2 else ("generation", "generations")
    role, words = ("dimension", "the dimension") if name.casefold() in _MAYBE_DIMENSION else counter
    if all(map(str.isdecimal, labels)) and role not in roles:
        offers[role] = words
    ways = [
        reading.using(f"Read it as {words}", **{role: [*roles.get(role, []), position]})
        for role, words in offers.items()
    ]
    doubt = (
        f"column {quoted(name)} splits the rows into {len(labels):,} groups "
        f"({quoted(', '.join(labels[:20]), 40)}), and pooling them could inflate the score."
    )
    return Unclear(doubt, *ways, reading.ignoring(positions))
