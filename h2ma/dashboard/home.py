"""What the home page shows beyond its own study, and building that page before anyone asks."""

from dataclasses import replace

from h2ma.content import landscape_map, stored_runs, verdicts
from h2ma.content.blocks import Scoreboard
from h2ma.dashboard import jobs, memo
from h2ma.experiments.results import Results
from h2ma.experiments.spec import PAPER
from h2ma.paper.studies import preset


def with_the_map(results: Results) -> Scoreboard:
    """The verdicts, and where the map shows H2MA to be fragile if its runs are stored."""
    _, _, scoreboard, _ = memo.section(verdicts.home, results)
    runs = memo.shared().get("map", stored_runs.landscapes)
    if "numeric" not in memo.section(landscape_map.versions, runs):
        return scoreboard
    return replace(scoreboard, fragile=(*scoreboard.fragile, *landscape_map.fragility(runs)))


def build_ahead() -> None:
    """Put the verdicts at the paper's settings and their chart in the shared memo."""
    study = preset("claims", PAPER)
    results = Results(study, jobs.board().store.find(study.run_specs))
    if not results.missing:
        _, overview, *_ = memo.section(verdicts.home, results)
        _ = overview.drawing.figure.plotly
        memo.section(with_the_map, results)
