"""The sentences of a verdict: what we measured, and what changes it."""

from collections.abc import Mapping

from h2ma._util.wording import counted, sentence, times
from h2ma.content.captions import problems_text
from h2ma.paper import criteria
from h2ma.paper.choices import EQUAL_SIZE, LITERAL_READINGS, SIDE_RUNS, UNREFINED, Choice
from h2ma.paper.criteria import ABOUT, FAILS, HOLDS, IN_PART, WHERE, Finding, margin
from h2ma.paper.verdicts import ACROSS, Judgement

_ONE_READING = (
    "These runs follow one reading of the paper. The home page and h2ma claims try the others, "
    "which can change a verdict."
)


def measured(judgement: Judgement) -> str:
    """One sentence with the deciding numbers."""
    if not judgement.findings:
        return "These results have nothing to judge it by."
    return sentence(_measurement(judgement)) + _on_all_seeds(judgement)


def under_our_reading(judgement: Judgement) -> str:
    """`measured`, with the verdict that it gives where the badge cannot."""
    if not judgement.depends_on_the_reading:
        return measured(judgement)
    return _under("under our reading", judgement)


def readings(judgement: Judgement) -> list[str]:
    """What each literal reading gives instead, where one changes the verdict or nearly does."""
    return [
        _under(reading.phrase, other)
        for reading in LITERAL_READINGS
        if (other := judgement.under.get(reading))
        and (judgement.depends_on_the_reading or other.turns_on_rounding)
        and measured(other) != measured(judgement)
    ]


def if_the_set_up_changes(judgement: Judgement) -> list[str]:
    """One sentence for each change of the experiment that matters to a claim."""
    lines = [
        _under(choice.phrase, other)
        for choice, other in judgement.under.items()
        if choice not in LITERAL_READINGS and _matters(judgement, choice)
    ]
    if UNREFINED not in judgement.under:
        return [*lines, _ONE_READING] if judgement.findings else []
    return lines or ["No change of the set-up that we tried alters the verdict."]


def allowance(judgement: Judgement) -> str:
    """What passes for "about n-fold", which the paper leaves open."""
    if judgement.claim.test is not criteria.analytic_saving or not judgement.findings:
        return ""
    n = next(iter(judgement.cases.values())).evidence.dimension
    return f"We count {times(n / ABOUT)} to {times(n * ABOUT)} as “about {n}”."


def caveat(judgement: Judgement) -> str:
    """All that should be quoted with a verdict, beside what we measured."""
    parts = [*readings(judgement), *if_the_set_up_changes(judgement), allowance(judgement)]
    return " ".join(filter(None, parts))


def _matters(judgement: Judgement, choice: Choice) -> bool:
    # H2MA may return more points than a baseline's population, which widens its margins.
    narrows = choice is EQUAL_SIZE and judgement.claim.test is criteria.higher_hypervolume
    return narrows or bool(judgement.changed_by(choice))


def _under(phrase: str, judgement: Judgement) -> str:
    text = sentence(f"{phrase} the claim {_verdict_text(judgement)}: {_measurement(judgement)}")
    return text + _on_all_seeds(judgement)


def _verdict_text(judgement: Judgement) -> str:
    """Counts the failures, since a claim may hold in part and yet fail on most problems."""
    verdicts = [finding.verdict for key, finding in judgement.findings.items() if key != ACROSS]
    if judgement.verdict == IN_PART and FAILS in verdicts:
        text = f"fails on {verdicts.count(FAILS)} of {counted(len(verdicts), 'problem')}"
        partly = verdicts.count(IN_PART)
        return f"{text} and holds only in part on {partly}" if partly else text
    if judgement.on_all_seeds:
        return f"{judgement.verdict} on the first {SIDE_RUNS} seeds only"
    return judgement.verdict


def _on_all_seeds(judgement: Judgement) -> str:
    if not judgement.on_all_seeds:
        return ""
    return f" Against every run of the baselines, {remarks(judgement.on_all_seeds)}."


def _measurement(judgement: Judgement) -> str:
    findings = judgement.findings
    held = {key: finding for key, finding in findings.items() if finding.verdict == HOLDS}
    exceptions = {key: one for key, one in findings.items() if key not in held or one.rounding}
    if ACROSS in findings:  # it has every problem's number, so only the exceptions follow
        return remarks({ACROSS: findings[ACROSS]} | exceptions)
    if judgement.claim.test is not criteria.higher_hypervolume or not held:
        return remarks(findings)
    margins = sorted(map(margin, held.values()))
    span = " to ".join(dict.fromkeys([times(margins[0]), times(margins[-1])]))
    lead = f"H2MA's median gap is {span} times smaller than the best baseline's"
    return "; ".join(filter(None, [f"{lead} on {problems_text(held)}", remarks(exceptions)]))


def remarks(findings: Mapping[str, Finding]) -> str:
    """Problems with the same remark share a clause."""
    by_remark: dict[str, list[str]] = {}
    for key, finding in findings.items():
        by_remark.setdefault(finding.remark, []).append(key)
    return "; ".join(
        remark if keys == [ACROSS] else remark.replace(WHERE, f"on {problems_text(keys)}")
        for remark, keys in by_remark.items()
    )
