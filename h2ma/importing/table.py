"""The one form that every format is read into."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from h2ma._util.arrays import Array, Indices
from h2ma._util.errors import InputError
from h2ma.importing.names import role_of

BLANK, COMMENT, HEADER = "empty lines", "comment lines", "repeated headers"
MOST_COLUMNS = 10_000


class NoNumbers(InputError):
    """Prose or nothing. Among other files or sheets, it is passed over."""


class Meaning(NamedTuple):
    """What was decided about a table's rows, from the conventions of its format or its tool."""

    blanks_start_runs: bool = False
    rows_are: str | None = None  # "evaluations" or "snapshots"
    per_point: frozenset[str] = frozenset()  # columns that describe a point, and group nothing
    without_point: Any = ()  # the numbers of rows that count as spent but hold no solution
    spent: Sequence[int] = ()  # each run's evaluations, where an index lists them
    transformations: tuple[str, float] | None = None  # a bundle's landscape and noise
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class RawTable:
    """What a reader found. What is stated outside the rows, such as the algorithm, is a column."""

    names: list[str]  # the header, or "column 1" and so on
    columns: list[Any]  # Arrow arrays, of text or of numbers
    lines: Indices  # each row's number in the file, counted in `unit`s
    unit: str = "row"
    has_header: bool = False
    delimiter: str | None = None
    comments: Mapping[int, str] = field(default_factory=dict)
    separators: Mapping[str, Any] = field(default_factory=dict)  # line numbers, by kind
    pairs: Indices | None = None  # the first and the second rows of what may be pairs (x, f)
    distances: Array | None = None  # a bundle's P-distances, in place of the variables
    meaning: Meaning = field(default_factory=Meaning)

    @classmethod
    def of(cls, names: Sequence[str], columns: Sequence[Any], **details: Any) -> "RawTable":
        """For a format that has rows and no lines."""
        if not columns or not len(columns[0]):
            raise NoNumbers("it has no rows of numbers.")
        arrays = [c if isinstance(c, pa.Array) else pa.array(c) for c in columns]
        return cls(list(names), arrays, np.arange(1, len(arrays[0]) + 1), **details)

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int | np.integer) -> str:
        return f"{self.unit} {self.lines[row]}"

    def text(self, position: int) -> Any:
        return pc.fill_null(self.columns[position].cast(pa.large_string()), "")

    def sample(self, position: int) -> list[str]:
        return [str(cell) for cell in self.columns[position][:200].to_pylist()]

    def row(self, row: int | np.integer) -> list[str]:
        cells = (column[row].as_py() for column in self.columns)
        return ["" if cell is None else str(cell) for cell in cells]

    def has(self, role: str) -> bool:
        return any(role_of(name) == role for name in self.names)

    def take(self, rows: Any) -> "RawTable":
        """`rows` are positions, or a mask."""
        rows = np.arange(len(self))[rows]
        if np.array_equal(rows, np.arange(len(self))):
            return self
        columns = [column.take(rows) for column in self.columns]
        distances = None if self.distances is None else self.distances[rows]
        return replace(self, columns=columns, lines=self.lines[rows], distances=distances)

    def adding(self, **columns: Any) -> "RawTable":
        names, added = [*self.names, *columns], list(columns.values())
        return replace(self, names=names, columns=self.columns + added)

    def stating(self, **facts: object) -> "RawTable":
        """With a constant column for each role that has a value here and no column yet."""
        new = {role: str(value) for role, value in facts.items() if value and not self.has(role)}
        return self.adding(**{r: coded([v], np.zeros(len(self), np.int32)) for r, v in new.items()})

    def deciding(self, **decisions: Any) -> "RawTable":
        return replace(self, meaning=self.meaning._replace(**decisions))

    def warning(self, *warnings: str) -> "RawTable":
        return self.deciding(warnings=(*self.meaning.warnings, *warnings))


@dataclass(frozen=True, eq=False)
class Source:
    """A table, and where it came from."""

    table: RawTable
    path: PurePosixPath  # a sheet or a variable lies in its file as in a folder
    name: str  # for messages
    inside: str = ""  # its path within a folder, archive or workbook, which may hold other things
    variables: "Source | None" = None  # the file beside it that holds them


def coded(labels: Sequence[str], ids: Any) -> Any:
    """A column of few labels, which holds each only once."""
    return pa.DictionaryArray.from_arrays(pa.array(ids), pa.array(labels, pa.string()))


def numbered(prefix: str, count: int) -> list[str]:
    if count > MOST_COLUMNS:
        raise InputError(f"it has {count:,} columns. Each point must be a row; transpose it.")
    return [f"{prefix}{i + 1}" for i in range(count)]
