"""One finding from those of a deterministic run and of its reruns with other rounding errors."""

from collections.abc import Sequence
from statistics import median_low

from h2ma._util.wording import listed, number
from h2ma.paper.criteria import BEST_TO_WORST, Finding
from h2ma.paper.rounding import spans_much


def over_roundings(findings: Sequence[Finding]) -> tuple[int, Finding]:
    """The one that counts, and its position. The first is that of the run itself.

    That one counts unless they differ much. Otherwise their median does, with the range added.
    """
    measures = {phrase: [f.measures[phrase] for f in findings] for phrase in findings[0].measures}
    ranks = [BEST_TO_WORST.index(finding.verdict) for finding in findings]
    ranges = [
        phrase.format(f"{number(min(values))} to {number(max(values))}")
        for phrase, values in measures.items()
        if _differ_much(values)
    ]
    middle = median_low(ranks)
    if others := sum(rank != middle for rank in ranks):
        ranges.append(f"another verdict in {others} of {len(ranks)} runs")
    if not ranges:
        return 0, findings[0]
    position = min(
        (k for k, rank in enumerate(ranks) if rank == middle),
        key=lambda k: [abs(values[k] - median_low(values)) for values in measures.values()],
    )
    median, spread = findings[position], listed(ranges)
    return position, median._replace(
        numbers=median.numbers | {"With other rounding errors": spread},
        remark=f"{median.remark} (the median over rounding errors, which give {spread})",
        rounding=spread,
        dissenting=others,
    )


def _differ_much(values: Sequence[float]) -> bool:
    return len(set(values)) > 1 if isinstance(values[0], int) else spans_much(values)
