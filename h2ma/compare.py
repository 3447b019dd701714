"""`h2ma.compare`. What it needs is loaded at its first call, which keeps `import h2ma` quick."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from h2ma.comparing.comparison import Comparison


def compare(
    problems: Any,
    algorithms: Any,
    budget: int = 20_000,
    runs: int = 10,
    seed: int = 0,
    *,
    progress: bool = True,
) -> "Comparison":
    """Run several algorithms on several problems, for a results table and a figure.

    Named problems use the cache and worker processes, as the dashboard does, and give its
    numbers. Your own problems run in this process and are not cached. A run that draws no random
    number is made once and counts once, so give a noisy function to H2MA with `start="random"`.

    Args:
        problems: a list, a dict by label, or just one. Each is a name such as "zdt1", "all" for
            the paper's five, or anything that `minimize` takes. A name may carry a dimension,
            landscape, noise, reference or budget, as in "zdt1:dimension=10,noise=1e-6". A problem
            without a reference point gets one that all its runs share.
        algorithms: instances such as `H2MA()`, as a list, a dict by label, or just one.
        budget: the evaluations in each run.
        runs: the runs of each algorithm on each problem.
        seed: the first run's; the others count up.
        progress: whether to show a progress bar on standard error.

    Returns:
        A `Comparison`, with `trace`, `references`, `table()`, `to_latex()` and `figure()`.

    Raises:
        InputError: an argument is invalid, or an algorithm cannot take one of the problems.
        ObjectiveError: one of your functions raised an exception.

    Examples:
        >>> import h2ma
        >>> found = h2ma.compare("zdt1", [h2ma.H2MA(), h2ma.SPEA2()], runs=6, progress=False)
        >>> found.table()[["label", "mark"]].to_numpy().tolist()
        [['H2MA', ''], ['SPEA2', '-']]
    """
    from h2ma.comparing.runs import run_comparison

    return run_comparison(problems, algorithms, budget, runs, seed, progress)
