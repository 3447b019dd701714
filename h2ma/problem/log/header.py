"""What a log says about its run, and how that differs from another run."""

import dataclasses
import platform
import re
from collections.abc import Mapping
from importlib.metadata import version

import numpy as np

from h2ma._util.wording import listed, quoted
from h2ma.problem.problem import Problem
from h2ma.version import __version__

SOFTWARE = "software"
_MUST_MATCH = ("seed", "lower", "upper", "integer", "constrained")
_SAME_SEARCH = "solutions"  # this setting only ends a run, or picks from what it found


class Header:
    """A run's own notes, which head a new log and are compared with those of an old one."""

    def __init__(self, problem: Problem, algorithm: object, seed: int) -> None:
        self.notes = {
            "algorithm": " ".join(repr(algorithm).split()),
            "seed": str(seed),
            "lower": _spaced(problem.lower),
            "upper": _spaced(problem.upper),
            "integer": _spaced(problem.integer_mask.astype(int)),
            "constrained": "no" if problem.constraints is None else "yes",
            "reference": "derived" if problem.reference is None else _spaced(problem.reference),
            SOFTWARE: f"h2ma {__version__}, NumPy {np.__version__}, SciPy {version('scipy')}, "
            f"{platform.system()} {platform.machine()}",
        }
        fields = dataclasses.fields(algorithm) if dataclasses.is_dataclass(algorithm) else ()
        self._defaults = {field.name: repr(field.default) for field in fields}

    def other_run(self, logged: Mapping[str, str]) -> str | None:
        """Why a log with these notes belongs to another run, if it does."""
        for name in _MUST_MATCH:
            if reason := self.difference(name, logged):
                return reason
        kind, settings = _algorithm(self.notes)
        logged_kind, logged_settings = _algorithm(logged)
        if logged_kind != kind:
            return f"it was written with algorithm {logged_kind}, not {kind}"
        for name, own in settings.items():
            # A setting that is newer than the log had its default there.
            theirs = logged_settings.get(name, self._defaults.get(name))
            if theirs != own and name != _SAME_SEARCH:
                return (
                    f"it was written with algorithm {kind} and {quoted(f'{name}={theirs}')}, "
                    f"not {quoted(f'{name}={own}')}"
                )
        return None

    def difference(self, name: str, logged: Mapping[str, str]) -> str | None:
        theirs, own = logged.get(name), self.notes[name]
        if theirs is None:
            return f"its header has no line for {name}"
        if theirs != own:
            return f"it is from a run with {name} {quoted(theirs)}, not {quoted(own)}"
        return None

    def cause_of_another_path(self, logged: Mapping[str, str]) -> str:
        own, theirs = self.notes[SOFTWARE].split(", "), logged.get(SOFTWARE, "").split(", ")
        if len(own) != len(theirs):
            return "it is from an earlier release, and perhaps another processor or SciPy"
        if changes := [f"{a} (now {b})" for a, b in zip(theirs, own, strict=True) if a != b]:
            return f"it was written with {listed(changes)}"
        return "the processor that wrote it rounds differently, or it was edited"


def columns(variables: int, objectives: int, constraints: int) -> list[str]:
    counts = {"x": variables, "f": objectives, "g": constraints}
    return [f"{letter}{i + 1}" for letter, count in counts.items() for i in range(count)]


def _spaced(values: np.ndarray) -> str:
    return " ".join(map(repr, values.tolist()))


def _algorithm(notes: Mapping[str, str]) -> tuple[str, dict[str, str]]:
    """Its class and its settings, from its repr."""
    kind, _, arguments = notes.get("algorithm", "unknown").partition("(")
    return kind, dict(re.findall(r"(\w+)=(.*?)(?=, \w+=|\)$)", arguments))
