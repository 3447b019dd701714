"""What optimisation tools state in their tables. Each step leaves other tools' tables alone."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from h2ma._util.errors import InputError
from h2ma._util.wording import counted, quoted
from h2ma.algorithms.registry import ALGORITHM_PARAMETERS
from h2ma.importing.cells import matches, numbers
from h2ma.importing.names import STAGE, is_named, named_problem, role_of
from h2ma.importing.table import RawTable, coded, numbered

_DEB_HEADER = re.compile(
    r"# of objectives = (\d+), # of constraints = (\d+), # of real_var = (\d+), "
    r"# of bits of bin_var = (\d+), (.+)"
)
_SETTING = re.compile(r"([^\W\d][^\d:=]{0,30}?)\s*(?:[:=]\s*(\S.*)|[\s#_]*(\d+):?)")
_BETWEEN_SETTINGS = re.compile(r"[,;]\s+|\t|(?<=\d)\s+(?=[^\W\d])|\s+(?=\w+=)")
_COUNTS = ("dimension", "run", "evaluations", "generation")
_OF_A_TRIAL = ("params_", "system_attrs_", "distributions_", "datetime_", "duration", "state")
_STAGES_AS_RUNS = "its numbered comments start runs. If they are stages, call them generations."
_UNFINISHED = r"(?i)^(TrialState\.)?(FAIL|PRUNED|RUNNING|WAITING)$"


def refined(table: RawTable, file_name: str = "") -> RawTable:
    if re.search(r"(?i)(?<![a-z])fun(?![a-z])", file_name):  # jMetal writes one run a file
        table = table.deciding(blanks_start_runs=False)
    for step in (_deb, _moea_framework, _own_log, _labelling_comments, _optuna):
        table = step(table)
    return table


def leaving_out(table: RawTable, rows: np.ndarray, noun: str, why: str) -> RawTable:
    """The rows still count as evaluations."""
    if not rows.any():
        return table
    table = table.deciding(without_point=np.union1d(table.meaning.without_point, table.lines[rows]))
    return table.warning(f"left out {counted(rows.sum(), noun)} {why}.")


def _with_layout(table: RawTable, *layouts: list[str]) -> RawTable:
    for names in layouts:
        if len(names) == len(table.names):
            return replace(table, names=names)
    found, announced = counted(len(table.names), "value"), len(layouts[0])
    raise InputError(f"{table.place(0)} has {found}, but the comments above announce {announced}.")


def _deb(table: RawTable) -> RawTable:
    """The populations of Deb's NSGA-II. A negative `constr_violation` means infeasible."""
    header = next(filter(None, map(_DEB_HEADER.match, table.comments.values())), None)
    if not header or table.has_header:
        return table
    sizes = zip(("f", "constraint", "x", "bit"), map(int, header.groups()[:4]), strict=True)
    names = [name for size in sizes for name in numbered(*size)] + header[5].split(", ")
    table = _with_layout(table, names).deciding(per_point=frozenset(names))
    violation = numbers(table, [names.index("constr_violation")])[:, 0]
    return leaving_out(table, violation < 0, "row", "as infeasible")


def _moea_framework(table: RawTable) -> RawTable:
    """Variables, objectives and constraints, in entries that each end at `#`."""
    above = (comment for line, comment in table.comments.items() if line < table.lines[0])
    header = dict(re.findall(r"(?m)^# ?(?:NumberOf)?([\w.]+) ?= ?(.*)$", "\n".join(above)))
    sizes = [header.get(key, "0") for key in ("Variables", "Objectives", "Constraints")]
    if "Objectives" not in header or table.has_header or not all(map(str.isdecimal, sizes)):
        return _with_empty_entries(table, "//.*")  # Borg writes no header
    x, f, g = map(numbered, ("x", "f", "constraint"), map(int, sizes))
    # Older versions write no constraints, and may be told to leave out the variables.
    table = _with_layout(table, x + f + g, x + f, f + g, f)
    if any("Maximize" in value for key, value in header.items() if key.startswith("Objective.")):
        table = table.warning("it says that an objective is maximised, and ours are minimised.")
    if table.lines[0] < max(table.comments) < table.lines[-1]:
        table = table.warning("no # line closes its last set, so that set may be cut short.")
    table = table.stating(problem=header.get("Problem"), dimension=len(x))
    return _with_empty_entries(table, "//.*|#")


def _with_empty_entries(table: RawTable, above: str) -> RawTable:
    """A `#` under a line like `above` ends an entry that found nothing, and stands in as a row."""
    ends = (line for line, comment in table.comments.items() if comment == "#")
    empty = [line for line in ends if re.fullmatch(above, table.comments.get(line - 1, ""))]
    if not empty:
        return table
    lines = np.union1d(table.lines, empty)
    stand_ins = np.maximum(np.searchsorted(table.lines, lines, side="right") - 1, 0)
    return replace(table.take(stand_ins), lines=lines).deciding(without_point=empty)


def _labelling_comments(table: RawTable) -> RawTable:
    """Comments such as `# generation 5` or `//NFE=100` label the rows under them."""
    found: dict[str, dict[int, str]] = {}
    for line, comment in table.comments.items():
        parts = _BETWEEN_SETTINGS.split(comment.lstrip(" #%/")[:300])
        for match in filter(None, (_SETTING.fullmatch(part.strip()) for part in parts)):
            role, value = role_of(match[1]) or "", match[2] or match[3]
            is_name = role in ("algorithm", "problem") and match[2]
            if is_name or (role in _COUNTS and value.isdecimal()) or is_named(match[1], STAGE):
                found.setdefault(role, {})[line] = value
    stages = set(found.pop("", {}).values())
    for role, by_line in found.items():
        table = _labelled(table, role, by_line)
    if len(stages) > 1 and not any(map(table.has, ("run", "evaluations", "generation"))):
        return table.warning(_STAGES_AS_RUNS)
    return table


def _labelled(table: RawTable, role: str, by_line: dict[int, str]) -> RawTable:
    values, ids = np.unique(list(by_line.values()), return_inverse=True)
    # A lone "runs: 10" names no run, and a lone problem may be any description.
    is_remark = role == "run" or (role == "problem" and not named_problem(values[0])[0])
    if (is_remark and len(values) == 1) or table.has(role) or min(by_line) > table.lines[0]:
        return table
    if role == "evaluations" and len(values) > 1:
        table = table.deciding(rows_are="snapshots")
    latest = np.searchsorted(list(by_line), table.lines) - 1
    return table.adding(**{role: coded(values.tolist(), ids[latest])})


def _optuna(table: RawTable) -> RawTable:
    """`trials_dataframe()`, in which each trial is one evaluation."""
    names = [name.casefold().replace(" ", "_") for name in table.names]
    values = [i for i, name in enumerate(names) if name.startswith("values_")]
    if len(values) < 2:
        return table
    own = frozenset(name for name in table.names if name.casefold().startswith(_OF_A_TRIAL))
    table = table.deciding(per_point=own)
    metrics = [table.names[i][len("values_") :] for i in values]
    if not all(role_of(names[i]) for i in values):  # the study names its objectives
        if not all(str(role_of(metric)).startswith("f") for metric in metrics):
            order = f"{quoted(', '.join(metrics))} were read as the objectives in that order"
            table = table.warning(f"{order}, though some versions of Optuna sort them by name.")
            metrics = numbered("f", len(values))
        renamed = dict(zip(values, metrics, strict=True))
        table = replace(table, names=[renamed.get(i, name) for i, name in enumerate(table.names)])
    if "number" in names and not table.has("evaluations"):
        table = _with_trial_counts(table, numbers(table, [names.index("number")])[:, 0])
    if "state" not in names:
        return table
    unfinished = matches(table.columns[names.index("state")], _UNFINISHED)
    return leaving_out(table, unfinished, "trial", "that failed or did not finish")


def _with_trial_counts(table: RawTable, trials: np.ndarray) -> RawTable:
    table = table.adding(evaluations=pa.array(trials + 1)).deciding(rows_are="evaluations")
    if len(np.unique(trials)) == len(trials):
        return replace(table.take(np.argsort(trials)), separators={})
    studies = pa.array(np.cumsum(np.diff(trials, prepend=np.inf) < 0))
    return table if table.has("run") else table.adding(run=studies)


def _is_own_log(table: RawTable) -> bool:
    named = {"evaluations", "x1", "f1"}.issubset(table.names)
    return named and table.row(0)[table.names.index("evaluations")] in ("1", "1.0")


def without_cut_line(table: RawTable, lines: list[str]) -> RawTable:
    """Our log ends each row with a line break. Without one, the last number may lack digits."""
    is_unfinished = len(table) > 1 and table.lines[-1] == len(lines) and _is_own_log(table)
    if is_unfinished and (lines[0].startswith("# h2ma") or "" in table.row(-1)):
        return table.take(slice(-1)).warning("left out its last line, which may be cut short.")
    return table


def _own_log(table: RawTable) -> RawTable:
    """What `minimize(log=...)` writes. A constraint above 0 means infeasible."""
    if not _is_own_log(table):
        return table
    f, g = ([i for i, n in enumerate(table.names) if re.fullmatch(rf"{c}\d+", n)] for c in "fg")
    failed = np.any([matches(table.text(i), r"(?i)^(nan|[+-]?inf|)$") for i in f + g], axis=0)
    table = table.stating(algorithm=_logged_algorithm(table))
    table = table.deciding(per_point=frozenset(table.names[i] for i in g))
    infeasible = np.zeros(len(table), dtype=bool)
    if g:
        infeasible[~failed] = (numbers(table.take(~failed), g) > 0).any(axis=1)
    table = leaving_out(table, failed, "evaluation", "that failed")
    return leaving_out(table, infeasible, "evaluation", "as infeasible, with a constraint above 0")


def _logged_algorithm(table: RawTable) -> str | None:
    """Its class, with the parameters that are not at their defaults."""
    logged = re.search(r"(?m)^# algorithm: (\w+)\((.*)\)$", "\n".join(table.comments.values()))
    defaults = {f"{name}={own.default!r}" for name, own in ALGORITHM_PARAMETERS.items()} | {""}
    changed = [part for part in logged[2].split(", ") if part not in defaults] if logged else []
    return logged and ", ".join([logged[1], *changed])
