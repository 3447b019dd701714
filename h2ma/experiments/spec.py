"""The experiment spec: the source of the sidebar, the URL, the flags and the manifest."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.errors import InputError
from h2ma._util.parameters import Parameter, spell
from h2ma._util.wording import quoted
from h2ma.algorithms.minimize import BUDGET, SEED
from h2ma.algorithms.registry import (
    ALGORITHM_PARAMETERS,
    ALGORITHMS,
    PAPER_ALGORITHMS,
    algorithm_name,
)
from h2ma.experiments.run_spec import Changes, RunSpec
from h2ma.experiments.series import Series
from h2ma.limits import limits
from h2ma.testbed.benchmark import Benchmark
from h2ma.testbed.registry import (
    DIMENSION,
    PAPER_PROBLEMS,
    PROBLEMS,
    TRANSFORMATIONS,
    check_transformations,
    known_problem,
    problem_name,
)

RUNS = Parameter(
    "runs", 10, "Runs", "Runs of each algorithm, each with its own seed.", kind=int, low=1
)
_COORDINATE = Parameter("reference", None, "", "", kind=float, low=-1e12, high=1e12)

# The settings that hold one number or word. The others hold lists.
PARAMETERS = {p.name: p for p in (DIMENSION, BUDGET, RUNS, SEED)} | TRANSFORMATIONS
PARAMETERS |= ALGORITHM_PARAMETERS
_FIRST = ("problem", "dimension", "budget", "gradient", "algorithms", "runs", "seed", "reference")
SETTING_NAMES = _FIRST + tuple(name for name in PARAMETERS if name not in _FIRST) + ("pin",)
_FIELDS = {"problem": "problems", "pin": "pins"}
ALL_PROBLEMS, NO_PINS = "all", "none"


@dataclass(frozen=True)
class Experiment:
    """The form: some series on some problems. `changed` derives one from text or Python values.

    A parameter in `changes` goes to every chosen algorithm that has one of that name, and never
    to one of the `pins`.
    """

    problems: tuple[str, ...] = ("zdt1",)
    dimension: int = 30
    budget: int = 20_000
    algorithms: tuple[str, ...] = PAPER_ALGORITHMS
    runs: int = 10
    seed: int = 0
    reference: tuple[float, ...] | None = None
    changes: Changes = ()
    landscape: str = "paper"
    noise: float = 0.0
    pins: tuple[Series, ...] = ()

    def changed(self, **given: object) -> "Experiment":
        """A validated copy. A new problem brings its own reference point."""
        values = {name: self.value(name) for name in SETTING_NAMES}
        parsed = {name: parse_setting(name, value) for name, value in given.items()}
        if parsed.get("problem", self.problems) != self.problems:
            values["reference"] = None
        values |= parsed
        values["reference"] = _checked_reference(
            values["problem"], values["dimension"], values["reference"]
        )
        own = {_FIELDS.get(n, n): v for n, v in values.items() if n not in ALGORITHM_PARAMETERS}
        changes = [
            (n, values[n]) for n, p in ALGORITHM_PARAMETERS.items() if values[n] != p.default
        ]
        experiment = Experiment(**own, changes=tuple(sorted(changes)))
        experiment._check()
        return experiment

    def with_input(self, given: Mapping[str, object]) -> "Experiment":
        """`changed` for a user's settings: limits apply, and a new problem brings its dimension."""
        parsed = {name: parse_input(name, value) for name, value in given.items()}
        if parsed.get("problem", self.problems) != self.problems:
            parsed.setdefault("dimension", usual_dimension(parsed["problem"]))
        experiment = self.changed(**parsed)
        limits.SERIES.check(len(experiment.series))
        return experiment

    @property
    def problem(self) -> str:
        """Of a form with only one; see `on`."""
        (only,) = self.problems
        return only

    def on(self, problem: str) -> "Experiment":
        """The same settings on one problem."""
        return self if self.problems == (problem,) else self.changed(problem=problem)

    def value(self, name: str) -> Any:
        if name in ALGORITHM_PARAMETERS:
            return dict(self.changes).get(name, ALGORITHM_PARAMETERS[name].default)
        return getattr(self, _FIELDS.get(name, name))

    def settings(self) -> dict[str, str]:
        """Every setting as text, defaults included."""
        return {name: spell_setting(self.value(name), name) for name in SETTING_NAMES}

    def why_unused(self, name: str) -> str | None:
        """Why a setting has no effect here, or None if it has one."""
        entries = [PROBLEMS[problem] for problem in self.problems]
        if name in TRANSFORMATIONS and not any(entry.transformable for entry in entries):
            return "Landscape and noise apply to the continuous ZDT problems only."
        if name not in ALGORITHM_PARAMETERS:
            return None
        if ALGORITHM_PARAMETERS[name].continuous_only and all(e.discrete for e in entries):
            return f"{entries[0].label} is binary, so it has no gradient or step size."
        if not any(name in ALGORITHMS[algorithm].parameters for algorithm in self.algorithms):
            return "Some of these belong to algorithms that are not chosen."
        if name == "fd_step" and self.value("gradient") == "analytic":
            return "Analytic gradients take no finite differences."
        return None

    @property
    def seeds(self) -> range:
        return range(self.seed, self.seed + self.runs)

    def benchmark(self) -> Benchmark:
        """The problem under its landscape, without noise."""
        return known_problem(self.problem, self.dimension, self.landscape)

    def reference_point(self) -> Array:
        return self.run_spec(self.algorithms[0], None).reference_point()

    @property
    def chosen(self) -> tuple[Series, ...]:
        """The algorithms with the form's parameters."""
        return tuple(Series.of(algorithm, dict(self.changes)) for algorithm in self.algorithms)

    @property
    def series(self) -> tuple[Series, ...]:
        """The chosen ones and the pins, each once, with those of one algorithm side by side."""
        order = list(ALGORITHMS)
        distinct = dict.fromkeys([*self.chosen, *self.pins])
        return tuple(sorted(distinct, key=lambda series: order.index(series.algorithm)))

    def task(self, problem: str, series: Series) -> RunSpec:
        """The spec, without a seed, of one series on one problem."""
        algorithm, changes = series
        if PROBLEMS[problem].discrete:
            own = ALGORITHMS[algorithm].parameters
            changes = tuple(change for change in changes if not own[change[0]].continuous_only)
        size = self.dimension, self.budget, self.reference
        return RunSpec(problem, *size, algorithm, changes, self.landscape, self.noise, None)

    def run_spec(self, algorithm: str, seed: int | None) -> RunSpec:
        """Of a form with one problem."""
        series = Series.of(algorithm, dict(self.changes))
        return self.task(self.problem, series)._replace(seed=seed)

    def _check(self) -> None:
        if self.seeds[-1] > SEED.high:
            raise InputError(f"seed {self.seed} leaves no room for {self.runs} runs below 2^32.")
        analytic = ("gradient", "analytic") in chain(self.changes, *(p.changes for p in self.pins))
        for problem in self.problems:
            entry = PROBLEMS[problem]
            if entry.discrete and analytic:
                raise InputError(
                    f"gradient cannot be 'analytic' on {entry.label}, which is binary."
                )
            check_transformations(problem, self.dimension, self.landscape, self.noise)
            for series in self.chosen:
                self.task(problem, series).build_algorithm()


PAPER = Experiment(runs=100)


def departures(experiment: Experiment) -> list[str]:
    """The settings that are not the paper's. Any of its problems and algorithms is."""
    as_in_paper = {
        "problem": set(experiment.problems) <= set(PAPER_PROBLEMS),
        "algorithms": set(experiment.algorithms) <= set(PAPER_ALGORITHMS),
    }
    return [
        name
        for name in SETTING_NAMES
        if not as_in_paper.get(name, experiment.value(name) == PAPER.value(name))
    ]


def setting_label(name: str) -> str:
    others = {"reference": "Reference point", "pin": "Pinned"}
    return PARAMETERS[name].label if name in PARAMETERS else others.get(name, name.capitalize())


def usual_dimension(problems: tuple[str, ...]) -> int:
    """Several problems share one dimension, by default that of the first."""
    return PROBLEMS[problems[0]].usual_dimension


def parse_setting(name: str, given: object) -> Any:
    if name == "problem":
        return _parse_problems(given)
    if name == "pin":
        return _parse_pins(given)
    if name == "algorithms":
        return _parse_algorithms(given)
    if name == "reference":
        return _parse_reference(given)
    if name not in PARAMETERS:
        raise InputError(f"There is no setting called {quoted(name)}.")
    return PARAMETERS[name].parse(given)


def parse_input(name: str, given: object) -> Any:
    value = parse_setting(name, given)
    if name in limits.ON_SETTINGS:
        limits.ON_SETTINGS[name].check(value)
    if name == "pin":
        limits.SERIES.check(len(value))
        for setting, own in (change for pin in value for change in pin.changes):
            parse_input(setting, own)
    return value


def spell_setting(value: Any, name: str) -> str:
    if name == "reference" and value is None:
        return "default"
    if name == "pin":
        return ";".join(map(str, value)) or NO_PINS
    if name == "problem" and value == PAPER_PROBLEMS:
        return ALL_PROBLEMS
    return ",".join(map(spell, value)) if isinstance(value, tuple) else spell(value)


def spell_values(name: str, values: tuple[Any, ...]) -> str:
    return ";".join(spell_setting(value, name) for value in values)


def _items(given: object, separators: str) -> list[object]:
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(given)
    return [item for item in re.split(separators, str(given).strip("()[] ")) if item]


def _parse_problems(given: object) -> tuple[str, ...]:
    chosen: set[str] = set()
    for item in _items(given, r"\s*[,;+]\s*") or [""]:
        everything = str(item).strip().casefold() == ALL_PROBLEMS
        chosen.update(PAPER_PROBLEMS if everything else [problem_name(item)])
    return tuple(name for name in PROBLEMS if name in chosen)


def _parse_pins(given: object) -> tuple[Series, ...]:
    """Text may hold several pins, separated by semicolons, and so may each item of a list."""
    items = [pin for item in _items(given, ";") for pin in _items(str(item), r"\s*;\s*")]
    pins = (Series.parse(item) for item in items if str(item).casefold() != NO_PINS)
    return tuple(dict.fromkeys(pins))


def _parse_algorithms(given: object) -> tuple[str, ...]:
    if str(given).strip().casefold() == "all":
        return PAPER_ALGORITHMS
    chosen = {algorithm_name(item) for item in _items(given, r"\s*[,;+]\s*")}
    if not chosen:
        raise InputError("algorithms is empty; choose at least one.")
    return tuple(name for name in ALGORITHMS if name in chosen)


def _parse_reference(given: object) -> tuple[float, ...] | None:
    if given is None or str(given).strip().casefold() == "default":
        return None
    try:
        point: Any = tuple(_COORDINATE.parse(item) for item in _items(given, r"[,\s]+"))
    except InputError:
        point = ()
    if len(point) < 2:
        raise InputError(
            f"reference must be a point such as 2,11, or default, not {quoted(given)}."
        )
    return point


def _checked_reference(
    problems: tuple[str, ...], dimension: int, reference: tuple[float, ...] | None
) -> tuple[float, ...] | None:
    if reference is None:
        return None
    problem, *others = problems
    if others:
        raise InputError(
            "reference needs a single problem, since each problem has its own. Choose one "
            "problem, or set reference to default."
        )
    entry, shown = PROBLEMS[problem], quoted(spell_setting(reference, "reference"))
    if len(reference) != entry.objectives:
        raise InputError(
            f"reference needs {entry.objectives} values on {entry.label}, not {shown}."
        )
    known = known_problem(problem, dimension)
    if known.whole_hypervolume(np.array(reference)) <= 0:
        raise InputError(f"reference {shown} leaves all of {entry.label}'s front outside its box.")
    return None if np.array_equal(reference, np.array(known.problem.reference)) else reference
