"""A chart as plain data in Plotly's format, which Matplotlib redraws for print."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

Trace = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Figure:
    """Traces and their layout. Neither may change, since visitors share one `plotly` figure."""

    data: list[Trace]
    layout: dict[str, Any]

    @property
    def columns(self) -> int:
        """How many panels stand side by side."""
        axes = (axis for name, axis in self.layout.items() if name.startswith("xaxis"))
        return len({tuple(axis.get("domain", ())) for axis in axes})

    @property
    def height(self) -> int:
        """In pixels."""
        return int(self.layout["height"])

    @cached_property
    def plotly(self) -> Any:
        """As Plotly's own figure. Raises ValueError for a property or value that it lacks."""
        import plotly.graph_objects as go  # the terminal never needs it

        return go.Figure(self.data, self.layout)

    def to_json(self) -> str:
        """Safe inside an HTML script element, since Plotly escapes `<`."""
        return str(self.plotly.to_json())
