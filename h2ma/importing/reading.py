"""How one table is read for one problem. The steps of `points` fill it in, with reasons."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from h2ma._util.arrays import Array, Indices
from h2ma._util.errors import InputError
from h2ma._util.wording import counted, quoted
from h2ma.experiments.spec import Experiment
from h2ma.importing.cells import Labels
from h2ma.importing.choices import Choices, OtherSetting, Remedy, reversible
from h2ma.importing.paths import Place
from h2ma.importing.table import RawTable, Source


@dataclass
class RawRun:
    """One row a point. A row that holds no solution has NaN in `f`."""

    algorithm: str
    name: str
    f: Array
    distances: Array
    evaluations: Array | None
    spent: int | None  # the run's evaluations, where the user, an index or a file name gives them
    rows_are: str | None  # a key of `scored.READINGS`, or None where the counts must show it
    warnings: list[str] = field(default_factory=list)


@dataclass
class Reading:
    """It ends with `runs`, or with the `error` that says why there are none."""

    source: Source
    table: RawTable
    place: Place
    experiment: Experiment  # on one problem
    choices: Choices
    roles: dict[str, list[int]] = field(default_factory=dict)  # columns, by position from 0
    ignored: set[int] = field(default_factory=set)
    reasons: list[str] = field(default_factory=list)  # how it was read, in sentences
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # each decision that could change a score
    runs: list[RawRun] = field(default_factory=list)
    error: InputError | None = None

    @property
    def other_dimensions(self) -> tuple[int, ...]:
        """Those of its rows for this problem, if none is at the experiment's."""
        return self.error.dimensions if isinstance(self.error, OtherSetting) else ()

    def assume(self, decision: str, flag: str) -> None:
        self.warnings.append(reversible(decision, flag))

    def chose(self, role: str) -> bool:
        return role in dict(self.choices.columns)

    def numbered(self, letter: str) -> list[int]:
        """The objectives ("f") or the variables ("x"), in order."""
        names = sorted((r for r in self.roles if r[0] == letter), key=lambda r: int(r[1:]))
        return [self.roles[name][0] for name in names]

    def assign(self, letter: str, positions: list[int]) -> None:
        self.roles = {role: own for role, own in self.roles.items() if role[0] != letter}
        self.roles |= {f"{letter}{i + 1}": [position] for i, position in enumerate(positions)}

    def unused(self) -> list[int]:
        used = {position for positions in self.roles.values() for position in positions}
        return [i for i in range(len(self.table.names)) if i not in used]

    def free(self) -> list[int]:
        return [i for i in self.unused() if i not in self.ignored]

    def summary(self) -> str:
        names, parts = self.table.names, []
        for role in sorted(self.roles, key=lambda role: role if role[0] == "f" else "z"):
            own = " + ".join(names[i] for i in self.roles[role])
            if role[0] != "x" and role != "index":
                parts.append(role if own == role else f"{role} = {quoted(own)}")
        if variables := self.numbered("x"):
            parts.append(counted(len(variables), "variable"))
        unused = ", ".join(names[i] for i in self.unused())
        not_used = [f"Not used: {quoted(unused)}."] if unused else []
        return " ".join([f"columns {', '.join(parts)}.", *self.reasons, *not_used])

    def using(self, action: str, **roles: list[int]) -> Remedy:
        named = {role: [reference_to(self.table, i) for i in own] for role, own in roles.items()}
        return Remedy(action, Choices(tuple((role, "+".join(own)) for role, own in named.items())))

    def ignoring(self, positions: list[int]) -> Remedy:
        action = "Ignore it" if len(positions) == 1 else f"Ignore all {len(positions)} such columns"
        return Remedy(action, Choices(ignore=tuple(reference_to(self.table, i) for i in positions)))


@dataclass
class Points:
    """Each row's numbers, and its algorithm and run as ids. Run ids differ across algorithms."""

    f: Array
    distances: Array
    evaluations: Array  # 0 without such a column
    clock: Array  # rises with the evaluations and, where they stand still, the generations
    algorithms: Indices
    runs: Indices
    labels: dict[str, list[Labels]] = field(default_factory=dict)  # of algorithms and of runs

    def name(self, role: str, row: int) -> str:
        return ", ".join(names[ids[row]] for ids, names in self.labels.get(role, []))

    def by_run(self) -> list[Indices]:
        order = np.lexsort((self.runs, self.algorithms))
        return np.split(order, np.flatnonzero(np.diff(self.runs[order])) + 1)

    def rise(self, values: np.ndarray) -> Array:
        """From the previous row of the same run, and NaN on a run's first row."""
        return pd.Series(values).groupby(self.runs).diff().to_numpy()


def reference_to(table: RawTable, position: int) -> str:
    """How a user would name a column: by its name where that is simple and its own."""
    name = table.names[position]
    is_own = [other.casefold() for other in table.names].count(name.casefold()) == 1
    return name if is_own and re.fullmatch(r"[^\W\d][\w.-]*", name) else str(position + 1)
