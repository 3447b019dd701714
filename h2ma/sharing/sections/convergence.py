"""Convergence curves, statistics and evaluations to a target."""

from h2ma.analysis import statistics, targets
from h2ma.analysis.percentiles import percentile_table
from h2ma.experiments.results import Results, label
from h2ma.figures.convergence import percentile_chart, success_chart
from h2ma.parameters import flag
from h2ma.sharing.blocks import Block, Grid, Table, Text
from h2ma.sharing.sections.captions import reference_text


def curves(results: Results, quality: str, distance: str, prefix: str = "") -> list[Block]:
    traces, notes = results.traces, []
    solved = traces[traces["points"] > 0]
    lacking = solved.loc[solved["p_distance"].isna(), "algorithm"].unique()
    if distance == "p_distance" and len(lacking):
        distance = "igd_plus"
        notes.append(
            "IGD+ is shown in place of P-distance, which needs the decision variables and a "
            f"problem with a g(x), and is unknown for {', '.join(map(label, lacking))}."
        )
    reference = reference_text(results.study.experiment)
    tables = {indicator: percentile_table(traces, indicator) for indicator in (quality, distance)}
    charts = [
        percentile_chart(t, name, reference, prefix + flag(name))
        for name, t in tables.items()
        if len(t)
    ]
    return [Grid(tuple(charts)), *(Text(note, "aside") for note in notes)]


def tables(results: Results, prefix: str = "") -> list[Block]:
    blocks: list[Block] = [
        Table(
            f"{prefix}summary",
            "Summary of the final sets",
            statistics.summary_table(results.traces),
            "Medians over the runs. The interval of the median gap is a percentile bootstrap with "
            f"{statistics.RESAMPLES:,} resamples.",
        )
    ]
    tests = statistics.comparison_table(results.traces)
    if len(tests):
        caption = (
            "Two-sided tests on hypervolume, with Holm's correction and a level of "
            f"{statistics.SIGNIFICANCE}. A deterministic run is one observation, so the sign test "
            "asks whether the other side's median equals it. A12 is the chance that an H2MA run "
            "beats one of the other's."
        )
        blocks.append(Table(f"{prefix}tests", "Rank tests against H2MA", tests, caption))
    return blocks


def to_target(results: Results, target: float | None = None) -> list[Block]:
    target = targets.suggested_target(results.traces) if target is None else target
    caption = (
        "Counted at the first checkpoint that meets the target. Evaluations per success is all "
        "that was spent, failed runs included, over the number of successes."
    )
    return [
        success_chart(targets.success_curves(results.traces, target), target),
        Table("to-target", "", targets.target_table(results.traces, target), caption),
    ]
