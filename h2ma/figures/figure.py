"""A chart as plain data in Plotly's format, and its encoding for a browser.

Plotly's own classes check every property, which takes longer than computing the chart and 25 MB
for their schema. The tests put every figure through them instead.
"""

import base64
import json
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

Trace = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Figure:
    """Traces and their layout. Neither may change, since visitors share one encoding."""

    data: list[Trace]
    layout: dict[str, Any]

    @property
    def height(self) -> int:
        """In pixels."""
        return int(self.layout["height"])

    @cached_property
    def encoded(self) -> dict[str, Any]:
        """Only what JSON can hold. The traces' numbers are in Plotly's base64 form."""
        data = [{name: _compact(value) for name, value in trace.items()} for trace in self.data]
        return {"data": data, "layout": _plain(self.layout)}

    def to_json(self) -> str:
        """Safe inside an HTML script element."""
        return json.dumps(self.encoded, separators=(",", ":")).replace("<", "\\u003c")


def _compact(value: Any) -> Any:
    if not (isinstance(value, np.ndarray) and value.size and value.dtype.kind in "iuf"):
        return _plain(value)
    kind = "i1" if value.dtype == np.int8 else "f8"
    content = base64.b64encode(value.astype(f"<{kind}").tobytes()).decode()
    shape = {"shape": ", ".join(map(str, value.shape))} if value.ndim > 1 else {}
    return {"dtype": kind, "bdata": content, **shape}


def _plain(value: Any) -> Any:
    match value:
        case np.ndarray() | np.generic():
            return _plain(value.tolist())
        case dict():
            return {name: _plain(part) for name, part in value.items()}
        case list() | tuple():
            return [_plain(part) for part in value]
        case float() if not math.isfinite(value):
            return None
    return value
