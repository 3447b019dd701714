"""A folder to try the importer on, written from real runs."""

from h2ma._util.errors import H2MAError
from h2ma.algorithms.registry import ALGORITHMS
from h2ma.dashboard import uploads
from h2ma.experiments.spec import PAPER
from h2ma.storage import shipped
from h2ma.testbed.registry import PAPER_PROBLEMS, PROBLEMS

_ALGORITHMS = ("nsga2", "spea2")
_SEEDS = PAPER.seeds[-10:]  # not those that the pages show by default
_ABOUT = (
    "The final fronts of this project's own runs of "
    f"{' and '.join(ALGORITHMS[name].label for name in _ALGORITHMS)} on the paper's five problems, "
    f"with seeds {_SEEDS[0]} to {_SEEDS[-1]}, laid out as jMetal would write them."
)


def files() -> uploads.Given:
    stored, written = shipped.read(), []
    for algorithm in _ALGORITHMS:
        for problem in PAPER_PROBLEMS:
            folder = f"Example/{ALGORITHMS[algorithm].label}/{PROBLEMS[problem].label}"
            spec = PAPER.changed(problem=problem).run_spec(algorithm, None)
            for seed in _SEEDS:
                fronts = stored[spec._replace(seed=seed)].table("fronts")
                points = fronts[fronts[:, 0] == PAPER.budget, 2:].tolist()
                text = "".join(f"{f1!r}\t{f2!r}\n" for f1, f2 in points)
                written.append((f"{folder}/FUN{seed}.tsv", text.encode()))
    return written


def add() -> list[str]:
    """Returns the reasons, if it cannot be added."""
    try:
        return uploads.add(files(), PAPER, _ABOUT, spent=PAPER.budget)
    except H2MAError as error:
        return [str(error)]
