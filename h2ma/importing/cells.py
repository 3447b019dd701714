"""A column's cells as numbers, without guessing at a decimal mark, or as labels."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from h2ma._util.arrays import Array, Indices
from h2ma._util.errors import InputError
from h2ma._util.wording import quoted
from h2ma.importing.choices import either_way
from h2ma.importing.names import label_key, tidy_label
from h2ma.importing.table import RawTable

Labels = tuple[Indices, list[str]]  # each row's position among the names, and the names

MERGED_LABELS = "labels that differ only in case or Unicode form were read as one."
_NUMBER_LIKE = re.compile(r"[+-]?([\d.,']*\d[.,]?([ed][+-]?\d+)?|nan|inf(inity)?)", re.IGNORECASE)
_FRACTION = re.compile(r"[+-]?(\d*[.,]\d*[1-9]\d*([eE].*)?|\d+[eE]-\d+)")
_PLAIN = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
_THOUSANDS = r"^[+-]?[1-9]\d{0,2}([%s]\d{3})+([%s]\d*)?$"
_NUMERIC = (pa.int32(), pa.int64(), pa.float16(), pa.float32(), pa.float64())  # others go by text
_MOST_TIDIED = 50_000  # more than any table's algorithms and runs


def looks_numeric(cell: str) -> bool:
    return len(cell) < 400 and bool(_NUMBER_LIKE.fullmatch(cell))


def has_fractions(cells: Iterable[str]) -> bool:
    return any(map(_FRACTION.fullmatch, cells))


def numbers_columns(cells: Sequence[str]) -> bool:
    """As pandas does: 0,1,2, or 0,1,2,0,1 for arrays side by side, or 0,1,2,0.1,1.1 once reread."""
    found = [re.fullmatch(r"(\d{1,5})(\.[1-9])?", cell) for cell in cells]
    counts = [int(match[1]) for match in found if match]
    counts_on = all(after in (0, before + 1) for before, after in pairwise(counts))
    return list(cells[:2]) == ["0", "1"] and all(found) and counts_on


def matches(column: Any, pattern: str) -> np.ndarray:
    if pa.types.is_dictionary(column.type):
        ids, values = encoded(column)
        return matches(values, pattern)[ids]
    found = pc.match_substring_regex(column.cast(pa.large_string()), pattern)
    return pc.fill_null(found, False).to_numpy(zero_copy_only=False)


def decimal_mark(table: RawTable, positions: Iterable[int]) -> str:
    """A mark counts as decimal where it cannot be separating thousands, as in 0,5 or 1.25."""
    certain: dict[str, str] = {}  # each mark, with a cell that has it
    doubtful: dict[str, str] = {}
    for cells in (table.text(i) for i in positions if table.columns[i].type not in _NUMERIC):
        for mark in {".", ","} - set(certain):
            rows = np.flatnonzero(pc.match_substring(cells, mark))
            decimal = rows[~matches(cells.take(rows), _THOUSANDS % (mark, ".,"))]
            if len(rows):
                doubtful.setdefault(mark, f"{table.place(rows[0])}: {quoted(cells[rows[0]])}")
            if len(decimal) and looks_numeric(str(cells[decimal[0]]).replace(" ", "")):
                certain[mark] = f"{table.place(decimal[0])}: {quoted(cells[decimal[0]])}"
    if len(certain) == 2:
        raise InputError(f"{certain['.']} has another decimal mark than {certain[',']}. Use one.")
    doubt = doubtful.get(",") or (doubtful.get(".") if table.delimiter == ";" else None)
    if doubt and not certain:
        doubt += " is ambiguous, since its mark may be decimal or may separate thousands."
        raise either_way(doubt, "decimal", point="Use decimal points", comma="Use decimal commas")
    return next(iter(certain), ".")


def numbers(table: RawTable, positions: Iterable[int], mark: str = ".") -> Array:
    """One column of finite numbers for each of `positions`."""
    return np.column_stack([_finite(table, position, mark) for position in positions])


def _finite(table: RawTable, position: int, mark: str) -> Array:
    cells = table.columns[position]
    if cells.type not in _NUMERIC:
        cells = table.text(position) if mark == "." else _respelled(table.text(position), mark)
    try:
        values = pc.cast(cells, pa.float64(), safe=False)
    except pa.ArrowInvalid:
        cells = _respelled(cells, ".")
        values = pc.cast(pc.if_else(matches(cells, _PLAIN), cells, None), pa.float64())
    values = values.to_numpy(zero_copy_only=False)
    for row in np.flatnonzero(~np.isfinite(values)):
        cell = table.row(row)[position]
        found = f"is {quoted(cell)}, not a finite number" if cell else "is empty"
        raise InputError(f"{table.place(row)}: column {quoted(table.names[position])} {found}.")
    return values


def _respelled(cells: Any, mark: str) -> Any:
    """With a decimal point, and no marks between thousands."""
    separators = ", '" if mark == "." else ". '"
    grouped = matches(cells, _THOUSANDS % (separators, mark))
    cells = pc.if_else(grouped, pc.replace_substring_regex(cells, f"[{separators}]", ""), cells)
    if mark == ",":
        # A point that is left separated no thousands, so it must not pass for a decimal mark.
        cells = pc.replace_substring(pc.replace_substring(cells, ".", "?"), ",", ".")
    return pc.replace_substring(cells, "D", "e")  # Fortran's exponent


def encoded(column: Any) -> tuple[Indices, Any]:
    """Each row's position among the distinct values, and those values as text."""
    is_coded = pa.types.is_dictionary(column.type)
    distinct = pc.dictionary_encode(column.indices if is_coded else column, null_encoding="encode")
    values = column.dictionary.take(distinct.dictionary) if is_coded else distinct.dictionary
    return distinct.indices.to_numpy().astype(np.int64), pc.fill_null(values.cast(pa.string()), "")


def labels_of(
    table: RawTable, position: int, required_as: str = "", warnings: list[str] | None = None
) -> Labels:
    """Spellings that differ only in case or Unicode form are one label, spelled as most are."""
    ids, values = encoded(table.columns[position])
    if required_as and (empty := matches(values, "^$")[ids]).any():
        raise InputError(f"{table.place(empty.argmax())}: the {required_as} is empty.")
    if len(values) > _MOST_TIDIED:
        return ids, values.to_pylist()
    spelled = [tidy_label(value) if value else "" for value in values.to_pylist()]
    keys = combined(np.array([label_key(label) for label in spelled], dtype=object))
    usual: dict[int, str] = {}
    for i in np.argsort(-np.bincount(ids), kind="stable"):
        if usual.setdefault(keys[i], spelled[i]) != spelled[i] and warnings is not None:
            warnings.append(MERGED_LABELS)
    return keys[ids], [usual[key] for key in sorted(usual)]


def combined(*columns: Any) -> Indices:
    """One id for each combination of values, in order of appearance."""
    ids = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        codes, values = pd.factorize(column, use_na_sentinel=False)
        ids = pd.factorize(ids * len(values) + codes)[0] if ids.any() else codes
    return ids


def count(*columns: Any) -> int:
    """The number of distinct combinations of values."""
    return int(combined(*columns).max()) + 1
