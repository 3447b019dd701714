"""The problems and algorithms of `h2ma.compare`, each under a label."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from h2ma._util.errors import InputError
from h2ma._util.wording import either, quoted
from h2ma.algorithms.base import Algorithm
from h2ma.algorithms.minimize import checked_algorithm
from h2ma.algorithms.registry import ALGORITHMS
from h2ma.experiments.series import Series, labels, split_settings
from h2ma.experiments.spec import Experiment
from h2ma.problem.adapters import as_problem
from h2ma.problem.problem import Problem

_OF_A_PROBLEM = ("dimension", "landscape", "noise", "reference", "budget")


def labelled_problems(given: Any, base: Experiment) -> dict[str, Experiment | Problem]:
    """A named problem becomes `base` on that problem."""
    found: list[tuple[str, Experiment | Problem]] = []
    for position, (label, item) in enumerate(_items(given, "problems"), 1):
        if isinstance(item, str):
            found += _named(item, label, base)
        else:
            found.append((label or f"Problem {position}", as_problem(item)))
    if not isinstance(given, Mapping):  # settings stay out of a label that is unique without them
        counts = Counter(label.partition(":")[0] for label, _ in found)
        short = {name for name, count in counts.items() if count == 1}
        found = [(head if (head := n.partition(":")[0]) in short else n, one) for n, one in found]
    return _by_label(found, "problems")


def labelled_algorithms(given: Any) -> dict[str, Algorithm]:
    items = _items(given, "algorithms")
    algorithms = [checked_algorithm(item) for _, item in items]
    series = [series_of(algorithm) for algorithm in algorithms]
    known = [one for one in series if one]
    names = dict(zip(known, labels(known, {}), strict=True))
    found = [
        (label or (names[one] if one else type(algorithm).__name__), algorithm)
        for (label, _), algorithm, one in zip(items, algorithms, series, strict=True)
    ]
    return _by_label(found, "algorithms")


def series_of(algorithm: Algorithm) -> Series | None:
    """None if no name and parameters stand for it, as for a subclass or a start vector."""
    for name, entry in ALGORITHMS.items():
        if type(algorithm) is entry.kind:
            values = {parameter: getattr(algorithm, parameter) for parameter in entry.parameters}
            spelled_out = not any(isinstance(value, tuple) for value in values.values())
            if spelled_out and entry.build(values) == algorithm:
                return Series.of(name, values)
    return None


def _items(given: Any, what: str) -> list[tuple[str, Any]]:
    """With an empty label where none was given."""
    if isinstance(given, Mapping):
        items = [(str(label), item) for label, item in given.items()]
    else:
        items = [("", item) for item in (given if isinstance(given, list | tuple) else [given])]
    if not items:
        raise InputError(f"{what} is empty; give at least one.")
    return items


def _named(text: str, label: str, base: Experiment) -> Iterator[tuple[str, Experiment]]:
    names, settings = split_settings(text)
    for name in settings:
        if name not in _OF_A_PROBLEM:
            raise InputError(f"A problem takes {either(_OF_A_PROBLEM)}, not {quoted(name)}.")
    form = base.with_input({"problem": names, **settings})
    for problem in form.problems:
        yield label or problem + "".join(text.partition(":")[1:]), form.on(problem)


def _by_label(pairs: list[tuple[str, Any]], what: str) -> dict[str, Any]:
    label, count = Counter(label for label, _ in pairs).most_common(1)[0]
    if count > 1:
        raise InputError(
            f"{count} {what} would have the label {quoted(label)}. Give a dict with a label for "
            "each one."
        )
    return dict(pairs)
