"""Which rows are points of the problem being scored: not headers, totals, or for another."""

import re
from dataclasses import replace
from itertools import filterfalse

import numpy as np
import pandas as pd
import pyarrow as pa

from h2ma._util.arrays import Indices
from h2ma._util.errors import InputError
from h2ma._util.wording import counted, either, quoted
from h2ma.importing.cells import encoded, labels_of, matches, numbers_columns
from h2ma.importing.choices import NoProblem, OtherSetting, either_way
from h2ma.importing.names import named_problem, role_of
from h2ma.importing.reading import Reading
from h2ma.importing.table import BLANK, COMMENT, HEADER, RawTable, numbered
from h2ma.testbed.benchmark import Benchmark
from h2ma.testbed.registry import PROBLEMS

_SAMPLE = 5_000
_NEAR_THE_FRONT = 0.01
_DIMENSION = re.compile(r"\D{0,12}(\d{1,9})\D{0,12}")
_WORDS = r"(grand |sub-?)?totals?|sum|summe|gesamt|mean|average|avg|median|std|stdev|min|max"
_SUMMARY = rf"(?i)^({_WORDS}|minimum|maximum)([ .:].*)?$|. (total|mean|average)$"


def drop_numbered_header(reading: Reading, known: Benchmark) -> None:
    """A first row of `0,1` may be pandas' header, and is also an end of ZDT1's front."""
    table, choice = reading.table, reading.choices.header
    cells = table.columns[: sum(name.startswith("column ") for name in table.names)]
    first = table.row(0)[: len(cells)]
    may_have_one = not table.has_header and not pa.types.is_floating(table.columns[0].type)
    if not may_have_one or choice == "no" or (choice == "auto" and not numbers_columns(first)):
        return
    repeats = np.all([matches(c, f"^{re.escape(str(c[0]))}$") for c in cells], axis=0)
    if repeats.all():
        return
    if choice == "auto":
        others = np.array([c.filter(~repeats)[:_SAMPLE].to_pylist() for c in cells], dtype=str).T
        reason = _why_a_point(table, first, others, known)
        verdict = f"a point, since {reason}" if reason else "a header, such as pandas writes"
        row, flag = quoted(",".join(first)), "header yes" if reason else "header no"
        reading.assume(f"{table.place(0)}, {row}, was read as {verdict}", flag)
        if reason:
            return
    separators = {**table.separators, HEADER: table.lines[repeats]}
    table = table if table.delimiter is None else table.deciding(blanks_start_runs=False)
    reading.table = replace(table.take(~repeats), separators=separators, has_header=True)


def _why_a_point(table: RawTable, first: list[str], others: np.ndarray, known: Benchmark) -> str:
    """Empty if the first row is a header. `others` are the cells under it."""
    fits = len(first) == known.front_points.shape[1]
    if not fits or known.shortfall(np.array([first], dtype=float))[0] > _NEAR_THE_FRONT:
        return ""
    if any(re.fullmatch(r"-?\d+[.,]\d*0([eE].*)?", cell) for cell in others.flat):
        return ""  # a writer that keeps trailing zeros would have written 0.0
    whole = np.char.isdecimal(np.char.lstrip(others, "-"))
    is_terse = whole.all() or (whole.any(axis=0) & ~whole.all(axis=0)).any()
    if is_terse and table.unit == "line":  # a workbook keeps no spelling
        return "other whole numbers are written the same way"
    blanks = np.searchsorted(table.separators.get(BLANK, []), table.lines[1:])
    if table.delimiter is None and 0 < np.count_nonzero(np.diff(blanks)) < len(table) / 2:
        return "it is laid out as sets of bare points"
    points = pd.DataFrame(np.char.replace(others, ",", ".")).apply(pd.to_numeric, errors="coerce")
    distance = np.median(np.abs(known.shortfall(points.to_numpy(float))))
    is_short = np.char.str_len(others).max() < 18  # pandas writes all 17 digits
    on_the_front = is_short and distance <= _NEAR_THE_FRONT
    return "the other points lie on the true front too" if on_the_front else ""


def join_pairs(reading: Reading) -> None:
    """With as many variables as objectives, `([x], [f])` looks just like two points."""
    table, choice = reading.table, reading.choices.pairs
    if table.pairs is None or choice == "points":
        return
    if choice == "auto":
        doubt = "its lists come in pairs, which may be two points or variables and objectives."
        ways = {"xf": "Read them as (x, f)", "fx": "Read them as (f, x)", "points": "Score both"}
        raise either_way(doubt, "pairs", **ways)
    x, f = (table.take(rows) for rows in (table.pairs if choice == "xf" else table.pairs[::-1]))
    names = numbered("f", len(f.names)) + numbered("x", len(x.names))
    # The bracket that closes a pair ends no run.
    ends = np.setdiff1d(table.separators.get(COMMENT, []), table.lines[table.pairs[1]] + 1)
    separators = {**table.separators, COMMENT: ends}
    reading.table = replace(f, names=names, columns=f.columns + x.columns, separators=separators)


def add_what_is_stated(reading: Reading) -> None:
    """By a file such as VAR beside FUN, whose width is the dimension, and by the path."""
    table, place, given = reading.table, reading.place, reading.choices.problem
    if (source := reading.source.variables) and not (table.has("x1") or table.has("x0")):
        beside = source.table
        if len(beside) == len(table) + 1 and numbers_columns(beside.row(0)):
            beside = beside.take(slice(1, None))
        x = [beside.columns[i] for i, n in enumerate(beside.names) if (role_of(n) or "x")[0] == "x"]
        table = table.stating(dimension=_dimension_of(reading, len(x)))
        if len(beside) == len(table):
            table = table.adding(**dict(zip(numbered("x", len(x)), x, strict=True)))
            reading.reasons.append("The variables are from the file beside it.")
        else:
            reading.warnings.append(f"{source.name} has another number of rows, and was not used.")
    # The name of what was picked by hand yields to the problem that was given with it.
    is_firm = any(part.role == "problem" and part.varies for part in place.parts)
    if is_firm or not given or place.problem in reading.source.inside:
        table = table.stating(problem=place.problem)
    elif not given.startswith(named_problem(place.problem)[0] or "?") and not table.has("problem"):
        label = PROBLEMS[given].label
        reading.warnings.append(f"it is named after another problem, but is scored on {label}.")
    reading.table = table.stating(dimension=place.dimension)


def _dimension_of(reading: Reading, variables: int) -> int:
    """0 where they do not tell, as with strings of bits."""
    return variables if variables > 1 and not PROBLEMS[reading.experiment.problem].discrete else 0


def check_for_totals(reading: Reading) -> None:
    """A word such as Mean marks a summary unless it is a name, which many rows would have."""
    table, algorithms = reading.table, reading.roles.get("algorithm", [])
    for i, column in enumerate(table.columns):
        is_exempt = i in reading.ignored or table.names[i] in table.meaning.per_point
        if is_exempt or pa.types.is_primitive(column.type):
            continue
        rows = np.flatnonzero(matches(column, _SUMMARY))
        ids, words = encoded(column.take(rows))
        for word, label in enumerate(words[:100].to_pylist()):
            own = rows[ids == word]
            # One under each run, say; but algorithms may take turns, and notes may recur.
            recurs = i not in algorithms and re.fullmatch(f"(?i)({_WORDS}):?", label)
            if len(own) < len(table) and (len(own) == 1 or (recurs and np.diff(own).min() > 1)):
                raise InputError(
                    f"{table.place(own[0])}: {quoted(', '.join(filter(None, table.row(own[0]))))} "
                    "looks like a total or another summary, not a point. Delete that row."
                )


def select(reading: Reading) -> None:
    """Keep the rows that are for the experiment's problem and dimension."""
    table, experiment = reading.table, reading.experiment
    label, stated = PROBLEMS[experiment.problem].label, table.meaning.transformations
    if stated and stated != (experiment.landscape, experiment.noise):
        raise OtherSetting(f"its runs are for landscape {stated[0]} and noise {stated[1]:g}.")
    if experiment.noise and not stated:
        reading.warnings.append("its objectives should be free of noise, as ours are when scored.")
    ours, dimensions = _rows_for(reading, experiment.problem, label)
    if "dimension" in reading.roles:
        ids, names = labels_of(table.take(ours), reading.roles["dimension"][0], "dimension")
        for name in filterfalse(_DIMENSION.fullmatch, names):
            raise InputError(f"{quoted(name)} is not a dimension.")
        dimensions[ours] = np.array([int(_DIMENSION.sub(r"\1", name)) for name in names])[ids]
    variables = len(reading.numbered("x")) if reading.numbered("f") else 0
    is_assumed = reading.choices.dimension and not dimensions[ours].any()
    dimensions[dimensions == 0] = reading.choices.dimension or _dimension_of(reading, variables)
    kept = ours & np.isin(dimensions, (0, experiment.dimension))
    if not kept.any():
        others = np.unique(dimensions[ours]).tolist()
        advice = f"not n = {experiment.dimension}. Set the dimension to match."
        spelled = either(map(str, others[:8]))
        found = f"its rows for {label} are at n = {spelled}, {advice}"
        if is_assumed:  # only a page ties an upload to another dimension than it shows
            found = (
                f"it states no dimension, and was added at n = {spelled}. If it is for "
                f"n = {experiment.dimension}, set “For dimension” on Your results."
            )
        raise OtherSetting(found, *others)
    if others := (~kept).sum():
        reading.reasons.append(f"Left out: {counted(others, 'row')} not for {label} at this n.")
    reading.table = table.take(kept)


def _rows_for(reading: Reading, problem: str, label: str) -> tuple[np.ndarray, Indices]:
    """Which rows are for `problem`, and the dimension that each row's label states, or 0."""
    table, given = reading.table, reading.choices.problem
    if "problem" not in reading.roles:
        if not given:
            raise NoProblem("neither its path nor a column names its problem. Choose just one.")
        if given != problem:
            raise OtherSetting(f"it was added for {PROBLEMS[given].label}, not {label}.")
        return np.ones(len(table), dtype=bool), np.zeros(len(table), dtype=np.int64)
    position = reading.roles["problem"][0]
    ids, names = labels_of(table, position, "problem")
    problems, dimensions = zip(*map(named_problem, names), strict=True)
    if problem not in problems:
        raise OtherSetting(
            f"no row is for {label}; it has {quoted(', '.join(names))}. If its rows are for "
            f"{label}, ignore the column {quoted(table.names[position])}."
        )
    for name, known in zip(names[:100], problems, strict=False):
        if not known and re.search(rf"(?i){problem}(?!\d)", name):
            reading.warnings.append(f"left out the rows for {quoted(name)}, as another problem.")
    return (np.array(problems) == problem)[ids], np.array([n or 0 for n in dimensions])[ids]
