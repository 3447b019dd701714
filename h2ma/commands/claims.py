"""`h2ma claims`"""

import json
from argparse import Namespace
from typing import Any

from h2ma.analysis.verdicts import Judgement, judge
from h2ma.commands import common
from h2ma.commands.terminal import as_text
from h2ma.experiments.results import Results
from h2ma.experiments.spec import Experiment
from h2ma.experiments.study import Study
from h2ma.sharing import recipes


def main(options: Namespace) -> None:
    study = Study("claims", common.experiment_from(options))
    study.check_limits()
    results = Results(study, common.compute(study.run_specs, options))
    if options.json:
        print(json.dumps([_entry(j, study.experiment) for j in judge(results)], indent=1))
    else:
        common.show(as_text(results))


def _evidence(judgement: Judgement) -> list[dict[str, Any]]:
    return json.loads(judgement.evidence().to_json(orient="records", double_precision=15))


def _entry(judgement: Judgement, experiment: Experiment) -> dict[str, Any]:
    claim = judgement.claim
    queries = {p: recipes.query(recipes.chart_experiment(experiment, p)) for p in claim.problems}
    return {
        "id": claim.id,
        "claim": claim.statement,
        "verdict": judgement.verdict,
        "evidence": _evidence(judgement),
        "criterion": claim.criterion,
        "literal": [
            {"reading": reading, "verdict": literal.verdict, "evidence": _evidence(literal)}
            for reading, literal in judgement.literal.items()
        ],
        "charts": {p: f"/{claim.page}?{recipes.query_string(q)}" for p, q in queries.items()},
    }
