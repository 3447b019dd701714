"""The reproduction in a few sentences: where H2MA wins and loses, and where it is fragile."""

from h2ma._util.wording import counted, listed
from h2ma.content.captions import problems_text
from h2ma.paper.choices import MOVED_OPTIMUM, RANDOM_STARTS
from h2ma.paper.criteria import FAILS, HOLDS, IN_PART, higher_hypervolume
from h2ma.paper.verdicts import DEPENDS, Judgement, by_outcome

CAUSE = "because of steps that we added"
READING = (
    "Our reading adds two steps to the paper's pseudo-code. We refine H2MA's first solutions "
    "(its anchors) until they reach the front, and we skip duplicate points."
)
_PLURALS = {
    HOLDS: "hold",
    IN_PART: "hold in part",
    FAILS: "do not hold",
    DEPENDS: "depend on the reading",
}


def count_with(outcome: str, count: int) -> str:
    return f"{counted(count, 'claim')} {outcome if count == 1 else _PLURALS[outcome]}"


def tally(judgements: list[Judgement]) -> str:
    groups, sentences = by_outcome(judgements), []
    if groups:
        sentences.append(f"{listed(count_with(name, len(own)) for name, own in groups.items())}.")
    if partial := [j for j in judgements if j.limitation]:
        sentences.append(
            f"{counted(len(partial), 'claim')} could be checked on only some of the problems or "
            "baselines, which is no verdict on the whole claim."
        )
    if untested := [j for j in judgements if not j.findings]:
        sentences.append(f"{counted(len(untested), 'claim')} could not be tested.")
    return " ".join(sentences)


def answer(judgements: list[Judgement]) -> str:
    """Whether the paper holds, and where H2MA ends first by median gap."""
    cases = judgements[0].cases
    finals = {key: f for key, case in cases.items() if (f := higher_hypervolume(case.evidence))}
    wins = [key for key, finding in finals.items() if finding.verdict == HOLDS]
    losses = [key for key in finals if key not in wins]
    text = f"H2MA beats every baseline on {len(wins)} of {counted(len(finals), 'problem')}"
    if wins and losses:
        text += f", but not on {problems_text(losses)}"
    return f"{_in_a_word(judgements)} {text}.".strip() if finals else tally(judgements)


def _in_a_word(judgements: list[Judgement]) -> str:
    if any(j.limitation or not j.findings for j in judgements):
        return ""
    outcomes = [j.outcome for j in judgements]
    if set(outcomes) in ({HOLDS}, {FAILS}):
        return "Yes." if HOLDS in outcomes else "No."
    upheld = outcomes.count(HOLDS) + outcomes.count(IN_PART)
    return "Mostly." if 2 * upheld > len(outcomes) and FAILS not in outcomes else "In part."


def fragility(judgements: list[Judgement]) -> list[str]:
    """The wins that H2MA loses from another start, or with the optimum moved."""
    main = next((j for j in judgements if j.claim.test is higher_hypervolume), None)
    if main is None:
        return []
    at_random, when_moved = (
        [key for key in main.changed_by(choice) if main.findings[key].verdict == HOLDS]
        for choice in (RANDOM_STARTS, MOVED_OPTIMUM)
    )
    if at_random == when_moved == ["zdt4"]:
        form = main.cases["zdt4"].experiment
        if (form.value("start"), form.landscape) == ("centre", "paper"):
            return ["It wins ZDT4 only from the paper's start point, which is optimal there."]
    return [f"From random starts it loses on {problems_text(at_random)}."] if at_random else []
