"""The whole reproduction, for a reader who has nothing else."""

from collections.abc import Mapping
from dataclasses import replace

from h2ma.algorithms.registry import SUBJECT
from h2ma.content import fairness, landscape_map, paper, walkthrough, whole
from h2ma.content.blocks import Block, Code, Table, Text
from h2ma.experiments.record import Record
from h2ma.experiments.results import Results
from h2ma.experiments.run_spec import RunSpec
from h2ma.experiments.spec import Experiment
from h2ma.paper.studies import preset

COMMAND = "h2ma report --out companion.html"
_CHECKS = """\
pip install .                                    # in a clone of h2ma
h2ma claims                                      # the verdicts, from the shipped runs
h2ma reproduce                                   # every run again; it takes a while
h2ma run --study claims --runs 100 --bundle claims.zip
h2ma verify claims.zip --sample 50               # a random sample again, to the last bit"""


def run_specs(experiment: Experiment) -> list[RunSpec]:
    kinds = "claims", "fairness", "landscapes"
    return [spec for kind in kinds for spec in preset(kind, experiment).run_specs]


def everything(experiment: Experiment, records: Mapping[RunSpec, Record]) -> list[Block]:
    claims = Results(preset("claims", experiment), records)
    one_run = Results(preset("comparison", experiment.changed(algorithms=SUBJECT, runs=1)), records)
    steps = walkthrough.player(one_run)
    frames = [
        (text, replace(chart, title=f"Figure 7. {chart.title}", numbered=True))
        for text, chart in steps.frames
    ]
    example = [*walkthrough.ideas(), replace(steps, frames=frames)]
    the_map = Results(preset("landscapes", experiment), records)
    sections: dict[str, list[Block]] = {
        "Our reading of the paper": paper.method_sections(
            "Where we depart from the text", "Where the text is silent", "The baselines"
        ),
        landscape_map.TITLE: [
            block for block in landscape_map.everything(the_map) if not isinstance(block, Table)
        ],
        "How to check and cite it": [Code(_CHECKS), Code(paper.BIBTEX)],
    }
    checks = fairness.questions(Results(preset("fairness", experiment), records))
    appendices: dict[str, list[Block]] = {fairness.TITLE: [Text(fairness.PURPOSE), *checks]}
    beyond = landscape_map.fragility(the_map)
    return [*whole.claims(claims, sections, appendices, beyond, example), *whole.provenance(claims)]
