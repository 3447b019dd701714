"""A sweep: one comparison for each value of one setting."""

import re
from typing import Any

from h2ma._util.errors import InputError
from h2ma._util.parameters import flag, simplified
from h2ma._util.wording import either, quoted
from h2ma.algorithms.registry import ALGORITHMS
from h2ma.experiments.cell import Cell
from h2ma.experiments.series import Series, labels
from h2ma.experiments.spec import (
    PARAMETERS,
    SETTING_NAMES,
    Experiment,
    parse_input,
    spell_setting,
    spell_values,
)
from h2ma.experiments.study import Study
from h2ma.limits import limits

_NOT_SWEEPABLE = ("problem", "algorithms", "pin", "runs", "seed")
SWEEPABLE = tuple(name for name in SETTING_NAMES if name not in _NOT_SWEEPABLE)
OPENING_SWEEP = "solutions"  # what the What-if page shows on arrival


def sweep_name(given: str) -> str:
    for name in SWEEPABLE:
        if simplified(given) == simplified(name):
            return name
    raise InputError(f"sweep must be {either(map(flag, SWEEPABLE))}, not {quoted(given)}.")


def suggested_values(name: str, experiment: Experiment) -> str:
    if name != "reference":
        return spell_values(name, PARAMETERS[name].examples or PARAMETERS[name].words)
    own = experiment.changed(problem=experiment.problems[0], reference=None).reference_point()
    points = [tuple(round(factor * value, 2) for value in own.tolist()) for factor in (0.6, 5)]
    return spell_values(name, (points[0], None, points[1]))


def sweep_study(experiment: Experiment, sweep: str, values: str | None = None) -> Study:
    """Semicolons separate the `values`, or commas or spaces where that is unambiguous."""
    name = sweep_name(sweep)
    if reason := experiment.why_unused(name):
        raise InputError(f"Sweeping {flag(name)} would change nothing. {reason}")
    text = (suggested_values(name, experiment) if values is None else values).strip()
    if ";" in text or name == "reference":
        items = text.split(";")
    else:
        items = re.split(r",?\s+" if " " in text else ",", text)
    if any(re.fullmatch(r"0\d\d", item) for item in items):
        raise InputError(
            f"values {quoted(text)} is ambiguous; separate the values with semicolons."
        )
    limits.SWEEP_VALUES.check(len(items))
    parsed = [parse_input(name, item.strip()) for item in items if item.strip()]
    distinct = tuple(dict.fromkeys(experiment.changed(**{name: v}).value(name) for v in parsed))
    if len(distinct) < 2:
        raise InputError(f"values needs at least 2 different values, not {quoted(text)}.")
    return Study("sweep", experiment, tuple(_cells(experiment, name, distinct)), name, distinct)


def _cells(base: Experiment, name: str, values: tuple[Any, ...]) -> list[Cell]:
    """A series keeps one label over all values. A pin keeps its own value of a swept parameter."""
    stated = {setting: value for setting, value in base.changes if setting != name}
    chosen = [Series.of(algorithm, stated) for algorithm in base.algorithms]
    pins = [
        pin
        for pin in base.pins
        if pin not in chosen or name in ALGORITHMS[pin.algorithm].parameters
    ]
    names = labels([*chosen, *pins], stated)[: len(chosen)]
    names += labels([*chosen, *pins], stated, always=[name])[len(chosen) :]
    roles = [""] * len(chosen) + ["pin"] * len(pins)
    cells = []
    for value in values:
        form, variant = base.changed(**{name: value}), spell_setting(value, name)
        for problem in form.problems:
            for series, label, role in zip([*form.chosen, *pins], names, roles, strict=True):
                cell = Cell(form.task(problem, series), form.seeds, label)
                cells.append(cell.tagged(variant=variant, role=role))
    return cells
