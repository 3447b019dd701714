"""The paper's table and figures from our runs, under the paper's own numbers."""

import inspect
import pkgutil
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from h2ma._util.wording import counted, exact
from h2ma.analysis.percentiles import percentile_table
from h2ma.content import captions, convergence, gradients, rounding
from h2ma.content.blocks import Block, Chart, Code, Grid, Table, Text
from h2ma.experiments.checkpoints import interval
from h2ma.experiments.results import Results
from h2ma.figures import style
from h2ma.figures.convergence import TITLES
from h2ma.figures.paper_figures import percentile_bars
from h2ma.testbed.registry import PAPER_PROBLEMS, PROBLEMS

TITLE = "The paper, figure by figure"
SOURCE = (
    "These come from our runs, under our reading of the paper. We had its text and not its "
    "images, so the layout follows its captions."
)
TABLE, EXAMPLE, GRADIENTS = "table", "7", "13"
# Each listing's name in the paper, and its module and function in h2ma.algorithms.hybrid.
LISTINGS = {
    "2": ("HybridGreedyOptimizer", "search", "HybridSearch.run"),
    "3": ("ExploreDeterministic", "search", "HybridSearch._explore_deterministic"),
    "4": ("CreateInitialRegion", "search", "HybridSearch._create_initial_region"),
    "5": ("CreateRegions", "regions", "RegionQueue.split"),
    "6": ("CreateRegion", "regions", "RegionQueue.create"),
}
PROBLEM_OF = {str(number): problem for number, problem in enumerate(PAPER_PROBLEMS, 8)}
NUMBERS = (TABLE, *LISTINGS, EXAMPLE, *PROBLEM_OF, GRADIENTS)


def shown(results: Results, number: str) -> list[Block]:
    """One of the `NUMBERS`, from the results of the claims."""
    if number == TABLE:
        return [_problems(results)]
    if number == EXAMPLE:
        return [Text("Figure 7 sketches one step of H2MA: an exploration, then an exploitation.")]
    if number in LISTINGS:
        name, module, function = LISTINGS[number]
        code = inspect.getsource(
            pkgutil.resolve_name(f"h2ma.algorithms.hybrid.{module}:{function}")
        )
        return [
            Text(f"Figure {number} is the pseudo-code of {name}. Ours is in {_file(module)}."),
            Code(textwrap.dedent(code)),
        ]
    return _savings(results) if number == GRADIENTS else _percentiles(results, number)


def everything(results: Results, example: Sequence[Block]) -> list[Block]:
    """For a report, which names the code and does not hold it. `example` is Figure 7."""
    rows = [(f"Figure {n}", name, _file(m), code) for n, (name, m, code) in LISTINGS.items()]
    table = pd.DataFrame(rows, columns=["In the paper", "Pseudo-code of", "File", "Function"])
    title = "Figures 2 to 6. The paper's pseudo-code, and where ours is"
    figures = [block for n in (TABLE, *PROBLEM_OF, GRADIENTS) for block in shown(results, n)]
    return [Text(SOURCE), Table("listings", title, table, numbered=True), *example, *figures]


def chart_name(page: str, problem: str) -> str:
    """Of the figure that stands for one of the dashboard's pages."""
    number = next((n for n, own in PROBLEM_OF.items() if own == problem), "")
    return (
        "figure-13" if page == "gradients" else f"figure-{number}{'b' if page == 'fronts' else 'a'}"
    )


def _file(module: str) -> str:
    return f"h2ma/algorithms/hybrid/{module}.py"


def _savings(results: Results) -> list[Block]:
    outcome, pair, *rest = gradients.comparison(results)
    assert isinstance(pair, Grid)
    names = {"figure-13": "Figure 13", "figure-13-ratio": "Our addition to Figure 13"}
    charts = tuple(
        replace(chart, name=name, title=f"{number}. {chart.title}", numbered=True)
        for chart, (name, number) in zip(pair.charts, names.items(), strict=False)
    )
    return [outcome, Grid(charts), *(block for block in rest if isinstance(block, Text))]


def _problems(results: Results) -> Table:
    rows = []
    for name in PAPER_PROBLEMS:
        task = next(cell.spec for cell in results.study.cells if cell.problem == name)
        problem, entry = task.benchmark().problem, PROBLEMS[name]
        first, rest = (f"[{exact(problem.lower[i])}, {exact(problem.upper[i])}]" for i in (0, 1))
        rows.append((entry.label, entry.summary, first, rest, captions.reference_text(task)))
    columns = ["Problem", "Objectives", "Range of x1", "Range of x2 to xn", "Nadir point"]
    caption = "The nadir point is the reference point of the hypervolume."
    title, table = "Table I. The benchmark problems", pd.DataFrame(rows, columns=columns)
    return Table("table-1", title, table, caption, source=results, numbered=True)


def _percentiles(results: Results, number: str) -> list[Block]:
    problem = PROBLEM_OF[number]
    one = results.part(cell for cell in results.cells(variant="") if cell.problem == problem)
    step, looks = interval(one.study.experiment.budget), style.looks(one.by_cell)
    traces = one.traces[one.traces["evaluations"] >= step]
    reading = (
        "Whiskers, bars and markers are the 0th, 25th, 50th, 75th and 100th percentiles of "
        f"{counted(one.study.runs, 'run')}, side by side every {counted(step, 'evaluation')}."
    )
    charts = []
    for part, name, better in [("a", "hypervolume", "Higher"), ("b", "p_distance", "Lower")]:
        if len(table := percentile_table(traces, name)):
            title = f"Figure {number}({part}). {TITLES[name]} on {PROBLEMS[problem].label}"
            text = f"{reading} {better} is better. {captions.jacobian_note(one)}".strip()
            draw = partial(percentile_bars, table, TITLES[name], looks, step, name == "p_distance")
            charts.append(Chart(f"figure-{number}{part}", title, text, draw, one, numbered=True))
    outcome = convergence.outcome(one)
    finding = Text(f"{PROBLEMS[problem].label}: {outcome.text}", outcome.tone)
    return [finding, Grid(tuple(charts)), *rounding.notes(one)]
