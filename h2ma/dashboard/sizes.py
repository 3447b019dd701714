"""Roughly how much memory a cached value keeps alive."""

import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any

import pandas as pd

from h2ma._util.errors import H2MAError
from h2ma.content.blocks import Chart
from h2ma.experiments.record import Record
from h2ma.experiments.results import Results
from h2ma.storage import shipped

# Charts are drawn and tables derived after they are cached, so these are allowances.
_CHART_BYTES = 200_000
_TABLE_BYTES_A_RUN = 2_000
_CELL_BYTES = 30


def sizes(*values: object) -> dict[object, int]:
    """Bytes by their holder: each `Results` within, and a key of its own for everything else."""
    held: dict[object, int] = {}
    seen: set[int] = set()
    rest, waiting = 0, list(values)
    while waiting:
        if id(part := waiting.pop()) in seen:
            continue
        seen.add(id(part))
        if isinstance(part, Results):
            records = [*part.records.values(), *(run.record for run in part.imported)]
            held[part] = record_bytes(records) + _TABLE_BYTES_A_RUN * len(records)
        else:
            rest += _own_bytes(part)
            waiting += _contents(part)
    return held | {object(): rest}


def record_bytes(records: Iterable[Record]) -> int:
    """Without the shipped ones, which stay in memory anyway."""
    return sum(record.size for record in set(records) - _shipped())


def _own_bytes(part: object) -> int:
    match part:
        case Chart():
            return _CHART_BYTES
        case Record():
            return record_bytes([part])
        case pd.DataFrame():
            return _CELL_BYTES * part.size
    return sys.getsizeof(part)


def _contents(part: Any) -> Iterable[object]:
    if isinstance(part, tuple | list | set | frozenset):
        return part
    if isinstance(part, dict):
        return list(part.values())
    if isinstance(part, Record | type) or not is_dataclass(part):
        return ()
    return [getattr(part, field.name) for field in fields(part)]


@cache
def _shipped() -> frozenset[Record]:
    with suppress(H2MAError):
        return frozenset(shipped.read().values())
    return frozenset()
