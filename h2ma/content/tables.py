"""Tables for the eye and for spreadsheets. Text stays text in both."""

import math
import numbers
from collections.abc import Sequence
from typing import Any

import pandas as pd

from h2ma._util.wording import number
from h2ma.experiments.record import INDICATORS

RUN_COLUMNS = [
    "problem",
    "dimension",
    "algorithm",
    "gradient",
    "seed",
    "evaluations",
    *INDICATORS,
    "deterministic",
    "variant",
    "label",
]


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)


def cell_text(column: str, value: Any) -> str:
    if not _is_number(value):
        return "–" if pd.isna(value) else str(value)
    # Hypervolumes agree in their first digits.
    return f"{value:.6f}" if column.casefold() == "hypervolume" else number(value)


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    columns = [[cell_text(str(name), v) for v in values.tolist()] for name, values in table.items()]
    return pd.DataFrame(dict(enumerate(columns))).set_axis(table.columns, axis=1)


def column_groups(widths: Sequence[float], keys: int, room: float) -> list[list[int]]:
    """The columns of each part of a table that is too wide. Each part repeats the `keys`."""

    def filled(limit: float) -> list[list[int]]:
        groups = [list(range(keys))]
        for column in range(keys, len(widths)):
            if len(groups[-1]) > keys and sum(widths[c] for c in [*groups[-1], column]) > limit:
                groups.append(list(range(keys)))
            groups[-1].append(column)
        return groups

    # The narrowest of the splits with the fewest parts, so that no column is left on its own.
    return min((filled(room * tenths / 10) for tenths in range(5, 11)), key=len)


def to_csv(table: pd.DataFrame) -> bytes:
    """Numbers keep all their digits. Text that a spreadsheet would run gets a leading quote."""

    def defused(value: Any) -> Any:
        text = value.strip() if isinstance(value, str) else ""
        return "'" + value if len(text) > 1 and text[0] in "=+-@" else value

    words = [name for name in table.columns if not pd.api.types.is_numeric_dtype(table[name])]
    safe = table.assign(**{name: table[name].map(defused) for name in words})
    return safe.to_csv(index=False, lineterminator="\n").encode()
