"""The runs that a view shows: each is chosen once, and then has one record.

Most shipped records keep few points. A rerun supplies them, but on another processor it may take
another path, so it replaces the stored record whole and the view says by how much they differ.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from h2ma._util.wording import listed, numbers, scientific
from h2ma.content import captions
from h2ma.content.blocks import Block, Text
from h2ma.experiments.record import Record
from h2ma.experiments.results import PICKS, LabelledRun, Results, pick
from h2ma.experiments.run_spec import RunSpec
from h2ma.storage.store import Store
from h2ma.testbed.registry import PROBLEMS

ALL = "all"  # in place of a pick or a seed
_SAME_PATH = 1e-3  # a rerun with as many solutions, and a gap within this share, only rounds apart


@dataclass(frozen=True)
class Shown:
    """Runs at a checkpoint.

    Attributes:
        which: one of `PICKS`, a seed, or `ALL`.
        stored: the runs as they were chosen.
        runs: the same runs, with the records to show.
    """

    which: str | int
    evaluations: int
    stored: tuple[LabelledRun, ...]
    runs: tuple[LabelledRun, ...]

    @property
    def lacking(self) -> list[LabelledRun]:
        """The runs without their points."""
        return [r for r in self.runs if not r.record.has_front(self.checkpoint(r))]

    @property
    def to_rerun(self) -> tuple[RunSpec, ...]:
        return tuple(sorted((r.spec for r in self.lacking if r.spec), key=lambda s: s.seed or 0))

    @property
    def reruns(self) -> dict[RunSpec, Record]:
        pairs = zip(self.stored, self.runs, strict=True)
        return {run.spec: run.record for stored, run in pairs if run.spec and run != stored}

    def checkpoint(self, run: LabelledRun) -> int:
        """A run that is shown with all the others is shown at its own end."""
        record = run.record
        return record.last_checkpoint if self.which == ALL else record.checkpoint(self.evaluations)

    def on(self, problem: str) -> "Shown":
        stored, runs = (
            tuple(run for run in some if run.problem == problem)
            for some in (self.stored, self.runs)
        )
        return replace(self, stored=stored, runs=runs)

    def with_reruns(self, records: Mapping[RunSpec, Record]) -> "Shown":
        runs = (
            r._replace(record=records.get(r.spec, r.record)) if r.spec else r for r in self.runs
        )
        return replace(self, runs=tuple(runs))

    def with_cached_reruns(self) -> "Shown":
        """For a report, which has the points that a page computed since they are in the cache."""
        return self.with_reruns(Store(use_shipped=False).find(self.to_rerun, complete=True))


def choose(results: Results, which: str | int, evaluations: int) -> Shown:
    """By the stored hypervolumes at `evaluations`. Imported runs count from the first seed."""
    chosen: list[LabelledRun] = []
    for runs in results.by_cell.values():
        if not runs[0].record.stochastic:
            chosen.append(runs[0])
        elif which == ALL:
            chosen += runs
        elif which in PICKS:
            chosen.append(pick(runs, str(which), evaluations))
        else:
            position = int(which) - results.study.experiment.seed + 1
            chosen += [run for run in runs if run.seed == (which if run.spec else position)]
    return Shown(which, evaluations, tuple(chosen), tuple(chosen))


def run_name(run: LabelledRun) -> str:
    if not run.spec:
        return f"run {run.name or run.seed}"
    return f"seed {run.seed}" if run.record.stochastic else "deterministic"


def labels(runs: Iterable[LabelledRun]) -> str:
    return listed(dict.fromkeys(captions.named(run.label) for run in runs))


def rerun_notes(shown: Shown) -> list[Block]:
    """One line on how the reruns differ from the stored runs, if they do."""
    series: dict[str, list[list[float]]] = {}
    for stored, run in zip(shown.stored, shown.runs, strict=True):
        name = f"{captions.named(run.label)} on {PROBLEMS[run.problem].label}"
        at, records = shown.checkpoint(run), (stored.record, run.record)
        row = [r.at(column, at) for column in ("hypervolume_gap", "points") for r in records]
        series.setdefault(name, []).append(row)
    gap = "median gap" if shown.which == ALL else "gap"
    strayed, rounded = [], 0.0
    for name, rows in series.items():
        old, new, old_size, new_size = np.array(rows).T
        share = (np.abs(new - old) / np.maximum(np.maximum(old, new), 1e-14)).max()
        if share > _SAME_PATH or (old_size != new_size).any():
            here, before = numbers(np.median(new), np.median(old))
            sizes = f"{np.median(new_size):,.0f} and {np.median(old_size):,.0f}"
            strayed.append(
                f"{name} has a {gap} of {here} here and {before} stored ({sizes} solutions)"
            )
        rounded = max(rounded, share)
    if strayed:
        text = "This is a rerun, which rounding sent another way than the stored run"
        return [Text(f"{text}: {'; '.join(strayed)}.", "warning")]
    text = (
        f"This is a rerun. Its gaps are the stored ones within a relative {scientific(rounded, 1)}."
    )
    return [Text(text, "aside")] if rounded else []
