"""A cell: one series on one task, with its seeds."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from h2ma.algorithms.registry import as_stand_in
from h2ma.experiments.run_spec import RunSpec

MAIN = "main"  # the variant of a cell that has none


class Cell(NamedTuple):
    """The unit of every study. Charts and tests group by its label.

    Attributes:
        spec: without a seed. Imported runs have the task and no algorithm, and cannot be rerun.
        tags: its place in the study, as names and values. Each becomes a column of the results.
            `variant` names that place in one string, and `role` is "pin" for a pinned series.
    """

    spec: RunSpec
    seeds: range
    label: str
    tags: tuple[tuple[str, str], ...] = ()

    @property
    def problem(self) -> str:
        return self.spec.problem

    @property
    def algorithm(self) -> str:
        return self.spec.algorithm

    @property
    def rerunnable(self) -> bool:
        return bool(self.spec.algorithm)

    @property
    def pinned(self) -> bool:
        return self.tag("role") == "pin"

    @property
    def run_specs(self) -> list[RunSpec]:
        fields = self.spec[:-1]
        return [RunSpec(*fields, seed) for seed in self.seeds]

    def tag(self, name: str) -> str:
        """Empty if the cell lacks it."""
        return dict(self.tags).get(name, "")

    def has(self, **tags: str) -> bool:
        return all(self.tag(name) == value for name, value in tags.items())

    def tagged(self, **tags: str) -> "Cell":
        merged = {name: value for name, value in (dict(self.tags) | tags).items() if value}
        return self._replace(tags=tuple(sorted(merged.items())))

    def with_stand_in(self) -> "Cell":
        return self._replace(spec=self.spec.with_stand_in(), label=as_stand_in(self.label))

    def to_json(self) -> dict[str, Any]:
        spec = {name: value for name, value in self.spec.to_json().items() if name != "seed"}
        seeds = {"seed": self.seeds.start, "runs": len(self.seeds)}
        return {"label": self.label, "tags": dict(self.tags), **seeds, **spec}

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> "Cell":
        seeds = range(int(fields["seed"]), int(fields["seed"]) + int(fields["runs"]))
        cell = cls(RunSpec.from_json({**fields, "seed": None}), seeds, str(fields["label"]))
        return cell.tagged(**{str(name): str(value) for name, value in fields["tags"].items()})
