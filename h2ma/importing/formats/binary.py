"""NumPy's `.npy`, Parquet and Excel workbooks."""

import io
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from h2ma._util.errors import InputError
from h2ma.importing.formats import delimited, tools
from h2ma.importing.table import NoNumbers, RawTable, numbered
from h2ma.importing.unpacking import Allowance, naming
from h2ma.storage.record_tables import unpacked_size

WORKBOOK = "xl/workbook.xml"


def read_npy(content: bytes, allowance: Allowance) -> RawTable:
    if b"'|O'" in content.partition(b"\n")[0]:
        raise InputError("it holds pickled objects, which are never loaded. Save arrays of floats.")
    return from_array(np.load(io.BytesIO(content), allow_pickle=False), allowance)


def from_array(array: np.ndarray, allowance: Allowance) -> RawTable:
    """Points by objectives, runs by points by objectives, or named fields."""
    allowance.spend(8 * array.size)
    if fields := array.dtype.names:
        columns = (array.ravel()[field] for field in fields)
        lists = [c.astype(str if c.dtype.kind in "SU" else float).tolist() for c in columns]
        return from_arrow(pa.table(lists, fields))
    if array.dtype.kind not in "fiu" or not 1 <= array.ndim <= 3:
        raise InputError(f"it is a {array.ndim}-D array of {array.dtype}, not a table of numbers.")
    names = numbered("column ", array.shape[-1])
    points = array.reshape(-1, max(len(names), 1)).astype(float)
    table = RawTable.of(names, list(points.T))
    if array.ndim < 3:
        return table
    table = table.adding(run=pa.array(np.arange(len(points)) // array.shape[1] + 1))
    if len(array) > 1:
        table = table.warning("its first axis was read as runs, not as generations.")
    return table.deciding(without_point=table.lines[np.isnan(points).all(axis=1)])  # padding


def read_parquet(content: bytes, allowance: Allowance) -> RawTable:
    allowance.spend(unpacked_size(content))
    schema = pq.read_metadata(pa.BufferReader(content)).schema
    numbered("", len(schema))  # refuses too many columns
    # Text stays coded, since one long label on every row would outgrow any limit.
    texts = [column.path for column in schema if column.physical_type == "BYTE_ARRAY"]
    stored = pq.ParquetFile(pa.BufferReader(content), read_dictionary=texts).read(use_threads=False)
    return from_arrow(stored.unify_dictionaries())


READERS = {b"\x93NUMPY": read_npy, b"PAR1": read_parquet}


def from_arrow(stored: pa.Table) -> RawTable:
    """A column of equally long lists stands for several columns."""
    names, columns, notes = [], [], []
    for name, chunks in zip(stored.column_names, stored.columns, strict=True):
        column, kind = chunks.combine_chunks(), chunks.type
        if not pa.types.is_nested(kind):
            names.append(name)
            columns.append(column)
            continue
        holds_lists = hasattr(kind, "value_type") and pa.types.is_primitive(kind.value_type)
        widths = pc.unique(pc.list_value_length(column)).to_pylist() if holds_lists else []
        if len(widths) == 1 and widths[0]:
            names += numbered(name, widths[0])
            columns += [pc.list_element(column, i) for i in range(widths[0])]
        else:
            notes.append(f"column {name!r} is nested, and was not read.")
    return RawTable.of(names, columns, has_header=True).deciding(notes=tuple(notes))


def read_workbook(content: bytes, allowance: Allowance) -> dict[str, RawTable]:
    """By title. Each visible sheet is read as text is, with its titles and empty rows."""
    tables = {}
    sheets = [(title, lines) for title, lines in _sheets(content, allowance) if any(lines)]
    for title, lines in sheets:
        with suppress(NoNumbers), naming(f"sheet {title}"):
            tables[title] = tools.refined(replace(delimited.read(lines, "\t"), unit="row"))
    if not tables:
        raise NoNumbers("no sheet has rows of numbers.")
    return tables


def _sheets(content: bytes, allowance: Allowance) -> Iterator[tuple[str, list[str]]]:
    """Each sheet's name and tab-separated lines. Formulas give their last value."""
    import openpyxl  # slow to load, and seldom needed

    with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it drops
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # some writers state a wrong size
            lines = []
            for row in sheet.iter_rows(values_only=True):
                cells = ("" if cell is None else str(cell).replace('"', "'") for cell in row)
                lines.append("\t".join(" ".join(cell.split()) for cell in cells).rstrip())
                allowance.spend(len(lines[-1]) + 8 * len(row) + 8)
            yield sheet.title, lines
    book.close()
