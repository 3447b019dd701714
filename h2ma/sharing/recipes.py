"""The command and the Python lines that give a study's results."""

import json
import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from h2ma._util.parameters import flag, spell
from h2ma.algorithms.registry import ALGORITHMS
from h2ma.experiments.cell import Cell
from h2ma.experiments.run_spec import RunSpec
from h2ma.experiments.series import Series, labels
from h2ma.experiments.spec import SETTING_NAMES, Experiment, spell_setting
from h2ma.experiments.study import Study

_ALWAYS_SPELLED = SETTING_NAMES[: SETTING_NAMES.index("seed") + 1]
# The page's options for the results table, each with its default.
_TABLE_OPTIONS = {"against": "auto", "indicator": "hypervolume_gap", "at": "end"}
_CALL = """results = h2ma.compare(
    {problems},
    {{
{algorithms}
    }},
    budget={budget},
    runs={runs},
    seed={seed},
)
print(results.table({table}))"""


def command(study: Study, options: Mapping[str, Any] | None = None) -> str:
    """`options` are the page's, of which those of the results table carry over."""
    defaults = Experiment().settings()
    flags = {
        flag(name): value
        for name, value in study.experiment.settings().items()
        if name in _ALWAYS_SPELLED or value != defaults[name]
    }
    if study.kind == "claims":
        for name in ("problem", "reference", "pin"):
            flags.pop(name, None)
    elif study.kind not in ("comparison", "sweep"):
        flags = {"study": study.kind} | flags
    flags |= study.sweep_settings() | {n: str(v) for n, v in _table_options(options).items()}
    words = ["h2ma", "claims" if study.kind == "claims" else "run"]
    for name, text in flags.items():
        for value in text.split(";") if name == "pin" else [text]:
            words += [f"--{name}={value}"] if value.startswith("-") else [f"--{name}", value]
    return shlex.join(words)


def python_lines(study: Study, options: Mapping[str, Any] | None = None) -> str:
    """One call of `h2ma.compare`, or several where the study is no cross product."""
    by_task: dict[tuple[RunSpec, range], dict[Series, Cell]] = {}
    for cell in study.cells:
        task = cell.spec._replace(algorithm="", changes=())
        by_task.setdefault((task, cell.seeds), {})[Series(cell.algorithm, cell.spec.changes)] = cell
    calls: dict[tuple[tuple[Series, ...], range], list[RunSpec]] = {}
    for (task, seeds), cells in by_task.items():
        calls.setdefault((tuple(cells), seeds), []).append(task)
    shown = _table_options(options) if study.kind == "comparison" else {}
    table = ", ".join(f"{name}={_literal(value)}" for name, value in shown.items())
    stated = dict(study.experiment.changes) if study.kind == "comparison" else {}
    return "\n\n".join(
        ["import h2ma"]
        + [
            _call(tasks, dict(zip(labels(series, stated), series, strict=True)), seeds, table)
            for (series, seeds), tasks in calls.items()
        ]
    )


def _table_options(options: Mapping[str, Any] | None) -> dict[str, Any]:
    if not options or "against" not in options:  # another page's `at` means something else
        return {}
    return {n: options[n] for n, usual in _TABLE_OPTIONS.items() if options.get(n, usual) != usual}


def _call(tasks: Sequence[RunSpec], series: Mapping[str, Series], seeds: range, table: str) -> str:
    budget = tasks[0].budget
    return _CALL.format(
        problems=_literal([_problem(task, budget) for task in tasks]),
        algorithms="\n".join(f"        {_literal(n)}: {_algorithm(s)}," for n, s in series.items()),
        budget=budget,
        runs=len(seeds),
        seed=seeds.start,
        table=table,
    )


def _problem(task: RunSpec, budget: int) -> str:
    settings = {"dimension": task.dimension, **task.transformations}
    pairs = [f"{name}={spell(value)}" for name, value in settings.items()]
    if task.budget != budget:
        pairs.append(f"budget={task.budget}")
    if task.reference:
        pairs.append(f"reference={spell_setting(task.reference, 'reference')}")
    return f"{task.problem}:{','.join(pairs)}"


def _algorithm(series: Series) -> str:
    entry = ALGORITHMS[series.algorithm]
    arguments = {**entry.fixed, **dict(series.changes)}
    listed = ", ".join(f"{key}={_literal(value)}" for key, value in arguments.items())
    return f"h2ma.{entry.kind.__name__}({listed})"


def _literal(value: object) -> str:
    return json.dumps(value) if isinstance(value, str | list) else repr(value)
