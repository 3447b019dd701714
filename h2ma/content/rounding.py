"""What other rounding errors make of the deterministic runs in a view, where that is known."""

from collections.abc import Iterator

import numpy as np

from h2ma._util.wording import numbers
from h2ma.analysis.standings import final_medians
from h2ma.content import captions, stored_runs
from h2ma.content.blocks import Block, Text
from h2ma.experiments.results import Results
from h2ma.paper.rounding import RERUNS, spans_much
from h2ma.testbed.registry import PROBLEMS

_METHOD = (
    f"That is over its one deterministic run, which the chart shows, and {RERUNS} repeats that "
    "differ only in rounding errors. A verdict that gives such a range goes by the median."
)


def notes(results: Results) -> list[Block]:
    """Empty unless rounding changes a final gap much, or a rank."""
    if not (sentences := list(_ranges(results))):
        return []
    return [Text(" ".join([*sentences, _METHOD]), "aside")]


def _ranges(results: Results) -> Iterator[str]:
    for cell in results.cells():
        if not (runs := stored_runs.with_other_roundings(results, cell)):
            continue
        gaps = [run.final("hypervolume_gap") for run in runs]
        medians = final_medians(results.traces[results.traces["problem"] == cell.problem])
        rivals = medians["hypervolume_gap"].drop(cell.label)
        if spans_much(gaps) or rivals.between(min(gaps), max(gaps), "neither").any():
            low, high, median = numbers(min(gaps), max(gaps), float(np.median(gaps)))
            yield (
                f"Depending on rounding errors, {captions.named(cell.label)} ends on "
                f"{PROBLEMS[cell.problem].label} with a gap of {low} to {high} (median {median})."
            )
