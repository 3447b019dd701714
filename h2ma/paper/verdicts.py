"""Judge every claim on a study's results: with our choices, and under each of the others."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from h2ma._util.wording import listed
from h2ma.algorithms.registry import ALGORITHMS, BASELINES, SUBJECT
from h2ma.analysis.gradients import levels_between, levels_of
from h2ma.experiments.cell import Cell
from h2ma.experiments.record import Record
from h2ma.experiments.results import Results
from h2ma.experiments.spec import Experiment
from h2ma.experiments.study import form_of
from h2ma.paper import rounding
from h2ma.paper.choices import (
    CHOICES,
    FEWER_SEEDS,
    LITERAL_READINGS,
    MOVED,
    MOVED_OPTIMUM,
    SIDE_RUNS,
    Choice,
)
from h2ma.paper.claims import CLAIMS, Claim
from h2ma.paper.criteria import BEST_TO_WORST, Evidence, Finding, combined
from h2ma.paper.median_finding import over_roundings
from h2ma.testbed.registry import PAPER_PROBLEMS, PROBLEMS

ACROSS = "across"  # the key of a finding that compares the problems
GAP = "hypervolume_gap"
DEPENDS = "depends on the reading"


class Case(NamedTuple):
    """One problem under one choice.

    Attributes:
        cells: those behind the evidence, H2MA's first.
        all_baselines: more runs than the evidence has. A deterministic H2MA can face them all.
        reruns: the same with other rounding errors, where H2MA is deterministic.
    """

    evidence: Evidence
    cells: tuple[Cell, ...]
    all_baselines: Mapping[str, Sequence[Record]]
    reruns: tuple["Case", ...] = ()

    @property
    def experiment(self) -> Experiment:
        """What a page needs to show its runs."""
        return form_of(self.cells)

    def against_all_seeds(self) -> "Case":
        evidence = replace(self.evidence, baselines=self.all_baselines)
        reruns = tuple(rerun.against_all_seeds() for rerun in self.reruns)
        return self._replace(evidence=evidence, reruns=reruns)


@dataclass(frozen=True)
class Judgement:
    """One claim, judged on each of its problems.

    Attributes:
        findings: by the paper's problem, and under `ACROSS`.
        medians: by problem, the case that a finding comes from. It is a rerun where rounding
            changes the finding much.
        under: by choice, for those that the results cover and that can affect the claim.
        tries: each case's verdict, where a choice has several and this is the least favourable.
    """

    claim: Claim
    findings: dict[str, Finding]
    cases: Mapping[str, Case]
    medians: Mapping[str, Case] = field(default_factory=dict)
    under: dict[Choice, "Judgement"] = field(default_factory=dict)
    tries: tuple[str, ...] = ()

    @property
    def verdict(self) -> str:
        return combined([finding.verdict for finding in self.findings.values()])

    @property
    def untested(self) -> list[str]:
        return [problem for problem in self.claim.problems if problem not in self.findings]

    @property
    def limitation(self) -> str:
        """Empty unless the verdict rests on less than its claim covers."""
        tested = [problem for problem in self.claim.problems if problem in self.findings]
        if not tested:
            return ""
        parts = [f"on {listed(map(self.title_of, tested))}"] if self.untested else []
        rivals = self.cases[tested[0]].evidence.baselines
        if "baselines" in self.claim.rests_on and len(rivals) < len(BASELINES):
            parts.append(f"against {listed(rivals)}")
        return f"{' '.join(parts)} only" if parts else ""

    @property
    def depends_on_the_reading(self) -> bool:
        """Whether one of our departures from the paper's text changes what we conclude."""
        return any(map(self.changed_by, LITERAL_READINGS))

    @property
    def turns_on_rounding(self) -> bool:
        """Whether some reruns give another verdict on one of its problems."""
        return any(finding.dissenting for finding in self.findings.values())

    @property
    def outcome(self) -> str:
        """What a reader is told. `verdict` is the one under our reading."""
        return DEPENDS if self.depends_on_the_reading else self.verdict

    @property
    def badge(self) -> str:
        return ", ".join(filter(None, [self.outcome, self.limitation]))

    @cached_property
    def on_all_seeds(self) -> dict[str, Finding]:
        """The findings whose verdict turns when H2MA faces every run of the baselines."""
        turned = {}
        for key, finding in self.findings.items():
            case = self.cases.get(key)
            if case and case.all_baselines and "baselines" in self.claim.rests_on:
                again = _judged(self.claim, {key: case.against_all_seeds()}).findings.get(key)
                if again and again.verdict != finding.verdict:
                    turned[key] = again
        return turned

    def changed_by(self, choice: Choice) -> list[str]:
        """The keys of the findings whose conclusion a choice changes.

        A change that the choice's smaller number of seeds makes by itself does not count.
        """
        if choice not in self.under:
            return []
        controls = [self]
        if choice.touches not in ("seeds", "scoring") and FEWER_SEEDS in self.under:
            controls.append(self.under[FEWER_SEEDS])
        return [
            key
            for key in self.under[choice].findings
            if all(_differ(control, self.under[choice], key) for control in controls)
        ]

    @property
    def weakest(self) -> str:
        """The key of the least favourable finding."""
        return max(self.findings, key=lambda key: badness(self.findings[key]))

    def shown_by(self, key: str) -> Case:
        """The runs whose chart shows a finding."""
        problem = self.claim.problems[0] if key == ACROSS else key
        if self.claim.page == "gradients":  # it cannot show an analytic rerun
            return self.cases[problem]
        return self.medians[problem]

    def title_of(self, key: str) -> str:
        return "Their order" if key == ACROSS else PROBLEMS[self.cases[key].evidence.problem].label

    def evidence(self) -> pd.DataFrame:
        rows: list[dict[str, Any]] = [
            {"Problem": self.title_of(key), "Verdict": finding.verdict, **finding.numbers}
            for key, finding in self.findings.items()
        ]
        return pd.DataFrame(rows, dtype=object)


def _differ(one: Judgement, other: Judgement, key: str) -> bool:
    if key not in one.findings:
        return False
    if key == ACROSS and one.findings[key].numbers != other.findings[key].numbers:
        return True  # another problem comes first or last
    return one.findings[key].verdict != other.findings[key].verdict


def badness(finding: Finding) -> tuple[int, float]:
    return BEST_TO_WORST.index(finding.verdict), finding.severity


def judge(results: Results) -> list[Judgement]:
    ours = _cases(results)
    others = {
        choice: [cases for one in attempts if (cases := _cases(results, choice, one))]
        for choice, attempts in covered_choices(results).items()
    }
    judgements = []
    for claim in CLAIMS:
        main, under = _judged(claim, ours), {}
        for choice, tries in others.items():
            judged = [_judged(claim, cases) for cases in tries if claim.depends_on(choice)]
            if judged := [judgement for judgement in judged if judgement.findings]:
                worst = max(judged, key=_overall_badness)
                under[choice] = replace(worst, tries=tuple(j.verdict for j in judged))
        judgements.append(replace(main, under=under))
    return judgements


def covered_choices(results: Results) -> dict[Choice, list[str]]:
    """The choices that a study has the runs for, each with its attempts."""
    cells = results.study.cells
    side_runs = [len(cell.seeds) for cell in cells if cell.tag("choice") and not cell.tag("mode")]
    covered = {}
    for choice in CHOICES:
        attempts = [cell.tag("attempt") for cell in cells if cell.has(choice=choice.name)]
        if choice.touches == "scoring":
            attempts = [""]
        if choice.touches == "seeds" and side_runs and max(side_runs) < results.study.runs:
            attempts = [""]
        if attempts:
            covered[choice] = list(dict.fromkeys(attempts))
    return covered


def _overall_badness(judgement: Judgement) -> tuple[int, tuple[int, float]]:
    return BEST_TO_WORST.index(judgement.verdict), badness(judgement.findings[judgement.weakest])


def _judged(claim: Claim, cases: Mapping[str, Case]) -> Judgement:
    findings, medians = {}, {}
    for problem in filter(cases.__contains__, claim.problems):
        variants = (cases[problem], *cases[problem].reruns)
        tested = [(case, found) for case in variants if (found := claim.test(case.evidence))]
        if tested:
            position, findings[problem] = over_roundings([found for _, found in tested])
            medians[problem] = tested[position][0]
    if claim.across and len(findings) == len(claim.problems):
        findings[ACROSS] = claim.across(list(findings.values()))
    return Judgement(claim, findings, cases, medians)


def _cases(results: Results, choice: Choice | None = None, attempt: str = "") -> dict[str, Case]:
    tags = {"choice": choice.name, "attempt": attempt} if choice else {}
    varied = results.cells(**tags) if tags else []
    main = results.cells(variant="", role="") + [
        cell for cell in results.cells(choice="") if cell.tag("mode")
    ]
    runs = max((len(cell.seeds) for cell in varied), default=None)
    if choice is FEWER_SEEDS:
        runs = SIDE_RUNS
    cases = {}
    for problem in PAPER_PROBLEMS:
        run_on = MOVED.get(problem, problem) if choice is MOVED_OPTIMUM else problem
        here = ([cell for cell in cells if cell.problem == run_on] for cells in (main, varied))
        if case := _case(results, *here, runs=runs, gap=choice.gap if choice else GAP):
            cases[problem] = case
    return cases


def _case(
    results: Results, main: list[Cell], varied: list[Cell], *, runs: int | None, gap: str
) -> Case | None:
    """Whatever a choice leaves alone comes from the main cells, on as many `runs`."""
    unchanged, changed = (
        {cell.algorithm: cell for cell in cells if not cell.tag("mode")} for cells in (main, varied)
    )
    chosen = unchanged | changed
    modes = [cell for cell in (varied if SUBJECT in changed else main) if cell.tag("mode")]
    levels = levels_of(results, modes)
    if SUBJECT not in chosen and not len(levels.ratio):
        return None
    subject = chosen.get(SUBJECT) or modes[0]
    own = results.records_of(subject)[:runs] if SUBJECT in chosen else []
    rivals = [cell for name, cell in chosen.items() if ALGORITHMS[name].role == "baseline"]
    baselines = {cell.label: results.records_of(cell)[:runs] for cell in rivals}
    fuller = {}
    if SUBJECT in changed and not own[0].stochastic:
        every = {cell.label: results.records_of(cell) for cell in rivals}
        fuller = {name: found for name, found in every.items() if len(found) > len(baselines[name])}
    case = Case(
        Evidence(subject.problem, subject.spec.dimension, own, baselines, levels, gap),
        tuple(cell._replace(seeds=cell.seeds[:runs]) for cell in (subject, *rivals)),
        fuller,
    )
    return case._replace(reruns=tuple(_reruns(results, case, subject, modes)))


def _reruns(results: Results, case: Case, subject: Cell, modes: list[Cell]) -> Iterator[Case]:
    """A gradient mode whose runs are random keeps them."""
    by_mode = {cell.tag("mode"): (cell, rounding.reruns(results, cell)) for cell in modes}
    for k, (cell, record) in enumerate(rounding.reruns(results, subject)):
        runs = {
            mode: [reruns[k][1]] if reruns else results.records_of(own)
            for mode, (own, reruns) in by_mode.items()
        }
        levels = levels_between(runs, cell.spec.budget)
        shown = case.cells[0]._replace(spec=cell.spec), *case.cells[1:]
        yield Case(replace(case.evidence, own=[record], levels=levels), shown, case.all_baselines)


def by_outcome(judgements: list[Judgement]) -> dict[str, list[Judgement]]:
    """The claims that were judged on all that they cover."""
    whole = [j for j in judgements if j.findings and not j.limitation]
    groups = {o: [j for j in whole if j.outcome == o] for o in (*BEST_TO_WORST, DEPENDS)}
    return {outcome: group for outcome, group in groups.items() if group}
