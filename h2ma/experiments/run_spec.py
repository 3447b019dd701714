"""All that decides one run."""

import hashlib
import json
from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.libraries import is_installed
from h2ma._util.parameters import Value, spell
from h2ma.algorithms.base import Algorithm
from h2ma.algorithms.registry import ALGORITHMS
from h2ma.testbed.benchmark import Benchmark
from h2ma.testbed.registry import PROBLEMS, TRANSFORMATIONS, known_problem

# Raise this when a change to checkpoints or indicators alters what a run records.
RECORDING_REVISION = 1
# Keys leave out what equals its default in the first release, so that no key changes its meaning.
FIRST_DEFAULTS: dict[str, Value] = {"mutation_eta": 50.0}

Changes = tuple[tuple[str, Value], ...]


class RunSpec(NamedTuple):
    """One algorithm on one problem, with one seed.

    Attributes:
        reference: None for the problem's own.
        changes: the parameters that differ from their defaults. Leaving the others out keeps
            stored runs valid when a release adds a parameter.
        seed: None stands for every seed, for a deterministic run.
    """

    problem: str
    dimension: int
    budget: int
    reference: tuple[float, ...] | None
    algorithm: str
    changes: Changes
    landscape: str
    noise: float
    seed: int | None  # stays last: the scheduler compares the rest by slicing

    @property
    def any_seed(self) -> "RunSpec":
        return self._replace(seed=None)

    @property
    def transformations(self) -> dict[str, Value]:
        """The landscape and the noise, where they are not the paper's."""
        values = {name: getattr(self, name) for name in TRANSFORMATIONS}
        return {n: value for n, value in values.items() if value != TRANSFORMATIONS[n].default}

    @property
    def revision(self) -> str:
        algorithm, problem = ALGORITHMS[self.algorithm], PROBLEMS[self.problem]
        return f"{algorithm.revision}.{problem.revision}.{RECORDING_REVISION}"

    @property
    def earlier_revisions(self) -> set[str]:
        """Those that earlier releases can have written, and that today's code cannot rerun."""
        ranges = [range(1, int(part) + 1) for part in self.revision.split(".")]
        return {".".join(map(str, parts)) for parts in product(*ranges)} - {self.revision}

    @property
    def library(self) -> str | None:
        """The package that this run needs, beyond those that all share."""
        entry = ALGORITHMS[self.algorithm]
        return None if (entry.stand_in, True) in self.changes else entry.library

    @property
    def lacks_library(self) -> bool:
        return self.library is not None and not is_installed(self.library)

    @property
    def library_fault(self) -> str:
        """What to say where it `lacks_library`."""
        return (
            f"Rerunning these stored runs of {self.algorithm_label} needs {self.library}, which is "
            "not installed. pip has it for Linux, and conda-forge for all systems."
        )

    def with_stand_in(self, used: bool = True) -> "RunSpec":
        """The same run without its algorithm's library, or, unless `used`, with it."""
        if not (switch := ALGORITHMS[self.algorithm].stand_in):
            return self
        others = [change for change in self.changes if change[0] != switch]
        return self._replace(changes=tuple(sorted([*others, (switch, True)] if used else others)))

    @property
    def algorithm_label(self) -> str:
        return ALGORITHMS[self.algorithm].label_under(self.changes)

    @property
    def key(self) -> str:
        definitions = ALGORITHMS[self.algorithm].parameters
        changes = sorted(
            (name, value)
            for name, value in self.to_json()["parameters"].items()
            if value != FIRST_DEFAULTS.get(name, definitions[name].default)
        )
        task = [self.problem, self.dimension, self.budget, self.reference]
        fields = [*task, self.algorithm, changes, self.seed, self.revision]
        fields += self.transformations.items()
        return hashlib.sha256(json.dumps(fields).encode()).hexdigest()

    @property
    def title(self) -> str:
        details = [f"n = {self.dimension}", f"budget {self.budget}"]
        changes = [*self.transformations.items(), *self.with_stand_in(False).changes]
        details += [f"{name} {spell(value)}" for name, value in changes]
        if self.reference:
            details.append(f"reference {self.reference}")
        if self.seed is not None:
            details.append(f"seed {self.seed}")
        label = f"{self.algorithm_label} on {PROBLEMS[self.problem].label}"
        return f"{label} ({', '.join(details)})"

    def benchmark(self) -> Benchmark:
        """The problem under its landscape, without noise."""
        return known_problem(self.problem, self.dimension, self.landscape)

    def reference_point(self) -> Array:
        return np.array(self.reference or self.benchmark().problem.reference)

    def build_algorithm(self) -> Algorithm:
        return ALGORITHMS[self.algorithm].build(dict(self.changes))

    def to_json(self) -> dict[str, Any]:
        """With every parameter, so that it keeps its meaning if a default ever changes."""
        defaults = {n: p.default for n, p in ALGORITHMS[self.algorithm].parameters.items()}
        fields = self._asdict()
        fields["parameters"] = defaults | dict(fields.pop("changes"))
        return fields

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> "RunSpec":
        definitions = ALGORITHMS[fields["algorithm"]].parameters
        changed = {n: v for n, v in fields["parameters"].items() if v != definitions[n].default}
        transformations: dict[str, Any] = {
            name: p.parse(fields.get(name, p.default)) for name, p in TRANSFORMATIONS.items()
        }
        reference, seed = fields["reference"], fields["seed"]
        return cls(
            fields["problem"],
            int(fields["dimension"]),
            int(fields["budget"]),
            None if reference is None else tuple(map(float, reference)),
            fields["algorithm"],
            tuple(sorted((name, definitions[name].parse(v)) for name, v in changed.items())),
            **transformations,
            seed=None if seed is None else int(seed),
        )
