"""Give each column its role, by the user's choice, its name or what is left, and read it."""

import re
from contextlib import suppress

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.errors import InputError
from h2ma._util.wording import counted, either, listed, quoted
from h2ma.experiments.scoring import Scorer
from h2ma.importing.cells import decimal_mark, has_fractions, looks_numeric, numbers
from h2ma.importing.choices import MOST_EVALUATIONS, OPTIONAL_ROLES, Unclear
from h2ma.importing.names import MEASURE, OF_A_POINT, is_named, role_of
from h2ma.importing.reading import Points, Reading
from h2ma.importing.table import RawTable, numbered
from h2ma.problem.problem import Problem
from h2ma.testbed.registry import ProblemEntry

_MAY_BE_SEVERAL = ("algorithm", "run", "index")


class NoObjectives(Unclear):
    """The user must say which columns are the objectives."""


def assign_roles(reading: Reading, objectives: int) -> None:
    wanted, names = numbered("f", objectives), reading.table.names
    chosen = {role: _chosen(reading, column) for role, column in reading.choices.columns}
    for role in chosen.keys() - {*wanted, *OPTIONAL_ROLES}:
        options = either([*wanted, *OPTIONAL_ROLES])
        raise InputError(f"a column's role must be {options}, not {quoted(role)}.")
    taken = [position for positions in chosen.values() for position in positions]
    if len(set(taken)) < len(taken):
        raise Unclear("one column is chosen for two roles.")
    reading.ignored = {i for name in reading.choices.ignore for i in _matching(reading, name)}
    named = {i: own for i, name in enumerate(names) if (own := role_of(name))}
    if "f0" in named.values():
        named |= {i: f"f{int(role[1:]) + 1}" for i, role in named.items() if role[0] == "f"}
    for position, role in named.items():
        is_settled = role in chosen or (role[0] == "f" and chosen.keys() >= set(wanted))
        if chosen.get(role) == []:
            reading.ignored.add(position)
        elif not is_settled and position not in (*taken, *reading.ignored):
            reading.roles.setdefault(role, []).append(position)
    reading.roles |= {role: positions for role, positions in chosen.items() if positions}
    for role, positions in reading.roles.items():
        if len(positions) > 1 and role not in _MAY_BE_SEVERAL:
            ways = [reading.using(f"Use {quoted(names[i])}", **{role: [i]}) for i in positions[:3]]
            rivals = listed(quoted(names[i]) for i in positions[:3])
            raise Unclear(f"{rivals} could each be {role}.", *ways)


def _chosen(reading: Reading, column: str | None) -> list[int]:
    """`a+b` names two columns, unless one is called that."""
    parts = column.split("+") if column and not _matching(reading, column) else [column]
    found = [_matching(reading, part.strip()) for part in parts if part is not None]
    if not all(found):
        names = quoted(", ".join(reading.table.names))
        raise InputError(f"it has no column {quoted(column)}, only {names}.")
    return [positions[0] for positions in found]


def _matching(reading: Reading, column: str) -> list[int]:
    names = reading.table.names
    # Among columns named 0, 1 and so on, a 0 shows that names are meant and not positions.
    by_position = "0" not in dict(reading.choices.columns).values()
    if by_position and column.isdecimal() and 1 <= int(column[:9]) <= len(names):
        return [int(column) - 1]
    return [i for i, name in enumerate(names) if name.casefold() == column.casefold()]


def find_objectives(reading: Reading, entry: ProblemEntry, problem: Problem) -> None:
    table, wanted = reading.table, numbered("f", entry.objectives)
    if not reading.numbered("f") and not _found_by_evaluating(reading, entry.objectives, problem):
        _take_what_is_left(reading, entry.objectives, problem.dimension)
    found, free = [role for role in reading.roles if role[0] == "f"], reading.free()
    if set(found) == set(wanted):
        return
    cause = f"it has {counted(len(found) or len(free), 'objective')}"
    advice = "Check the problem, or choose the columns."
    if not found and table.has_header:
        cause = f"none of {quoted(', '.join(table.names))} is named like an objective"
    elif not found and len(table) == entry.objectives < len(free):
        advice = "If each row is an objective, transpose it."
    likely = [i for i in sorted(free + reading.numbered("f")) if has_fractions(table.sample(i))]
    likely, ways = [i for i in likely if not is_named(table.names[i], MEASURE, OF_A_POINT)], []
    if len(likely) == len(wanted):
        roles = {role: [i] for role, i in zip(wanted, likely, strict=True)}
        ways = [reading.using(f"Use {listed(quoted(table.names[i]) for i in likely)}", **roles)]
    needs = f"{entry.label} needs {entry.objectives}, named {', '.join(wanted)}"
    raise NoObjectives(f"{cause}, and {needs}. {advice}", *ways)


def _found_by_evaluating(reading: Reading, objectives: int, problem: Problem) -> bool:
    """The variables may stand before the objectives or after them."""
    free, opening = reading.free(), reading.table.take(slice(5))
    if len(free) != problem.dimension + objectives:
        return False
    for f, x in [(free[-objectives:], free[:-objectives]), (free[:objectives], free[objectives:])]:
        with suppress(InputError):  # a column of words
            if _evaluates_to(problem, numbers(opening, x), numbers(opening, f)):
                reading.assign("f", f)
                reading.assign("x", x)
                reading.reasons.append("Objectives were identified by evaluating the variables.")
                return True
    return False


def _evaluates_to(problem: Problem, x: Array, f: Array) -> bool:
    """Up to the few digits that a file may keep."""
    inside = ((x >= problem.lower) & (x <= problem.upper)).all()
    return bool(inside) and np.allclose([problem.evaluate(row) for row in x], f, 1e-3, 1e-3)


def _take_what_is_left(reading: Reading, objectives: int, dimension: int) -> None:
    """As the objectives, if those columns are just enough and hold numbers."""
    if not reading.free() and len(reading.numbered("x")) == objectives != dimension:  # R's X1, X2
        reading.assign("x", [])
    table, free = reading.table, reading.free()
    if not table.has_header and len(free) == objectives + 1:
        cells = table.sample(free[0])
        if len(cells) > 2 and cells in ([str(i + s) for i in range(len(cells))] for s in (0, 1)):
            reading.roles["index"] = [free.pop(0)]
            reading.warnings.append("its first column was read as row numbers.")
    free = [i for i in free if table.names[i].isdecimal()] or free
    names = [table.names[i] for i in free]
    if len(table.names) > objectives and any(is_named(n, MEASURE, OF_A_POINT) for n in names):
        return
    if len(free) == objectives and all(any(map(looks_numeric, table.sample(i))) for i in free):
        reading.assign("f", free)
        if not all(re.fullmatch(r"(column |[VX])?\d+", name) for name in names):
            taken = listed(map(quoted, names))
            reading.warnings.append(f"{taken} were read as the objectives, in that order.")


def read_numbers(reading: Reading, scorer: Scorer, dimension: int) -> Points:
    table, objectives = reading.table, reading.numbered("f")
    counters = [reading.roles.get(role, []) for role in ("evaluations", "generation")]
    numeric = objectives + reading.numbered("x") + counters[0] + counters[1]
    mark = {"point": ".", "comma": ","}.get(reading.choices.decimal) or decimal_mark(table, numeric)
    f = _of_points(table, objectives, mark)
    counts, stages = (numbers(table, c, mark)[:, 0] if c else np.zeros(len(f)) for c in counters)
    for row in np.flatnonzero((counts < 0) | (counts % 1 > 0) | (counts > MOST_EVALUATIONS)):
        raise InputError(f"{table.place(row)}: {counts[row]:g} is not a count of evaluations.")
    try:
        distances = _p_distances(reading, f, mark, scorer, dimension)
    except InputError as error:
        distances = np.full(len(table), np.nan)
        if scorer.known.p_distance:
            reading.notes.append(f"P-distance needs the decision variables, but {error}")
    clock = counts + stages / (2 * np.abs(stages).max() + 1)
    return Points(f, distances, counts, clock, *np.zeros((2, len(f)), dtype=np.int64))


def _of_points(table: RawTable, positions: list[int], mark: str) -> Array:
    """NaN in the rows that hold no solution."""
    has_point = ~np.isin(table.lines, table.meaning.without_point)
    values = np.full((len(table), len(positions)), np.nan)
    values[has_point] = numbers(table.take(has_point), positions, mark)
    return values


def _p_distances(reading: Reading, f: Array, mark: str, scorer: Scorer, dimension: int) -> Array:
    table, problem, variables = reading.table, scorer.known.problem, reading.numbered("x")
    if table.distances is not None:
        return table.distances
    found = counted(len(variables), "variable")
    if len(variables) not in (0, dimension, problem.dimension):  # ZDT5 has strings of bits
        reading.warnings.append(f"it has {found}, but is compared at n = {dimension}.")
    if len(variables) != problem.dimension:
        raise InputError(f"it has {found if variables else 'none'}. Use IGD+ instead.")
    x = _of_points(table, variables, mark)
    outside = ((x < problem.lower) | (x > problem.upper)).any(axis=1)
    if outside.any():
        reading.notes.append(f"x on {table.place(outside.argmax())} is outside the bounds.")
    sample = np.flatnonzero(~outside & np.isfinite(f[:, 0]))[:5]
    if len(sample) and scorer.known.p_distance and not _evaluates_to(problem, x[sample], f[sample]):
        doubt = "its variables do not give its objectives, so the P-distance may be wrong."
        reading.notes.append(f"{doubt} Check the problem and the landscape.")
    return np.where(outside, np.nan, scorer.p_distances(x))
