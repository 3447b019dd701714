"""The verdict on each claim, and how far it depends on our choices."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from h2ma.content import captions, convergence, findings, paper, summary
from h2ma.content.blocks import (
    Block,
    Chart,
    Heading,
    Robustness,
    Scoreboard,
    Table,
    Text,
)
from h2ma.experiments.results import Results
from h2ma.experiments.spec import Experiment
from h2ma.paper.choices import EQUAL_SIZE, SIDE_RUNS, Choice
from h2ma.paper.criteria import FAILS, HOLDS, IN_PART
from h2ma.paper.rounding import RERUNS
from h2ma.paper.studies import GRADIENT_RUNS_UNDER_A_CHOICE
from h2ma.paper.verdicts import Case, Judgement, covered_choices, judge
from h2ma.testbed.registry import PROBLEMS

ROBUSTNESS = (
    "The paper leaves some choices open, and others favour H2MA. Each claim is judged again with "
    "one of them changed."
)
_ROUNDING = (
    f"We repeat H2MA's deterministic run {RERUNS} times with other rounding errors, and judge by "
    "the median. The charts show the run itself, so their numbers can differ."
)
NOT_AFFECTED = "not affected"
SET_UP = "If the set-up changes"
FRAGILE = "Where it is fragile"
OUR_CHOICES = "Our reading"
SHORT = {HOLDS: "holds", IN_PART: "in part", FAILS: "fails"}


class Destination(NamedTuple):
    """The page, settings and options that show a finding."""

    page: str
    experiment: Experiment
    options: dict[str, str]


def explanation(judgement: Judgement) -> list[tuple[str, str]]:
    """What stands under a claim and its verdict, each part with its label."""
    ours = f"{findings.under_our_reading(judgement)} {findings.allowance(judgement)}".strip()
    parts = [("We measured", ours)]
    if any(finding.rounding for finding in judgement.findings.values()):
        parts.append(("Rounding", _ROUNDING))
    if literal := findings.readings(judgement):
        parts += [("Read literally", "\n".join(literal)), ("Our reading", summary.READING)]
    if changes := findings.if_the_set_up_changes(judgement):
        parts.append((SET_UP, "\n".join(changes)))
    return parts


def grounds(judgement: Judgement) -> list[tuple[str, str]]:
    """The paper's words and our criterion, each with its label."""
    claim = judgement.claim
    sections = "Sections" if " and " in claim.section else "Section"
    quotation, criterion = f"“{claim.quotation}” ({sections} {claim.section})", claim.criterion
    if problems := ", ".join(PROBLEMS[problem].label for problem in judgement.untested):
        criterion += f" It is not tested on {problems}, for lack of results there."
    return [("The paper says", quotation), ("Our criterion", criterion)]


def tries_note(judgement: Judgement) -> str:
    """Says so if other seeds, or other cases of the choice, give another verdict."""
    if judgement.on_all_seeds:
        return f"on {SIDE_RUNS} seeds only"
    same, tries = judgement.tries.count(judgement.verdict), len(judgement.tries)
    return f"in {same} of {tries}" if same < tries else ""


def view_of(judgement: Judgement, key: str, choice: Choice | None = None) -> Destination:
    """The chart behind one of a judgement's findings."""
    claim = judgement.claim
    case = judgement.shown_by(key)
    options = {"quality": "gap_of_best_100"} if choice is EQUAL_SIZE else {}
    experiment = case.experiment
    if claim.page == "gradients" and choice and choice.touches != "seeds":
        experiment = replace(experiment, runs=min(experiment.runs, GRADIENT_RUNS_UNDER_A_CHOICE))
    return Destination(claim.page, experiment, {**options, **judgement.findings[key].options})


def robustness_rows(block: Robustness) -> pd.DataFrame:
    """One row a choice, for where a wide table does not fit."""

    def cell(judgement: Judgement, choice: Choice) -> str:
        if other := judgement.under.get(choice):
            return f"{SHORT[other.verdict]} {tries_note(other)}".strip()
        return "not tested" if judgement.claim.depends_on(choice) else NOT_AFFECTED

    rows = [[OUR_CHOICES, *(SHORT.get(j.verdict, j.verdict) for j in block.judgements)]]
    rows += [[c.title, *(cell(j, c) for j in block.judgements)] for c in block.choices]
    claims = [f"Claim {judgement.claim.id}" for judgement in block.judgements]
    return pd.DataFrame(rows, columns=["Choice", *claims])


def measurement_rows(block: Robustness) -> pd.DataFrame:
    """The sentence behind each cell of the robustness table."""
    rows = [
        (choice.title, j.claim.id, j.under[choice].verdict, findings.measured(j.under[choice]))
        for choice in block.choices
        for j in block.judgements
        if choice in j.under
    ]
    return pd.DataFrame(rows, columns=["Change", "Claim", "Verdict", "We measured"])


def all_evidence(judgements: list[Judgement], source: Results | None = None) -> Table:
    """Every number behind the verdicts, in one table for export."""
    rows = []
    for judgement in judgements:
        claim, caveat = judgement.claim.id, findings.caveat(judgement)
        readings = {"ours": judgement} | {c.name: other for c, other in judgement.under.items()}
        for reading, judged in readings.items():
            for key, finding in judged.findings.items():
                where = claim, reading, judged.title_of(key), finding.verdict
                rows += [(*where, *measure, caveat) for measure in finding.numbers.items()]
    names = ["Claim", "Reading", "Problem", "Verdict", "Measure", "Value", "The claim's caveat"]
    table = pd.DataFrame(rows, columns=names)
    return Table(
        "verdicts", "All the evidence in one table", table, folded=True, keys=3, source=source
    )


def overview(results: Results, cases: Mapping[str, Case]) -> Chart:
    """All the problems in one chart."""
    shown = results.part(cell for case in cases.values() for cell in case.cells)
    title = "Gap to the true front's hypervolume"
    return convergence.band_chart(shown, "hypervolume_gap", "overview", title)


class Verdicts(NamedTuple):
    """The parts, for a page or a report to lay out."""

    answer: Text
    scoreboard: Scoreboard
    robustness: list[Robustness]

    @property
    def cases(self) -> Mapping[str, Case]:
        return self.scoreboard.judgements[0].cases


def parts(results: Results, beyond: tuple[str, ...] = ()) -> Verdicts:
    """`beyond` has more sentences on where H2MA is fragile, from runs of another study."""
    judgements, choices = judge(results), list(covered_choices(results))
    return Verdicts(
        captions.finding(summary.answer(judgements), results),
        Scoreboard(judgements, (*summary.fragility(judgements), *beyond)),
        [Robustness(judgements, choices)] if len(choices) > 1 else [],
    )


def home(results: Results) -> tuple[Text, Chart, Scoreboard, list[Block]]:
    """The first screen's answer, chart and verdicts, and what follows them."""
    found = parts(results)
    rest: list[Block] = [
        Heading("How far each verdict rests on our choices"),
        Text(ROBUSTNESS),
        *found.robustness,
        all_evidence(found.scoreboard.judgements, results),
        Heading("The paper"),
        Text(f"{paper.CITATION} {paper.INDEPENDENCE}"),
    ]
    return found.answer, overview(results, found.cases), found.scoreboard, rest


def tested(results: Results) -> list[Block]:
    """The claims that these results bear on."""
    judgements = [judgement for judgement in judge(results) if judgement.findings]
    if not judgements:
        return [Text("These results bear on none of the paper's claims.", "aside")]
    choices = list(covered_choices(results))
    robustness = [Robustness(judgements, choices)] if len(choices) > 1 else []
    tally = captions.finding(summary.tally(judgements), results)
    return [tally, Scoreboard(judgements), *robustness]
