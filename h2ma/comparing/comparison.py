"""What `h2ma.compare` returns."""

import html
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go

from h2ma._util.arrays import Array
from h2ma._util.errors import InputError
from h2ma._util.wording import counted, either, exact, listed, quoted
from h2ma.analysis.percentiles import percentile_table
from h2ma.analysis.results_table import ResultsTable, results_table
from h2ma.content import captions, exports
from h2ma.content import results_table as content
from h2ma.content.blocks import Table
from h2ma.experiments.cell import Cell
from h2ma.experiments.series import Series
from h2ma.experiments.spec import Experiment
from h2ma.figures import style
from h2ma.figures.convergence import percentile_panels
from h2ma.problem.problem import Problem
from h2ma.testbed.registry import PROBLEMS


class Comparison:
    """The runs of several algorithms on several problems. Printing it shows the results table.

    Attributes:
        trace: a DataFrame with one row for each run that was made and each checkpoint. It has
            `problem`, `label`, `seed`, `evaluations`, `hypervolume`, `points` and
            `deterministic`, and for named problems `hypervolume_gap`, `p_distance` and `igd_plus`.
        references: each problem's reference point, which all its runs share. Where none was given,
            it is the worst value of each objective in all final sets, plus that objective's range.
    """

    def __init__(
        self,
        trace: pd.DataFrame,
        references: dict[str, Array | None],
        problems: Mapping[str, Experiment | Problem],
        series: Mapping[str, Series | None],
        base: Experiment,
    ) -> None:
        self.trace, self.references = trace, references
        self._problems, self._series, self._base = problems, series, base

    def table(
        self, against: str | None = None, indicator: str | None = None, at: int | None = None
    ) -> pd.DataFrame:
        """The results table, with one row for each problem and algorithm.

        Args:
            against: the label to test against; by default H2MA's, or else the first.
            indicator: "hypervolume_gap", "hypervolume" or "igd_plus". The default is the gap if
                all problems are named, and otherwise the hypervolume.
            at: one of the checkpoints in `trace`; by default the end.

        Returns:
            A DataFrame with `problem`, `label`, `median`, `iqr`, `p` (with Holm's correction),
            `mark`, `runs` and `evaluations`. The mark is "+" for better, "=" for no significant
            difference, "-" for worse, and empty where there is no test.

        Raises:
            InputError: there is no such label, indicator or checkpoint.
        """
        return self._computed(against, indicator, at).rows[content.CSV_COLUMNS]

    def to_latex(
        self, against: str | None = None, indicator: str | None = None, at: int | None = None
    ) -> str:
        """The table as a LaTeX float with its caption, for booktabs. It takes what `table` does."""
        return exports.table_latex(self._printed(against, indicator, at)).decode()

    def figure(self, indicator: str | None = None) -> go.Figure:
        """A Plotly figure with a panel for each problem: medians and interquartile ranges.

        `indicator` is as for `table`.
        """
        name = self._indicator(indicator)
        tables = {
            html.escape(self._titles[problem], quote=False): percentile_table(rows, name)
            for problem, rows in self.trace.dropna(subset=name).groupby("problem", sort=False)
        }
        figure = percentile_panels(tables, name, self._looks()).figure
        return go.Figure(figure.data, figure.layout)

    def __repr__(self) -> str:
        table = self._printed(None, None, None)
        return f"{table.title}\n{table.plain_text}\n{table.plain_caption}"

    @property
    def _titles(self) -> dict[str, str]:
        return {name: PROBLEMS[name].label if name in PROBLEMS else name for name in self._problems}

    def _indicator(self, given: str | None) -> str:
        all_named = all(isinstance(problem, Experiment) for problem in self._problems.values())
        offered = list(content.INDICATORS) if all_named else ["hypervolume"]
        name = offered[0] if given is None else content.indicator_named(str(given))
        if name not in offered:
            reason = "" if all_named else " The others need the true front of every problem."
            raise InputError(f"indicator must be {either(offered)}, not {quoted(given)}.{reason}")
        return name

    def _computed(self, against: str | None, indicator: str | None, at: int | None) -> ResultsTable:
        content.check_checkpoint(at, sorted(set(self.trace["evaluations"])))
        names = {label: one.algorithm if one else "" for label, one in self._series.items()}
        reference = content.reference_among(
            names, content.AUTO if against is None else str(against)
        )
        checkpoint = None if at in (None, content.END) else at
        return results_table(self.trace, reference, self._indicator(indicator), checkpoint)

    def _printed(self, against: str | None, indicator: str | None, at: int | None) -> Table:
        table = content.printed(self._computed(against, indicator, at), self._titles)
        runs = f"{counted(self._base.runs, 'run')} from seed {self._base.seed}"
        tasks: dict[str, list[str]] = {}
        for name in self._problems:
            tasks.setdefault(self._task(name), []).append(self._titles[name])
        settings = [f"{listed(titles)}: {task}." for task, titles in tasks.items()]
        modes = {bool(s and ("gradient", "analytic") in s.changes) for s in self._series.values()}
        notes = [captions.JACOBIAN] if len(modes) > 1 else []
        caption = " ".join([table.caption, *notes, *settings])
        return replace(table, title=f"{table.title} ({runs})", caption=caption)

    def _task(self, name: str) -> str:
        problem, point = self._problems[name], self.references[name]
        if isinstance(problem, Experiment):
            size = captions.scope(problem, ("problem", "gradient", "runs")).replace(" · ", ", ")
        else:
            size = f"n = {problem.dimension:,}, {counted(self._base.budget, 'evaluation')}"
        if point is None:
            return f"{size}, no solution"
        derived = isinstance(problem, Problem) and problem.reference is None
        origin = ", derived from the final sets of all runs" if derived else ""
        return f"{size}, reference point ({', '.join(map(exact, point))}){origin}"

    def _looks(self) -> style.Looks:
        """A second series of one algorithm looks like a pin."""
        task = self._base.run_spec(self._base.algorithms[0], None)
        cells: list[Cell] = []
        for label, one in self._series.items():
            cell = Cell(task._replace(algorithm=one.algorithm if one else ""), range(0), label)
            repeated = one and any(other.algorithm == one.algorithm for other in cells)
            cells.append(cell.tagged(role="pin" if repeated else ""))
        return style.looks(cells)
