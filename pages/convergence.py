"""The Convergence page."""

import streamlit as st

from h2ma._util.wording import number
from h2ma.analysis.targets import empty_set_gaps
from h2ma.content import captions, convergence, results_table, rounding
from h2ma.content.blocks import Text
from h2ma.dashboard import controls, display, live, memo, shell
from h2ma.dashboard.comparison import open_page, pick_problem
from h2ma.dashboard.state import visit
from h2ma.experiments.results import Results
from h2ma.experiments.spec import Experiment

_CHOICES = {
    "quality": {
        "hypervolume_gap": "Gap",
        "gap_of_best_100": "Gap at 100 solutions",
        "hypervolume": "Hypervolume",
    },
    "distance": {"p_distance": "P-distance", "igd_plus": "IGD+", "points": "Set size"},
}
_TARGETS = [10.0**power for power in range(3, -6, -1)]
_RUN_BY_RUN = "Run by run: the final values, and the evaluations to reach a target gap"


def render(experiment: Experiment) -> None:
    view = open_page("Convergence", experiment)
    if view.results:
        _content(view, view.results)


def _content(view: live.View, results: Results) -> None:
    unavailable = memo.section(convergence.unavailable, results)
    offered = {
        option: {name: text for name, text in choices.items() if name not in unavailable}
        for option, choices in _CHOICES.items()
    }
    quality, distance = (
        visit().option(option) if visit().option(option) in choices else next(iter(choices))
        for option, choices in offered.items()
    )
    axis = visit().option("axis")
    with view.area("finding"):
        display.blocks([memo.section(convergence.outcome, results, quality)])
    with st.container(horizontal=True, vertical_alignment="center", key="chart-controls"):
        controls.option_choice("First chart", "quality", offered["quality"], quality)
        controls.option_choice("Second chart", "distance", offered["distance"], distance)
        st.toggle("Log evaluation axis", **controls.bound("option-axis", axis == "log", _set_axis))
    charts = memo.section(convergence.curves, results, quality, distance, "", axis)
    with view.area():
        display.blocks([*charts[:1], *memo.section(rounding.notes, results)])
        _table(results)
        display.blocks(charts[1:])
        display.blocks(Text(reason, "aside") for reason in unavailable.values())
        display.blocks(memo.section(convergence.on_the_way, results, quality))
        display.blocks(memo.section(captions.run_notes, results))
        if visit().option("target") != "auto":
            visit().unfolded.setdefault(_RUN_BY_RUN, True)
        with (fold := controls.expander(_RUN_BY_RUN)):
            if fold.open:
                one = results.on(pick_problem(results.problems))
                display.blocks([memo.section(convergence.final_values, one, quality, distance)])
                _to_target(one, axis)
                display.blocks(memo.section(convergence.spending, one))


def _table(results: Results) -> None:
    asked = {name: visit().option(name) for name in ("against", "indicator", "at")}
    against, indicator, at, warnings = convergence.table_options(results, asked)
    labels, counts = list(results.series), results_table.counts_offered(results)
    with st.container(horizontal=True, key="table-controls"):
        controls.selectbox(
            "Indicator in the table",
            list(results_table.INDICATORS),
            format_func=results_table.INDICATORS.get,
            width=180,
            label_visibility="collapsed",
            **controls.bound_option("indicator"),
        )
        # Each list of choices has its own widget, so that a lagging browser reports no old one.
        controls.selectbox(
            "After this many evaluations",
            [results_table.END, *reversed(counts)],
            format_func=_when,
            width=240,
            label_visibility="collapsed",
            **controls.bound(f"option-at-{counts}", at, lambda new: visit().set_options(at=new)),
        )
        controls.selectbox(
            "Test against",
            labels,
            format_func="Against {}".format,
            width=280,
            label_visibility="collapsed",
            **controls.bound(
                f"option-against-{labels}", against, lambda new: visit().set_options(against=new)
            ),
        )
    with st.container(key="notices-table"):
        display.blocks(warnings)
    display.blocks(memo.section(results_table.tables, results, against, indicator, at))


def _when(count: int | str) -> str:
    return "At the end" if count == results_table.END else f"After {count:,} evaluations"


def _set_axis(logarithmic: bool) -> None:
    visit().set_options(axis="log" if logarithmic else "linear")


def _to_target(results: Results, axis: str) -> None:
    target, empty = visit().option("target"), empty_set_gaps(results.traces).min()
    controls.selectbox(
        "Target gap",
        list(dict.fromkeys(["auto", *(gap for gap in _TARGETS if gap < empty), target])),
        format_func=lambda gap: (
            "Where the algorithms differ most" if gap == "auto" else number(gap)
        ),
        width=300,
        **controls.bound_option("target"),
    )
    display.blocks(memo.section(convergence.to_target, results, target, axis))


shell.show(render)
