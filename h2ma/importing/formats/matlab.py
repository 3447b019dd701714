"""MATLAB's `.mat` files: matrices, and the populations that PlatEMO saves.

SciPy and mat-io only decode values. An object becomes its class's name and its properties, and
nothing in the file is run.
"""

import io
import math
import struct
import tempfile
import warnings
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from h2ma._util.errors import InputError
from h2ma.importing.formats import binary, tools
from h2ma.importing.table import NoNumbers, RawTable, numbered
from h2ma.importing.unpacking import Allowance

SIGNATURE = b"MATLAB 5.0"
_UINT32, _MATRIX, _COMPRESSED = 6, 14, 15  # kinds of element
_NUMBERS = {*range(1, 8), 9, 12, 13, 16, 17, 18}
_STRUCTS, _SPARSE, _ARRAYS, _OPAQUE = (2, 3), 5, range(4, 16), 17  # classes of matrix
_NEEDS_EXTRA = "its objects need h2ma's extra 'matlab'. Install it, or run 'pip install mat-io'."
_SET_BY_MAT_IO = "future.infer_string"  # on import, for the whole process
_OBJECT_DATA, _OBJECT_IDS = b"\0\1IM\0\0\0\0", b"\0\0\0\xdd"


def read(content: bytes, allowance: Allowance) -> dict[str, RawTable]:
    """By the name of the variable."""
    from scipy import io as scipy_io  # slow to load, and seldom needed

    if content[126:128] != b"IM":
        raise InputError("it is big-endian, or damaged. Save it again with save -v7.")
    _check(memoryview(content)[128:], Allowance(allowance.spent))
    with warnings.catch_warnings(action="ignore"):  # of variables that they pass over
        variables = scipy_io.loadmat(io.BytesIO(content))
        has_objects = variables.pop("__function_workspace__", None) is not None
        if has_objects and "result" in variables and not _is_matrix(variables["result"]):
            return {"result": _populations(_variable("result", content), allowance)}
    tables = {n: binary.from_array(a, allowance) for n, a in variables.items() if _is_matrix(a)}
    if not tables:
        raise NoNumbers("it holds no matrix of points, and no result of PlatEMO.")
    return tables


def _is_matrix(value: Any) -> bool:
    is_numeric = isinstance(value, np.ndarray) and value.dtype.kind in "fiu"
    is_table = is_numeric and value.ndim == 2 and min(value.shape) > 1
    return is_table and not (value.dtype == np.uint8 and value.max() <= 1)  # a logical mask


def _variable(name: str, content: bytes) -> Any:
    try:
        with pd.option_context(_SET_BY_MAT_IO, pd.get_option(_SET_BY_MAT_IO)):
            import matio
    except ImportError:
        raise InputError(_NEEDS_EXTRA) from None
    with tempfile.TemporaryDirectory() as folder:  # mat-io opens only paths
        (path := Path(folder) / "given.mat").write_bytes(content)
        return matio.load_from_mat(path, variable_names=[name], raw_data=True).get(name)


def _populations(result: Any, allowance: Allowance) -> RawTable:
    """Each row of `result` is a count of evaluations and the solutions that were held then."""
    try:
        rows = [(n.item(), s.properties) for n, own in result for s in np.ravel(own)]
        allowance.spend(8 * sum(own["obj"].size + own["dec"].size for _, own in rows))
        f, x = (np.vstack([own[name] for _, own in rows]).astype(float) for name in ("obj", "dec"))
        infeasible = np.array([(own["con"] > 0).any() for _, own in rows])
    except (AttributeError, LookupError, TypeError, ValueError):
        raise InputError("its `result` is not PlatEMO's counts and populations.") from None
    names = ["evaluations", *numbered("f", f.shape[1]), *numbered("x", x.shape[1])]
    table = RawTable.of(names, [[n for n, _ in rows], *f.T, *x.T], has_header=True)
    table = table.deciding(rows_are="snapshots")
    return tools.leaving_out(table, infeasible, "solution", "as infeasible")


def _elements(data: memoryview) -> Iterator[tuple[int, memoryview]]:
    while len(data):
        kind, size = struct.unpack_from("<II", data)
        kind, size, start = (kind & 0xFFFF, kind >> 16, 4) if kind >> 16 else (kind, size, 8)
        _expect(start + size <= len(data) and kind in (*_NUMBERS, _MATRIX, _COMPRESSED))
        yield kind, data[start : start + size]
        data = data[start + size + (0 if kind == _COMPRESSED else -(start + size) % 8) :]


def _check(data: memoryview, allowance: Allowance) -> None:
    """Both libraries trust the sizes and kinds that a file states, and crash on wrong ones."""
    for kind, body in _elements(data):
        if kind == _COMPRESSED:
            inflated = zlib.decompressobj().decompress(body, allowance.room + 1)
            _check(memoryview(allowance.read(io.BytesIO(inflated))), allowance)
        elif kind == _MATRIX and len(body):
            (_, flags), (_, shape), *rest = _elements(body)
            arrays = [len(own) for own_kind, own in rest if own_kind in _NUMBERS]
            is_complex, needed = bool(flags[1] & 8), 4 if flags[0] == _SPARSE else 2
            _expect(flags[0] not in _ARRAYS or len(rest) == len(arrays) == needed + is_complex)
            if flags[0] not in (_SPARSE, _OPAQUE):
                each = max(arrays) / 8 if flags[0] in _STRUCTS else 1  # by the names of its fields
                _expect(each * math.prod(shape.cast("I")) <= len(body))
            _check(body, allowance)
        elif body[:8] == _OBJECT_DATA:
            _check(body[8:], allowance)
        elif kind == _UINT32 and body[:4] == _OBJECT_IDS and len(ids := body.cast("I")) > 2:
            _expect(math.prod(ids[2 : 2 + min(ids[1], 32)]) <= len(ids))


def _expect(holds: bool) -> None:
    if not holds:
        raise ValueError("the sizes and kinds of its elements do not agree")
