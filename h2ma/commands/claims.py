"""`h2ma claims`"""

import json
from argparse import Namespace
from typing import Any

from h2ma.commands import common
from h2ma.commands.terminal import as_text
from h2ma.content import findings, verdicts
from h2ma.paper.choices import CHOICES, LITERAL_READINGS, Choice
from h2ma.paper.studies import preset
from h2ma.paper.verdicts import Judgement, judge
from h2ma.sharing import links


def main(options: Namespace) -> None:
    study = preset("claims", common.experiment_from(options))
    study.check_limits()
    results = common.results(study, options)
    if options.json:
        print(json.dumps([_entry(j) for j in judge(results)], indent=1))
    else:
        common.show(as_text(results))


def _evidence(judgement: Judgement) -> list[dict[str, Any]]:
    rows = json.loads(judgement.evidence().to_json(orient="records", double_precision=15))
    return [{name: value for name, value in row.items() if value is not None} for row in rows]


def _entry(judgement: Judgement) -> dict[str, Any]:
    claim = judgement.claim
    return {
        "id": claim.id,
        "claim": claim.statement,
        "verdict": judgement.verdict,
        "limitation": judgement.limitation or None,
        "finding": findings.measured(judgement),
        "depends_on_reading": judgement.depends_on_the_reading,
        "caveat": findings.caveat(judgement),
        "quotation": claim.quotation,
        "section": claim.section,
        "evidence": _evidence(judgement),
        "criterion": claim.criterion,
        "literal": [
            {"reading": reading.name, **_outcome(judgement.under[reading])}
            for reading in LITERAL_READINGS
            if judgement.changed_by(reading)
        ],
        "robustness": [
            _cell(judgement, choice)
            for choice in CHOICES
            if choice in judgement.under or not claim.depends_on(choice)
        ],
        "charts": {p: _chart(judgement, p) for p in claim.problems if p in judgement.findings},
    }


def _outcome(judgement: Judgement) -> dict[str, Any]:
    return {
        "verdict": judgement.verdict,
        "finding": findings.measured(judgement),
        "evidence": _evidence(judgement),
    }


def _cell(judgement: Judgement, choice: Choice) -> dict[str, Any]:
    if not (other := judgement.under.get(choice)):
        return {"choice": choice.name, "verdict": verdicts.NOT_AFFECTED}
    return {
        "choice": choice.name,
        **_outcome(other),
        "tries": list(other.tries),
        "chart": _chart(other, other.weakest, choice),
    }


def _chart(judgement: Judgement, key: str, choice: Choice | None = None) -> str:
    return "/" + links.path_to(verdicts.view_of(judgement, key, choice))
