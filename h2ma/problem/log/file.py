"""A CSV file of numbers that grows by whole lines, under a few lines of `# name: value`."""

import re
from codecs import BOM_UTF8
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.errors import InputError
from h2ma._util.wording import counted
from h2ma.problem.log.appender import Appender

_TITLE = b"# h2ma evaluation log, format 1"
_FIRST_COLUMN = "evaluations"


class LogFile:
    """Reading it changes nothing. Damage at its end stays until `repair`.

    Attributes:
        notes, columns, rows: what it held before any damage. The first column numbers the
            evaluations. Of two notes with one name, the later counts.
        rows_above: for each note, how many rows precede it.
        stranded: the whole rows after the damage.
    """

    def __init__(self, path: Path, *, is_optional: bool = False) -> None:
        """An optional file is not made until it gets a row."""
        self.path = path
        self._appender = None if is_optional and not path.exists() else Appender(path)
        self.notes: dict[str, str] = {}
        self.rows_above: dict[str, int] = {}
        self.columns: list[str] = []
        self.rows: Array
        self._row_starts: list[int] = []  # in bytes
        self._kept_size = 0
        try:
            self._read(self._appender.content if self._appender else b"")
        except BaseException:
            self.close()
            raise

    def refusal(self, reason: str) -> InputError:
        return InputError(
            f"Cannot resume from {self.path}: {reason}. The file is unchanged. To start again, "
            "give log another path."
        )

    def keep_damage(self) -> str | None:
        """Copy any damaged bytes to a file beside this one, and say so."""
        if not self._damage:
            return None
        copy = self.path.with_name(f"{self.path.name}.damaged")
        with closing(Appender(copy)) as appender:
            appender.append(self._damage)
        return (
            f"{self.path} is damaged after {counted(len(self.rows), 'whole row')}, as can happen "
            f"in a crash. The run goes on from those rows. The rest of the file "
            f"({counted(len(self._damage), 'byte')}) is kept in {copy.name}."
        )

    def forget_rows_from(self, row: int) -> None:
        """`repair` then cuts them off. Without rows the header goes too."""
        if not row:
            self._kept_size, self.columns = 0, []
        elif row < len(self.rows):
            self._kept_size = self._row_starts[row]
        self.rows = self.rows[:row]

    def repair(self) -> None:
        """Cut off the damage. It must come before any other write."""
        if self._appender:
            self._appender.truncate(self._kept_size)

    def append(self, rows: Array, notes: Mapping[str, str], columns: Sequence[str]) -> None:
        """The notes go above the rows. `columns`, without the first, is for a file's first rows."""
        lines = [f"# {name}: {' '.join(text.split())}" for name, text in notes.items()]
        if not self.columns:
            self.columns = [_FIRST_COLUMN, *columns]
            lines = [_TITLE.decode(), *lines, ",".join(self.columns)]
        lines += [",".join(map(repr, [int(number), *row])) for number, *row in rows.tolist()]
        self._appender = self._appender or Appender(self.path)
        self._appender.append("".join(f"{line}\n" for line in lines).encode())

    def close(self) -> None:
        if self._appender:
            self._appender.close()

    def _read(self, content: bytes) -> None:
        opening = content.removeprefix(BOM_UTF8)[: len(_TITLE)].rstrip(b"\0")
        if not _TITLE.startswith(opening) or (opening != _TITLE and b"\n" in content):
            raise self.refusal("it is not an evaluation log that this version of h2ma wrote")
        *lines, unfinished = re.split(rb"\n|\r(?!\n)", content)  # so each end is one byte
        rows: list[Array] = []
        stranded: list[Array] = []
        start = 0
        for number, line in enumerate(lines, 1):
            text = line.decode("utf-8-sig", errors="replace").strip()
            if (row := self._parsed(line)) is not None:
                rows.append(row)
                self._row_starts.append(start)
            elif text.startswith("#") and "\0" not in text:
                name, _, note = text[1:].strip().partition(": ")
                self.notes[name], self.rows_above[name] = note, len(rows)
            elif not self.columns and text.startswith(f"{_FIRST_COLUMN},") and "\0" not in text:
                self.columns = text.split(",")
            elif text:
                later = [*lines[number:], unfinished]
                stranded = [r for r in map(self._parsed, later[:-1]) if r is not None]
                is_the_end = not any(later) or (rows and not stranded)
                # A crash spoils the end or leaves zeros. Other faults are edits, and can be undone.
                if not (is_the_end or (self.columns and "\0" in text)):
                    raise self.refusal(f"line {number:,} is damaged, and must be fixed or deleted")
                break
            start += len(line) + 1
            if text:
                self._kept_size = start
        self._damage = content[self._kept_size :]
        self.rows = np.reshape(rows, (len(rows), len(self.columns)))
        self.stranded = np.reshape(stranded, (len(stranded), len(self.columns)))

    def _parsed(self, line: bytes) -> Array | None:
        try:
            row = np.array([float(cell) for cell in line.split(b",")])
        except ValueError:
            return None
        return row if len(row) == len(self.columns) and row[0].is_integer() else None
