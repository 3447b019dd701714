"""The evaluated points of one problem, in a file that only grows."""

from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from h2ma._util.arrays import Array, row_key
from h2ma._util.wording import counted
from h2ma.problem.calls import Calls
from h2ma.problem.earlier import Earlier
from h2ma.problem.log.file import LogFile
from h2ma.problem.log.header import SOFTWARE, Header, columns
from h2ma.problem.problem import Problem

_EARLY_FAILURES = "failures before the first values"
_NEW_PATH = "new path from evaluation"


class Evaluation(NamedTuple):
    """A row of the log. The values of a failed evaluation are NaN."""

    number: int
    x: Array
    values: Array


class EvaluationLog:
    """It is locked while open, and its file is not changed until a run has accepted it.

    A search follows a path of points. Where a run could not follow the logged one, a note marks
    the start of a new path, whose search was given all the evaluations above it.

    Jacobians go in a second file, since only some evaluations have one, and it comes later.

    Attributes:
        evaluations: every row, in order.
        path_start: the index of the first row of the latest path.
        early_failures: how many of the first rows failed without telling how many values there are.
        counts: those of the objectives and of the constraints, once there are rows.
    """

    def __init__(self, path: Path, problem: Problem, algorithm: object, seed: int) -> None:
        path = path.absolute()  # the user's function may change the directory
        self._header, self._dimension = Header(problem, algorithm, seed), problem.dimension
        self.evaluations: list[Evaluation] = []
        self._first_at: dict[bytes, Evaluation] = {}
        self._jacobian_of: dict[int, Array] = {}
        self._first_jacobian_at: dict[bytes, Array] = {}
        self._last_number, self._is_repaired = 0, False
        self._waiting_notes: dict[str, str] = {}
        with ExitStack() as files:
            self.file = LogFile(path)
            files.callback(self.file.close)
            self._read_evaluations(problem)
            self._jacobian_file = LogFile(
                path.with_name(f"{path.name}.jacobians"), is_optional=True
            )
            files.callback(self._jacobian_file.close)
            self._read_jacobians()
            self._files = files.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        with self._files:
            if kind is None:
                self._repair()

    def keep_damage(self) -> list[str]:
        """Copy any damaged bytes aside, and give the warnings that say so."""
        return list(filter(None, [self.file.keep_damage(), self._jacobian_file.keep_damage()]))

    def earlier(self) -> Earlier | None:
        """The evaluations from which the latest path set out."""
        if not self.path_start:
            return None
        _, x, values = zip(*self.evaluations[: self.path_start], strict=True)
        return Earlier(np.array(x), np.array(values), self.counts[0])

    def values_at(self, x: Array) -> Array | None:
        key = row_key(x)
        known = self._first_at.get(key) or self._stranded.get(key)
        return None if known is None else known.values.copy()

    def jacobian_at(self, x: Array, number: int | None = None) -> Array | None:
        """That of the evaluation with this number, or failing that of another at the same point."""
        flat = self._jacobian_of.get(number or 0, self._first_jacobian_at.get(row_key(x)))
        return None if flat is None else flat.reshape(-1, len(x)).copy()

    def begin(self, objectives: int, constraints: int, early_failures: int) -> None:
        """Prepare the header of a log that has no rows."""
        self.counts = objectives, constraints
        if not self.file.columns:
            failures = {_EARLY_FAILURES: str(early_failures)} if early_failures else {}
            self._waiting_notes = self._header.notes | failures

    def append(self, x: Array, values: Array) -> None:
        self._repair()
        rows = np.column_stack([self._last_number + 1 + np.arange(len(x)), x, values])
        names = [] if self.file.columns else columns(self._dimension, *self.counts)
        self.file.append(rows, self._waiting_notes, names)
        self._waiting_notes = {}
        self._remember(rows)
        for point in x if self._stranded_jacobians else ():
            if (flat := self._stranded_jacobians.pop(row_key(point), None)) is not None:
                self.append_jacobian(point, flat.reshape(-1, len(point)))

    def append_jacobian(self, x: Array, jacobian: Array) -> None:
        self._repair()
        file, notes, names = self._jacobian_file, {}, []
        if not file.columns:
            notes = {"jacobians of": self.file.path.name}
            names = [f"df{i + 1}/dx{j + 1}" for i, j in np.ndindex(jacobian.shape)]
        file.append(np.append(self._first_at[row_key(x)].number, jacobian)[None], notes, names)
        self._first_jacobian_at[row_key(x)] = jacobian.flatten()

    def leave_path(self, row: int) -> str:
        """Start a new path after the last row, and give the warning that says why."""
        # Many searches never read the reference point, so another is refused only here.
        if reason := self._header.difference("reference", self.file.notes):
            raise self.file.refusal(reason)
        if stranded := [e for key, e in self._stranded.items() if key not in self._first_at]:
            self.append(np.array([e.x for e in stranded]), np.array([e.values for e in stranded]))
        self.path_start = len(self.evaluations)
        self._waiting_notes = {
            _NEW_PATH: str(self._last_number + 1),
            SOFTWARE: self._header.notes[SOFTWARE],
        }
        return (
            f"The run leaves the path of {self.file.path} at evaluation {row + 1:,}, probably "
            f"because {self._header.cause_of_another_path(self.file.notes)}. It goes on from the "
            f"log's {counted(self.path_start, 'evaluation')}, and counts each against the budget, "
            "so the result can differ from that of an uninterrupted run."
        )

    def _repair(self) -> None:
        if not self._is_repaired:
            self._jacobian_file.repair()
            self.file.repair()
            self._is_repaired = True

    def _split(self, row: Array) -> Evaluation:
        return Evaluation(int(row[0]), row[1 : 1 + self._dimension], row[1 + self._dimension :])

    def _remember(self, rows: Array) -> None:
        for evaluation in map(self._split, rows):
            self.evaluations.append(evaluation)
            self._first_at.setdefault(row_key(evaluation.x), evaluation)
            self._last_number = max(self._last_number, evaluation.number)

    def _read_evaluations(self, problem: Problem) -> None:
        file = self.file
        if len(file.rows) or len(file.stranded):
            self._refuse_another_run(problem)
        else:
            file.forget_rows_from(0)
        self._remember(file.rows)
        self._stranded = {row_key(e.x): e for e in map(self._split, file.stranded)}
        self.path_start = file.rows_above.get(_NEW_PATH, 0)
        failures = file.notes.get(_EARLY_FAILURES, "")
        self.early_failures = int(failures) if failures.isdecimal() else 0

    def _refuse_another_run(self, problem: Problem) -> None:
        file, expected = self.file, Calls(problem)
        if reason := self._header.other_run(file.notes):
            raise file.refusal(reason)
        m, k = (sum(name.startswith(letter) for name in file.columns) for letter in "fg")
        self.counts = m, k
        if (
            file.columns[1:] != columns(self._dimension, m, k)
            or expected.objective_count not in (0, m)
            or expected.constraint_count not in (0, k)
        ):
            raise file.refusal("it has other columns than this problem needs")
        x = np.vstack([file.rows, file.stranded])[:, 1 : 1 + self._dimension]
        if not (inside := ((problem.lower <= x) & (x <= problem.upper)).all(axis=1)).all():
            raise file.refusal(f"the point of row {inside.argmin() + 1:,} is outside the bounds")

    def _read_jacobians(self) -> None:
        file = self._jacobian_file
        # Those of rows that were lost would be taken for those of the rows that replace them.
        is_orphan = [row[0] > self._last_number for row in file.rows]
        by_number = {int(row[0]): row[1:] for row in file.rows}
        # Those of stranded rows are written again with them, under their new numbers.
        stranded = (e for e in map(self._split, self.file.stranded) if e.number in by_number)
        self._stranded_jacobians = {row_key(e.x): by_number[e.number] for e in stranded}
        file.forget_rows_from([*is_orphan, True].index(True))
        if len(file.rows) and len(file.columns) != 1 + self.counts[0] * self._dimension:
            raise file.refusal("it has other columns than this problem needs")
        self._jacobian_of = {int(row[0]): row[1:] for row in file.rows}
        for number, x, _ in self.evaluations:
            if number in self._jacobian_of:
                self._first_jacobian_at.setdefault(row_key(x), self._jacobian_of[number])
