"""What the home page shows beyond its own study, and building that page before anyone asks."""

from h2ma.content import landscape_map, stored_runs, verdicts
from h2ma.dashboard import jobs, memo
from h2ma.experiments.results import Results
from h2ma.experiments.spec import PAPER
from h2ma.experiments.study import Study


def map_line() -> str:
    """The map's finding in a sentence; empty if its runs are not stored."""
    results = memo.shared().get("map", stored_runs.landscapes)
    ready = "numeric" in memo.section(landscape_map.versions, results)
    return memo.section(landscape_map.one_line, results) if ready else ""


def build_ahead() -> None:
    """Put the verdicts at the paper's settings and their chart in the shared memo."""
    study = Study("claims", PAPER)
    results = Results(study, jobs.board().store.find(study.run_specs))
    if not results.missing:
        _, overview, _ = memo.section(verdicts.home, results)
        _ = overview.drawing
        map_line()
