"""What is kept of one run: a few numeric tables, and where they came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from h2ma._util.arrays import Array

TABLES = ("trace", "totals", "fronts", "steps", "moves", "regions", "spending")
INDICATORS = ("hypervolume", "hypervolume_gap", "p_distance", "igd_plus", "points")
_COUNTS = ("evaluations", "points", "between_pieces", "spent", "exploration", "exploitation")
WHOLE_COLUMNS = frozenset([*_COUNTS, "phase", "outcome", "opened_by", "move"])
# `steps` lists every step. `moves` and `regions` hold the geometry of the first ones, for display.
STEPS_WITH_GEOMETRY = 1_000
EQUAL_SET_SIZE = 100
# The columns of `trace` that format version 1 lacks. They are NaN where it kept no points.
ADDED_COLUMNS = ("dominated", "gap_of_best_100")


@cache
def columns(table: str, objectives: int) -> tuple[str, ...]:
    def vectors(*prefixes: str) -> tuple[str, ...]:
        return tuple(f"{prefix}f{i + 1}" for prefix in prefixes for i in range(objectives))

    return {
        "trace": ("evaluations", *INDICATORS, "worst_p_distance", "between_pieces", *ADDED_COLUMNS),
        "totals": ("spent", "stochastic_from", "gap_of_all_evaluated", "gap_of_best_100"),
        "fronts": ("evaluations", "p_distance", *vectors("")),
        "steps": ("phase", "outcome", "exploration", "exploitation", "gain"),
        "moves": ("region", *vectors("start_", "found_", "end_")),
        "regions": ("opened_by", "volume", *vectors("low_", "high_", "mid_")),
        "spending": ("move", "evaluations"),
    }[table]


@dataclass(frozen=True, eq=False)
class Record:
    """One run's results.

    Attributes:
        tables: arrays by the names in `TABLES`, with `columns`. Empty ones may be left out.
            One may be structured, with a type for each column, so read them with `table`.
        complete: False if at most the final front was kept, and no geometry.
        migrated: read from format version 1.
        variables: by checkpoint, those of the solutions in `front`. Few records have any, and
            neither the cache nor a bundle keeps them.
    """

    tables: Mapping[str, np.ndarray]
    objectives: int
    stochastic: bool = True
    complete: bool = True
    revision: str = ""
    platform: Mapping[str, str] = field(default_factory=dict)
    migrated: bool = False
    variables: Mapping[int, Array] = field(default_factory=dict)

    def table(self, name: str) -> Array:
        if (rows := self.tables.get(name)) is None:
            return np.empty((0, len(columns(name, self.objectives))))
        names = rows.dtype.names
        return np.stack([rows[name] for name in names], axis=1, dtype=float) if names else rows

    def column(self, table: str, name: str) -> Array:
        return self.table(table)[:, columns(table, self.objectives).index(name)]

    def at(self, indicator: str, evaluations: int) -> float:
        return float(self.column("trace", indicator)[self._row(evaluations)])

    def checkpoint(self, evaluations: int) -> int:
        """Its last one up to `evaluations`, or else its first. An imported run has its own."""
        return int(self.table("trace")[self._row(evaluations), 0])

    def _row(self, evaluations: int) -> int:
        return max(int(np.searchsorted(self.table("trace")[:, 0], evaluations, "right")) - 1, 0)

    def final(self, indicator: str) -> float:
        return float(self.column("trace", indicator)[-1])

    @property
    def last_checkpoint(self) -> int:
        return int(self.table("trace")[-1, 0])

    @property
    def size(self) -> int:
        return sum(rows.nbytes for rows in [*self.tables.values(), *self.variables.values()])

    def has_front(self, evaluations: int) -> bool:
        has_final_front = len(self.table("fronts")) > 0 or self.final("points") == 0
        return self.complete or bool(has_final_front and evaluations == self.last_checkpoint)

    def front(self, evaluations: int) -> tuple[Array, Array]:
        """The objectives and P-distances of the solutions at a checkpoint."""
        rows = self.table("fronts")
        rows = rows[rows[:, 0] == evaluations]
        return rows[:, 2:], rows[:, 1]

    def repeats(self, other: "Record") -> bool:
        """Whether it has the other's hypervolume and set size at every checkpoint, to the bit."""
        names = "hypervolume", "points"
        return all(np.array_equal(self.column("trace", n), other.column("trace", n)) for n in names)

    def with_first_steps(self, count: int) -> "Record":
        return replace(self, tables={**self.tables, "steps": self.table("steps")[:count].copy()})

    def trimmed(self, final_front: bool = True) -> "Record":
        """Without its earlier fronts, its geometry and its variables."""
        fronts = self.table("fronts")
        tables = {name: self.table(name) for name in ("trace", "totals", "steps", "spending")}
        # A mask gives a copy, where even an empty slice would keep all the fronts in memory.
        final = fronts[(fronts[:, 0] == self.last_checkpoint) & final_front]
        return replace(self, tables=tables | {"fronts": final}, complete=False, variables={})
