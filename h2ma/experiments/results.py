"""The runs of a study as tidy tables."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from h2ma._util.arrays import Array
from h2ma.algorithms.registry import ALGORITHMS, OURS, SUBJECT
from h2ma.experiments.cell import MAIN, Cell
from h2ma.experiments.record import WHOLE_COLUMNS, Record, columns
from h2ma.experiments.run_spec import RunSpec
from h2ma.experiments.study import Study, comparison_of
from h2ma.testbed.registry import PROBLEMS

IMPORTED_SUFFIX = " (imported)"
PICKS = ("best", "median", "worst")
_TASK = ("problem", "dimension", "budget", "landscape", "noise")


class LabelledRun(NamedTuple):
    """One run of a series.

    Attributes:
        label: an imported run's always ends in `IMPORTED_SUFFIX`.
        seed: or an imported run's position, from 1.
        name: what an imported run's file called it.
        warnings: from reading that file. They go wherever the run goes.
        problem: an imported run may leave it out where the study has only one.
        spec: what computes it again; None for an imported run.
    """

    label: str
    seed: int
    record: Record
    name: str = ""
    warnings: tuple[str, ...] = ()
    problem: str = ""
    spec: RunSpec | None = None


def pick(runs: Sequence[LabelledRun], which: str, evaluations: int | None = None) -> LabelledRun:
    """By hypervolume, at a checkpoint or the end. Of two middle runs, the worse is the median."""
    at = evaluations or max(run.record.last_checkpoint for run in runs)
    ranked = sorted(runs, key=lambda run: -run.record.at("hypervolume", at))
    return ranked[{"best": 0, "median": len(ranked) // 2, "worst": -1}[which]]


def chosen_problem(problems: Sequence[str], asked: str) -> str:
    """For a view that needs one problem: the one asked for, or else the first."""
    return asked if asked in problems else problems[0]


class Results:
    """Whichever of a study's runs are in `records`, and any imported ones on its problems.

    `out_of` is the number of runs that were asked for, if the study is only the first of them.
    """

    def __init__(
        self,
        study: Study,
        records: Mapping[RunSpec, Record],
        imported: Sequence[LabelledRun] = (),
        out_of: int | None = None,
    ) -> None:
        self.study, self.out_of = study, out_of
        self.records = {spec: records[spec] for spec in study.run_specs if spec in records}
        problems = study.problems
        placed = (run._replace(problem=run.problem or problems[0]) for run in imported)
        self.imported = tuple(run for run in placed if run.problem in problems)

    @property
    def missing(self) -> list[RunSpec]:
        return [spec for spec in self.study.run_specs if spec not in self.records]

    @cached_property
    def points_kept(self) -> int:
        """Tells apart results whose records were trimmed differently."""
        return sum(len(record.table("fronts")) for record in set(self.records.values()))

    @cached_property
    def by_cell(self) -> dict[Cell, list[LabelledRun]]:
        """The cells that have runs, the imported ones last, each in order of its seeds."""
        grouped = {
            cell: [
                LabelledRun(cell.label, spec.seed or 0, record, problem=cell.problem, spec=spec)
                for spec in cell.run_specs
                if (record := self.records.get(spec))
            ]
            for cell in self.study.cells
        }
        imported: dict[tuple[str, str], list[LabelledRun]] = {}
        for run in self.imported:
            imported.setdefault((run.problem, run.label), []).append(run)
        tasks = {cell.problem: cell.spec for cell in self.study.cells}
        for (problem, label), runs in imported.items():
            task = tasks[problem]._replace(algorithm="", changes=())
            grouped[Cell(task, range(1, len(runs) + 1), label)] = runs
        return {cell: runs for cell, runs in grouped.items() if runs}

    @property
    def problems(self) -> list[str]:
        """Those that have runs."""
        present = {cell.problem for cell in self.by_cell}
        return [problem for problem in self.study.problems if problem in present]

    @cached_property
    def series(self) -> dict[str, Cell]:
        """The first cell of each label."""
        found: dict[str, Cell] = {}
        for cell in self.by_cell:
            found.setdefault(cell.label, cell)
        return found

    @property
    def subject(self) -> str:
        """The label that a comparison is about: our variant, or else H2MA, or else the first."""
        preferred = (c for name in (*OURS, SUBJECT) for c in self.by_cell if c.algorithm == name)
        return next(preferred, next(iter(self.by_cell))).label

    @cached_property
    def runs(self) -> dict[str, list[LabelledRun]]:
        """By label, for a comparison on one problem."""
        assert len(self.series) == len(self.by_cell), "a label has several cells"
        return {cell.label: runs for cell, runs in self.by_cell.items()}

    @cached_property
    def traces(self) -> pd.DataFrame:
        """One row a run and checkpoint."""
        return self._table("trace")

    @cached_property
    def totals(self) -> pd.DataFrame:
        """One row a run."""
        return self._table("totals")

    def cells(self, **tags: str) -> list[Cell]:
        """The study's cells that have runs and these tags. An empty value means no such tag."""
        return [cell for cell in self.by_cell if cell.rerunnable and cell.has(**tags)]

    def records_of(self, cell: Cell) -> list[Record]:
        return [run.record for run in self.by_cell.get(cell, ())]

    def on(self, problem: str) -> "Results":
        """The part on one problem, with its imported runs."""
        if self.study.problems == (problem,):
            return self
        return Results(self.study.on(problem), self.records, self.imported, self.out_of)

    def part(self, cells: Iterable[Cell]) -> "Results":
        """Some of the study's cells, as a comparison of their own."""
        return Results(comparison_of(cells), self.records, (), self.out_of)

    def with_records(self, records: Mapping[RunSpec, Record]) -> "Results":
        """With these in place of its own records of the same runs."""
        return Results(self.study, {**self.records, **records}, self.imported, self.out_of)

    def _table(self, name: str) -> pd.DataFrame:
        tags = sorted({tag for cell in self.study.cells for tag, _ in cell.tags} | {"variant"})
        keys, blocks = [], []
        for cell, runs in self.by_cell.items():
            key = _key(cell, tags)
            keys += [(*key, run.seed, not run.record.stochastic) for run in runs]
            blocks += [run.record.table(name) for run in runs]
        names = columns(name, self.study.objectives)
        values = frame(np.concatenate(blocks or [np.empty((0, len(names)))]), names)
        repeats = np.repeat(np.arange(len(blocks)), np.array([len(block) for block in blocks], int))
        key_names = [*_TASK, "algorithm", "gradient", "label", *tags, "seed", "deterministic"]
        repeated = pd.DataFrame(keys, columns=key_names).take(repeats).reset_index(drop=True)
        return pd.concat([repeated, values], axis=1)


def frame(rows: Array, names: Sequence[str]) -> pd.DataFrame:
    pairs = zip(names, rows.T, strict=True)
    return pd.DataFrame({n: v.astype(int) if n in WHOLE_COLUMNS else v for n, v in pairs})


def gradient_mode(cell: Cell) -> str:
    """It is "none" for a series that uses no gradient."""
    has_one = cell.rerunnable and "gradient" in ALGORITHMS[cell.algorithm].parameters
    if not has_one or PROBLEMS[cell.problem].discrete:
        return "none"
    return str(dict(cell.spec.changes).get("gradient", "numeric"))


def _key(cell: Cell, tags: Sequence[str]) -> tuple[Any, ...]:
    task = (getattr(cell.spec, name) for name in _TASK)
    values = {"variant": MAIN} | dict(cell.tags)
    series = cell.algorithm or cell.label, gradient_mode(cell), cell.label
    return (*task, *series, *(values.get(tag, "") for tag in tags))
