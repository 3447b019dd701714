"""A study is a list of cells, with the form that asked for them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from h2ma._util.parameters import Value, flag
from h2ma.experiments.cell import Cell
from h2ma.experiments.run_spec import RunSpec
from h2ma.experiments.series import Series, labels
from h2ma.experiments.spec import Experiment, spell_values
from h2ma.limits import limits
from h2ma.testbed.registry import PROBLEMS


@dataclass(frozen=True)
class Study:
    """The cells decide what is run and shown. The rest says how to ask for them again.

    Attributes:
        kind: the question, which picks the content.
        sweep, values: the setting that a sweep varies, and its values.
    """

    kind: str
    experiment: Experiment
    cells: tuple[Cell, ...]
    sweep: str | None = None
    values: tuple[Any, ...] = ()

    @cached_property
    def run_specs(self) -> tuple[RunSpec, ...]:
        """Seed by seed, so that partial results already show every series."""
        specs = dict.fromkeys(spec for cell in self.cells for spec in cell.run_specs)
        return tuple(sorted(specs, key=lambda spec: spec.seed or 0))

    @property
    def problems(self) -> tuple[str, ...]:
        """Those that it runs, which need not be those in its form."""
        return tuple(dict.fromkeys(cell.problem for cell in self.cells))

    @property
    def objectives(self) -> int:
        """The most that any of its problems has."""
        return max(PROBLEMS[problem].objectives for problem in self.problems)

    @property
    def runs(self) -> int:
        """Of each series. A side study may use fewer than its form names."""
        return max(len(cell.seeds) for cell in self.cells)

    def on(self, *problems: str) -> "Study":
        """Its cells on some of its problems."""
        cells = tuple(cell for cell in self.cells if cell.problem in problems)
        return replace(self, experiment=self.experiment.changed(problem=problems), cells=cells)

    def first_seeds(self, count: int) -> "Study":
        cells = tuple(cell._replace(seeds=cell.seeds[:count]) for cell in self.cells)
        return replace(self, experiment=replace(self.experiment, runs=count), cells=cells)

    def check_limits(self) -> None:
        # The claims' robustness runs do not count, so that more of them never refuse a request.
        counted = [c for c in self.cells if not (self.kind == "claims" and c.tag("choice"))]
        runs = {spec for cell in counted for spec in cell.run_specs}
        limits.WORK.check(sum(spec.budget * spec.dimension for spec in runs))
        for spec in (cell.spec for cell in self.cells):
            if ("gradient", "analytic") in spec.changes:
                limits.ANALYTIC_RUN.check(spec.budget * spec.dimension)

    def sweep_settings(self) -> dict[str, str]:
        if self.sweep is None:
            return {}
        return {"sweep": flag(self.sweep), "values": spell_values(self.sweep, self.values)}

    def form_json(self) -> dict[str, Any]:
        return {"kind": self.kind, "settings": self.experiment.settings(), **self.sweep_settings()}


def comparison_cells(experiment: Experiment, **tags: str) -> list[Cell]:
    """Every series of the form on each of its problems."""
    series, chosen = experiment.series, experiment.chosen
    names = labels(series, dict(experiment.changes))
    return [
        Cell(experiment.task(problem, one), experiment.seeds, label).tagged(
            role="" if one in chosen else "pin", **tags
        )
        for problem in experiment.problems
        for one, label in zip(series, names, strict=True)
    ]


def comparison(experiment: Experiment) -> Study:
    return Study("comparison", experiment, tuple(comparison_cells(experiment)))


def comparison_of(cells: Iterable[Cell]) -> Study:
    """Cells of one task, or of one task on several problems, as a comparison of their own."""
    chosen = tuple(cells)
    return Study("comparison", form_of(chosen), chosen)


def form_of(cells: Sequence[Cell]) -> Experiment:
    """The settings under which a page or a command shows these cells."""
    # No setting chooses a stand-in.
    cells = [cell._replace(spec=cell.spec.with_stand_in(False)) for cell in cells]
    first, unpinned = cells[0], [cell for cell in cells if not cell.pinned] or cells
    changes: dict[str, Value] = {}
    for cell in unpinned:
        changes |= cell.spec.changes
    task = first.spec
    return Experiment().changed(
        problem=[cell.problem for cell in cells],
        dimension=task.dimension,
        budget=task.budget,
        reference=task.reference,
        landscape=task.landscape,
        noise=task.noise,
        algorithms=[cell.algorithm for cell in unpinned],
        pin=[Series(cell.algorithm, cell.spec.changes) for cell in cells if cell.pinned],
        seed=first.seeds.start,
        runs=max(len(cell.seeds) for cell in cells),
        **changes,
    )
