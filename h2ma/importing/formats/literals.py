"""Points in brackets, as JSON has them and as Python prints tuples, lists and NumPy's arrays."""

import json
import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from h2ma._util.arrays import Indices
from h2ma._util.errors import InputError
from h2ma._util.wording import quoted
from h2ma.importing.formats import binary, delimited
from h2ma.importing.table import NoNumbers, RawTable
from h2ma.importing.unpacking import Allowance

_RECORDS = re.compile(r'[\s\[]*\{\s*["}]|\s*\[\s*("|\])')
_CELL = r'"?([-+.\d]|nan\b|inf(inity)?\b|null\b|n/a)[^\s,\[\]()]*'
_OPENS_POINTS = re.compile(rf"(?mi)^ *(\w+ *= *)?[\[(][\s\[(]*{_CELL}[,\s]+\S")
_WRAPPERS = re.compile(
    r"\b(?:np\.)?(?:array|float\d+|int\d+)\(([^()]*?)(?:,\s*(?:shape=\([^()]*\)|dtype=\w+))*\)"
)
_COMMENT_OR_POINT = re.compile(r"(?m)(^ *#.*$)|[\[(]([^\[\]()]*)[\])]")
_PAIR = re.compile(r"(?m)[\[(]\n?@\n?@\n?[\])]|^@@$")


def read(lines: list[str], allowance: Allowance) -> RawTable | None:
    """None for any other text."""
    lines = ["" if line.startswith("```") else line for line in lines]
    opening = "\n".join(lines[:50])[:10_000]
    if _RECORDS.match(opening):
        return _records(lines, allowance)
    last = next((line for line in reversed(lines) if line and not line.startswith("#")), "")
    if not last.rstrip(",;").endswith(("]", ")")):
        return None
    text = _WRAPPERS.sub(r"\1", "\n".join(lines))
    if not _OPENS_POINTS.search(text[:10_000]):
        return None
    allowance.spend(50 * (text.count("[") + text.count("(")))
    if "..." in text:
        raise InputError("'...' stands for points that were not printed. Save them with savetxt.")
    pieces = _COMMENT_OR_POINT.split(re.sub(r"(?m)^ *\w+ *= *(?=[\[(])", "", text))
    table = delimited.read(_one_a_line(pieces))
    pairs = _pairs(_COMMENT_OR_POINT.sub(lambda match: "" if match[1] else "@", text), len(table))
    return replace(table, unit="row", has_header=True, pairs=pairs)  # [0, 1] is never a header


def _one_a_line(pieces: list[str]) -> list[str]:
    """The innermost brackets hold the points. Each outer one that closes ends a set."""
    brackets = Counter("".join(pieces[::3]))
    if brackets["["] + brackets["("] != brackets["]"] + brackets[")"]:
        raise InputError("a bracket is not closed, so it may be cut short.")
    lines: list[str] = []
    for between, comment, point in zip(pieces[::3], pieces[1::3], pieces[2::3], strict=False):
        *whole_lines, before = between.split("\n")
        if re.search(r"\w", before + "".join(whole_lines[:1] if lines else [])):
            raise InputError(f"{quoted(between.strip())} stands beside a point. Print only points.")
        if point is not None and not point.strip():
            raise InputError("a pair of brackets is empty. Remove it.")
        others = [line.strip(" [](),") for line in whole_lines[1 if lines else 0 :]]
        ends = ["#" for mark in between if mark in "])"]
        lines += [*ends, *others, comment or " ".join(point.replace(",", " ").split())]
    return lines


def _pairs(outline: str, rows: int) -> Indices | None:
    """`outline` is the text with an @ for each row."""
    outline, positions = re.sub(r"[ \t,]", "", outline), np.arange(rows)
    if rows % 2 or outline.count("@") != rows:
        return None
    if f"([{'@' * (rows // 2)}][{'@' * (rows // 2)}])" in outline.replace("\n", ""):  # (X, F)
        return positions.reshape(2, -1)
    is_one_set = rows == 2 and "[" in outline
    return None if is_one_set or "@" in _PAIR.sub("", outline) else positions.reshape(-1, 2).T


def _records(lines: list[str], allowance: Allowance) -> RawTable:
    """A list of objects, an object a line, or an object of columns."""
    allowance.spend(10 * sum(map(len, lines)))
    try:
        if all(line[0] + line[-1] == "{}" for line in lines if line) and any(lines[1:]):
            data = [json.loads(line) for line in lines if line]
        else:
            data = json.loads("\n".join(lines))
        frame = pd.DataFrame(data).rename(columns=str)
        table = binary.from_arrow(pa.Table.from_pandas(frame, preserve_index=False))
        if isinstance(data, list) or table.has("f1"):
            return table
    except json.JSONDecodeError as error:
        raise NoNumbers(f"it is not valid JSON: {error}.") from None
    except (ValueError, TypeError, AttributeError, pa.ArrowException):
        pass
    raise NoNumbers("its JSON is not a list of points, nor records or columns named f1, f2.")
