"""The opening that Convergence and Fronts share, and the choice of one problem among several."""

from collections.abc import Sequence

from h2ma.dashboard import controls, live, uploads
from h2ma.dashboard.state import visit
from h2ma.experiments.results import chosen_problem
from h2ma.experiments.spec import Experiment
from h2ma.experiments.study import comparison
from h2ma.testbed.registry import PROBLEMS


def open_page(title: str, experiment: Experiment) -> live.View:
    imported = uploads.imported(experiment)
    return live.open_page(title, comparison(experiment), imported.runs, notices=imported.warnings)


def one_problem(problems: Sequence[str]) -> str:
    """The one that the URL option `on` names, or else the first."""
    return chosen_problem(problems, visit().option("on"))


def pick_problem(problems: Sequence[str]) -> str:
    """`one_problem`, with a small picker where there are several."""
    chosen = one_problem(problems)
    if len(problems) > 1:
        labels = {problem: PROBLEMS[problem].label for problem in problems}
        controls.option_choice("Problem", "on", labels, chosen)
    return chosen
