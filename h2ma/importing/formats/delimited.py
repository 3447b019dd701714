"""Text with a point a line: its delimiter, header, rows, and what lies between them."""

import csv
import json
import re
from collections import Counter
from itertools import pairwise, zip_longest
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from h2ma._util.arrays import Indices
from h2ma._util.errors import InputError
from h2ma._util.wording import counted, quoted
from h2ma.importing.cells import looks_numeric, matches, numbers_columns
from h2ma.importing.names import role_of
from h2ma.importing.table import BLANK, COMMENT, HEADER, Meaning, NoNumbers, RawTable, numbered

Sample = dict[int, list[str]]  # the cells of the first lines that hold any, by their index

_SAMPLE_LINES = 200
_LONGEST_LINE = 100_000
_FILLER = ' \t,;|"'  # a line of nothing else is an empty row
_COMMENT_MARKS = " #%/"
_COMMENT = (
    r"(?i)^(#|//|% )|^(```\w*|[-=*_]{3,}[-=*_|: ]*|(run|seed|trial|gen|generation)[ :=#]*\d+:?)$"
)
_SPREADSHEET_ERROR = r"^#([A-Z/0]+[!?]|N/?[AV]\b)"  # such as #DIV/0!, which is no comment
_DISABLED_ROW = r"^#\s*[-+.\d][-+.\deE]*([,;\s]+[-+.\d][-+.\deE]*)+$"
_SPACED_CELL = re.compile(r"(?![1-9]\d{0,2}( \d{3})+$).* ")  # unless the spaces mark thousands
_LOOKALIKES = {"\ufeff": "", "\x1a": "", "\u200b": "", "\u00a0": " ", "\u202f": " ", "\u2212": "-"}
_LOOKALIKES |= {chr(ord(plain) + 0xFEE0): plain for plain in "0123456789.+-()[]"}  # full width
# Windows-1252, byte by byte, so that one stray byte does not garble the names around it.
_LEGACY = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_CONTINUED = "\0"  # stands for a line that was joined to the one above


def decode_lines(content: bytes) -> list[str]:
    """Without trailing space, whatever saved them."""
    encoding = json.detect_encoding(content[:4])  # by its byte-order mark, or its zero bytes
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if not encoding.startswith("utf-8"):
            raise InputError(f"it is damaged {encoding.upper()} at byte {error.start}.") from None
        text = content.decode(errors="surrogateescape").translate(_LEGACY)
    if "\0" in text:
        raise InputError("this is not a text file, nor a format that h2ma reads. Save it as CSV.")
    for lookalike, plain in _LOOKALIKES.items():
        text = text.replace(lookalike, plain)
    text = re.sub(r"\x1b\[[\d;]*m", "", text)  # a terminal's colours
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return [line.rstrip() for line in text.split("\n")]


def read(lines: list[str], delimiter: str | None = None) -> RawTable:
    """Without a `delimiter`, it is detected."""
    text = _join_quoted_breaks(lines)
    bare = pc.utf8_trim(text, _FILLER)
    is_comment = matches(bare, _COMMENT) & ~matches(bare, _SPREADSHEET_ERROR)
    content = np.flatnonzero(~is_comment & ~matches(bare, r"^\x00?$"))
    if not (sampled := content[:_SAMPLE_LINES].tolist()):
        raise NoNumbers("it has no rows of numbers.")
    head = text[: sampled[-1] + 1].to_pylist()
    delimiter = delimiter or _find_delimiter([head[i] for i in sampled])
    header, first = _find_start(head, {i: _split(head[i], delimiter) for i in sampled}, delimiter)
    names = [] if header is None else _split(head[header].lstrip(_COMMENT_MARKS), delimiter)
    titles = [i for i in sampled if i < first and i != header]
    # Files that were joined repeat their header, and perhaps their title.
    above = bare.take(pa.array([] if header is None else [header, *titles], pa.int64()))
    is_repeat = pc.is_in(bare, above).to_numpy(zero_copy_only=False)
    rows = content[(content >= first) & ~is_repeat[content]]
    if not len(rows):
        raise NoNumbers("it has a header but no rows.")
    first_block = rows[np.cumsum(is_repeat)[rows] == is_repeat[: rows[0]].sum()][:_SAMPLE_LINES]
    if names and _has_row_names(text.take(first_block).to_pylist(), len(names), delimiter):
        names = ["", *names]
    has_plain_header = header is not None and not is_comment[header]
    if has_plain_header:
        is_comment &= ~matches(bare, _DISABLED_ROW)
    kinds = {BLANK: matches(bare, "^$"), COMMENT: is_comment, HEADER: is_repeat}
    notes = tuple(f"{quoted(bare[i])}, above the rows, was read as a title." for i in titles[:3])
    return RawTable(
        *_named(names, _columns(text.take(rows), rows + 1, delimiter, len(names))),
        rows + 1,
        unit="line",
        has_header=header is not None,
        delimiter=delimiter,
        comments={int(i) + 1: str(bare[i]) for i in np.flatnonzero(is_comment & ~is_repeat)},
        separators={kind: np.flatnonzero(mask) + 1 for kind, mask in kinds.items() if mask.any()},
        meaning=Meaning(blanks_start_runs=not has_plain_header or delimiter is None, notes=notes),
    )


def _split(line: str, delimiter: str | None) -> list[str]:
    """`delimiter` None stands for any run of spaces and tabs."""
    if delimiter is None:
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
    row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _numbers_in(cells: list[str]) -> int:
    return sum(map(looks_numeric, cells))


def _join_quoted_breaks(lines: list[str]) -> Any:
    """The lines as an Arrow array. A quoted cell may span several."""
    text, joined = pa.array(lines, pa.large_string()), list(lines)
    for row in np.flatnonzero(pc.binary_length(text).to_numpy() > _LONGEST_LINE):
        raise InputError(f"line {row + 1} is too long for a row of results.")
    odd = np.flatnonzero(pc.count_substring(text, '"').to_numpy() % 2)
    for start, end in zip(odd[::2], odd[1::2], strict=False):
        opens = re.search(r'(^|[,;\t])"([^"]|"")*$', lines[start][-1000:])
        if opens and end - start < 50 and re.match(r'([^"]|"")*"($|[,;\t])', lines[end]):
            joined[start] = " ".join(lines[start : end + 1])
            joined[start + 1 : end + 1] = [_CONTINUED] * (end - start)
    return pa.array(joined, pa.large_string()) if len(odd) else text


def _find_delimiter(sample: list[str]) -> str | None:
    """The first that at least half of the lines with numbers have."""
    numeric = [line for line in sample if re.search(r"(?<![^\W_])\d", line)] or sample
    spaced = list(filter(_is_spaced_numbers, numeric))
    candidates = ["\t", ";", "|", ","]
    if any(_SPACED_CELL.match(cell) for line in spaced for cell in _split(line, "\t")):
        candidates.remove("\t")  # spaces and tabs are mixed
    if 2 * sum(not re.search(r",\s", line) for line in spaced) > len(numeric):
        candidates.remove(",")  # decimal commas between spaces
    return next((d for d in candidates if 2 * sum(d in s for s in numeric) >= len(numeric)), None)


def _is_spaced_numbers(line: str) -> bool:
    words = re.sub(r'^"\d+"', "0", line).split()  # R's row names
    return _numbers_in(words) == len(words) > 1


def _find_start(lines: list[str], sample: Sample, delimiter: str | None) -> tuple[int | None, int]:
    """The index of the header, if there is one, and of the first line that may be a row."""
    shapes = Counter((len(c), _numbers_in(c)) for c in sample.values() if _numbers_in(c))
    width, numbers = max(shapes, key=shapes.__getitem__, default=(0, 0))
    first = next((i for i, c in sample.items() if _is_row(c, width, numbers)), len(lines))
    for i, j in pairwise(sample):
        if i <= first and _is_numbered_header(sample[i], sample[j], lines[i], lines[j]):
            return i, i + 1
    rows = [lines[i] for i in sample if i >= first][:3]
    narrowest = width - 1 if _has_row_names(rows, width - 1, delimiter) else width
    roles, header = _likeliest_header(lines[:first], sample, delimiter, width, narrowest)
    if roles:
        return header, header + 1  # under a sure header, a bad row is an error, not a title
    _check_titles(lines, sample, width, first)
    return None if header < 0 else header, first


def _is_row(cells: list[str], width: int, numbers: int) -> bool:
    """It has only numbers, or nearly the usual `width` and count of `numbers`."""
    count = _numbers_in(cells)
    if count in (0, len(cells)):
        return count > 0
    like_a_title = numbers == width and count == 1 and not looks_numeric(cells[0])
    return len(cells) == width and count >= numbers - 1 and not like_a_title


def _is_numbered_header(cells: list[str], below: list[str], line: str, next_line: str) -> bool:
    """pandas numbers an array's columns. A line of nothing else may as well be a point, which
    `rows.drop_numbered_header` decides."""
    if not below or not numbers_columns(list(filter(looks_numeric, cells))):
        return False
    if _numbers_in(cells) == len(cells):
        only_it_is_quoted = '"' in line and '"' not in next_line
        return only_it_is_quoted or (len(below) == len(cells) + 1 and below[0].isdecimal())
    words = [pair for pair in zip(cells, below, strict=False) if not looks_numeric(pair[0])]
    over_index = not cells[0] and bool(below[0])
    return over_index or any(role_of(word) or looks_numeric(under) for word, under in words)


def _likeliest_header(
    lines: list[str], sample: Sample, delimiter: str | None, width: int, narrowest: int
) -> tuple[int, int]:
    """The last line of words that names the most roles, after their count. A comment must fit."""
    candidates = [(0, -1)]
    for i, line in enumerate(lines):
        cells = _split(line.lstrip(_COMMENT_MARKS), delimiter)
        roles = sum(role_of(cell) is not None for cell in cells)
        if i in sample:
            fits = roles >= 2 or len(cells) >= max(narrowest, 2)
        else:
            fits = roles >= 2 and len(cells) == width
        if fits and not _numbers_in(cells):
            candidates.append((roles, i))
    return max(candidates)


def _check_titles(lines: list[str], sample: Sample, width: int, first: int) -> None:
    for i, cells in sample.items():
        place = f"line {i + 1}: {quoted(lines[i])}"
        if first == len(lines):
            error = InputError if width or re.search(r"\d\.\d+,", lines[i]) else NoNumbers
            raise error(f"{place} has no numbers that stand alone.")
        if i < first and len(cells) == width and _numbers_in(cells):
            raise InputError(
                f"{place} may be a title or a damaged row. Fix it, or start it with #."
            )


def _has_row_names(rows: list[str], names: int, delimiter: str | None) -> bool:
    """R gives its row names no place in the header. Decimal commas must not pass for them."""
    cells = [_split(row, delimiter) for row in rows]
    if max(map(len, cells), default=0) != names + 1:
        return False
    firsts = [row[0] for row in cells]
    if len(set(firsts)) < len(firsts) or any(re.fullmatch(r"-?\d*[.,]\d.*", c) for c in firsts):
        return False
    quoted_names = all(row.lstrip().startswith('"') for row in rows)
    return quoted_names or delimiter != "," or any("." in row for row in rows)


def _columns(rows: Any, lines: Indices, delimiter: str | None, names: int) -> list[Any]:
    if matches(rows, '"').any():
        lists = pa.array([_split(row, delimiter) for row in rows.to_pylist()])
    elif delimiter is None:
        lists = pc.ascii_split_whitespace(pc.utf8_trim_whitespace(rows))
    else:
        lists = pc.split_pattern(pc.utf8_rtrim(rows, delimiter + " "), delimiter)
    counts = pc.list_value_length(lists).to_numpy()
    width = len(numbered("", names or int(np.bincount(counts[:_SAMPLE_LINES]).argmax())))
    # Under a header, a delimited row may end early: its last cells are empty.
    for row in np.flatnonzero(counts > width if names and delimiter else counts != width):
        source = "the header has" if names else "other rows have"
        message = f"line {lines[row]} has {counted(counts[row], 'value')}, but {source} {width}."
        if delimiter == "," and counts[row] > width:
            message += " If commas are decimal marks too, separate the cells with semicolons."
        raise InputError(message)
    flat, starts = pc.utf8_trim(pc.list_flatten(lists), ' \t"'), np.cumsum(counts) - counts
    cells = (flat.take(pa.array(starts + i, mask=counts <= i)) for i in range(width))
    return [pc.fill_null(column, "") for column in cells]


def _named(header: list[str], columns: list[Any]) -> tuple[list[str], list[Any]]:
    """Without the empty columns that spreadsheets leave."""
    defaults = numbered("column ", len(columns))
    if header:
        defaults[0] = "row names"
    names = [name or default for name, default in zip_longest(header, defaults)]
    used = [
        i
        for i, column in enumerate(columns)
        if role_of(names[i]) not in (None, "index") or pc.any(pc.not_equal(column, "")).as_py()
    ]
    return [names[i] for i in used], [columns[i] for i in used]
