"""Check stored runs against the same runs computed afresh."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from h2ma._util.wording import counted, quoted
from h2ma.algorithms.registry import ALGORITHMS
from h2ma.content.cautions import corrections
from h2ma.experiments.provenance import this_platform
from h2ma.experiments.record import ADDED_COLUMNS, TABLES, Record
from h2ma.experiments.results import Results
from h2ma.experiments.run_spec import RunSpec
from h2ma.experiments.scoring import scorer_of
from h2ma.paper.rounding import is_analytic_rerun
from h2ma.sharing.consistency import Pair, has_diverged, implausible, witnesses
from h2ma.storage.record_tables import stored_spec

IDENTICAL, CONSISTENT = "identical", "statistically consistent"
PARTLY_CHECKED, DIFFERENT = "partly checked", "different"
_RUNS_NAMED = 5  # of each series that cannot be rerun


class Unchecked(NamedTuple):
    """Runs of one series that cannot be rerun. `reason` completes "because"."""

    label: str
    reason: str
    runs: list[str]


@dataclass(frozen=True)
class Verification:
    """`total` counts the runs that can be rerun, and `unchecked` has the others. With any of
    those the outcome is at best `PARTLY_CHECKED`."""

    outcome: str
    rerun: list[RunSpec]
    total: int
    platform_differences: list[str]
    faults: dict[RunSpec, str]
    corrections: list[str]
    unchecked: list[Unchecked]

    @property
    def summary(self) -> str:
        sentences = [self._of_the_reruns()] if self.rerun else []
        sentences += [
            f"Could not rerun {counted(len(runs), 'run')} of {name}, because {reason}."
            for name, reason, runs in self.unchecked
        ]
        text = " ".join(sentences)
        return f"{self.outcome}: {text[:1].lower()}{text[1:]}"

    def _of_the_reruns(self) -> str:
        runs = counted(self.total, "distinct run")
        is_sample = len(self.rerun) < self.total
        if is_sample:
            runs = f"a random sample of {len(self.rerun):,} of {runs}"
        elif self.total > 1 and not self.unchecked:
            runs = f"all {runs}"
        finding = "every number matches to the last bit"
        if self.faults:
            finding = f"found a mismatch in {counted(len(self.faults), 'run')}"
        elif self.platform_differences:
            finding = "the numbers differ no more than another platform explains"
        elif is_sample or self.unchecked:
            finding = "every rerun matches to the last bit"
        return f"Reran {runs} without the cache, and {finding}."

    @property
    def details(self) -> list[str]:
        lines = [f"{spec.title}: {fault}" for spec, fault in self.faults.items()]
        lines += self.corrections
        lines += [f"Platform: {difference}" for difference in self.platform_differences]
        if len(self.rerun) < self.total:
            lines += [f"Sampled: {spec.title}" for spec in self.rerun]
        for series in self.unchecked:
            lines += [f"Not rerun: {run}" for run in series.runs[:_RUNS_NAMED]]
            if more := len(series.runs[_RUNS_NAMED:]):
                lines.append(f"Not rerun: {counted(more, 'more run')} of {series.label}")
        return lines


def distinct_runs(results: Results) -> list[RunSpec]:
    """One spec for each stored run; a run that serves all seeds goes by the first."""
    first: dict[RunSpec, RunSpec] = {}
    for spec, record in results.records.items():
        first.setdefault(stored_spec(spec, record), spec)
    return list(first.values())


def _obstacle(spec: RunSpec, record: Record) -> str | None:
    """Why it cannot be rerun. A revision that no release had excuses no run."""
    if record.revision in spec.earlier_revisions:
        return "the algorithm has been revised since"
    return f"{spec.library} is not installed" if spec.lacks_library else None


def rerunnable(results: Results) -> list[RunSpec]:
    return [spec for spec in distinct_runs(results) if not _obstacle(spec, results.records[spec])]


def _unchecked(results: Results) -> list[Unchecked]:
    groups: dict[tuple[str, str], list[str]] = {}
    for spec in distinct_runs(results):
        if reason := _obstacle(spec, results.records[spec]):
            groups.setdefault((spec.algorithm_label, reason), []).append(spec.title)
    for run in results.imported:
        name = f"{run.label}, {run.name or run.seed}"
        groups.setdefault((run.label, "imported points cannot be recomputed"), []).append(name)
    return [Unchecked(*series, runs) for series, runs in groups.items()]


def choose(results: Results, sample: int | None = None) -> list[RunSpec]:
    """The runs to compute. The sample is unseeded, so nobody knows which will go unchecked."""
    runs = rerunnable(results)
    if sample is not None and sample < len(runs):
        runs = [runs[i] for i in sorted(random.sample(range(len(runs)), sample))]
    extra = []
    for spec in runs:
        if _platform_differences(spec, results.records[spec], this_platform()):
            extra += witnesses(spec, results.records[spec].stochastic)
    return list(dict.fromkeys([*runs, *extra]))


def compare(results: Results, reruns: Mapping[RunSpec, Record]) -> Verification:
    stored, runs = distinct_runs(results), rerunnable(results)
    faults = {s: fault for s in stored if (fault := _self_contradiction(s, results.records[s]))}
    families: dict[RunSpec, list[Pair]] = {}
    for spec in runs:
        if spec in reruns:
            pair = Pair(spec, results.records[spec], reruns[spec])
            families.setdefault(spec.any_seed, []).append(pair)
    pairs = [pair for family in families.values() for pair in family]
    for family in families.values():
        faults = _family_faults(family, reruns) | faults
    unequal = [pair for pair in pairs if _first_difference(pair)]
    differences = dict.fromkeys(
        d for p in unequal for d in _platform_differences(p.spec, p.stored, p.rerun.platform)
    )
    unchecked = _unchecked(results)
    if faults:
        outcome = DIFFERENT
    elif unchecked:
        outcome = PARTLY_CHECKED
    else:
        outcome = CONSISTENT if unequal else IDENTICAL
    rerun = [pair.spec for pair in pairs]
    return Verification(
        outcome, rerun, len(runs), list(differences), faults, corrections(results), unchecked
    )


def _self_contradiction(spec: RunSpec, record: Record) -> str | None:
    """Needs no rerun, so it covers the runs outside a sample too."""
    scorer = scorer_of(spec)
    rounding = 1e-12 * float(np.abs(scorer.reference).prod())
    for row in record.table("trace"):
        agrees = abs(scorer.gap(row[1]) - row[2]) <= rounding
        if agrees and record.has_front(int(row[0])):
            expected = scorer.trace_row(row[0], *record.front(int(row[0])))
            agrees = np.allclose(row, expected, rtol=1e-9, atol=rounding, equal_nan=True)
        if not agrees:
            return f"its indicators at {row[0]:,.0f} evaluations contradict its own points."
    if (scorer.known.shortfall(record.table("fronts")[:, 2:]) > 1e-6).any():
        return "it has points beyond the true front."
    return None


def _platform_differences(spec: RunSpec, stored: Record, rerun: Mapping[str, str]) -> list[str]:
    """Those that can affect this algorithm. Changes to h2ma itself go by revision."""
    others = {entry.library for entry in ALGORITHMS.values()} | {"h2ma"}
    irrelevant = others - {spec.library}
    return [
        f"{name} was {stored.platform[name]}, and is {here} here."
        for name, here in rerun.items()
        if name not in irrelevant and stored.platform.get(name, here) != here
    ]


def _first_difference(pair: Pair) -> str | None:
    stored, rerun = pair.stored, pair.rerun
    if not stored.complete:
        rerun = rerun.trimmed(final_front=stored.has_front(stored.last_checkpoint))
        if is_analytic_rerun(pair.spec):
            rerun = rerun.with_first_steps(len(stored.table("steps")))
        trace, added = rerun.table("trace").copy(), np.s_[:, -len(ADDED_COLUMNS) :]
        if trace.shape == stored.table("trace").shape:
            trace[added][np.isnan(stored.table("trace")[added])] = np.nan  # version 1 had none
            rerun = replace(rerun, tables={**rerun.tables, "trace": trace})
    for table in TABLES:
        if not np.array_equal(stored.table(table), rerun.table(table), equal_nan=True):
            return table
    return None


def _family_faults(family: Sequence[Pair], reruns: Mapping[RunSpec, Record]) -> dict[RunSpec, str]:
    """`family` is one algorithm on one problem, under different seeds."""
    faults, diverged, identical = {}, [], 0
    for pair in family:
        table = _first_difference(pair)
        if pair.stored.stochastic != pair.rerun.stochastic:
            faults[pair.spec] = "it misstates whether the seed makes a difference."
        elif not table:
            identical += 1
        elif pair.stored.revision != pair.rerun.revision:
            revisions = f"{quoted(pair.stored.revision)}, and this is {pair.rerun.revision}"
            faults[pair.spec] = f"it differs, and names the unknown revision {revisions}."
        elif not _platform_differences(pair.spec, pair.stored, pair.rerun.platform):
            faults[pair.spec] = f"its {table} table differs from a rerun on an equal platform."
        elif has_diverged(pair):
            diverged.append(pair)
    if diverged:
        extra = witnesses(diverged[0].spec, diverged[0].stored.stochastic)
        spread = [pair.rerun for pair in family] + [reruns[s] for s in extra if s in reruns]
        faults |= implausible(diverged, spread, identical)
    return faults
