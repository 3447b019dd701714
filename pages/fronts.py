"""The Fronts page."""

import streamlit as st

from h2ma._util.wording import counted
from h2ma.content import attainment, exports, fronts, shown_runs, tables, variables
from h2ma.content.blocks import Block, Text
from h2ma.content.shown_runs import ALL, Shown
from h2ma.dashboard import controls, display, gathering, live, memo, shell
from h2ma.dashboard.comparison import one_problem, open_page, pick_problem
from h2ma.dashboard.state import visit
from h2ma.experiments.checkpoints import checkpoints
from h2ma.experiments.results import PICKS, Results
from h2ma.experiments.spec import Experiment

_VARIABLES = "These solutions in decision space, with a CSV of x and f"
_ATTAINMENT = "All runs together: attainment surfaces and their difference"


def render(experiment: Experiment) -> None:
    view = open_page("Fronts", experiment)
    if not (results := view.results):
        return
    finding, problem = view.area("finding"), one_problem(results.problems)
    shown = _with_points(view, results, _controls(results))
    waiting, refusal = bool(shown.to_rerun), list[Block]()
    with_variables = visit().option("variables") and not (view.outdated or waiting)
    with view.area():
        if with_variables:
            with st.spinner("Computing these runs again, for their variables."):
                shown, refusal = memo.section(variables.completed, results, shown, problem)
        with finding:  # it waits too, since a rerun may change the numbers
            sentence = memo.section(fronts.finding, results, shown)
            may_change = not all(spec.lacks_library for spec in shown.to_rerun)
            display.blocks([Text(_need(shown), "finding") if may_change else sentence])
        display.blocks(memo.section(fronts.overview, results, shown, visit().option("apart")))
        pick_problem(results.problems)
        display.blocks(memo.section(fronts.details, results, shown, problem))
        display.blocks([memo.section(fronts.table, results, shown)])
        display.blocks(memo.section(fronts.notes, results, shown))
        if not waiting:
            _download("CSV of the solutions", results, shown, with_variables=False)
        one = results.on(problem)
        fold = controls.bound_option("variables")
        with st.expander(_VARIABLES, fold.pop("value"), **fold):
            if with_variables:
                display.blocks(refusal or memo.section(variables.blocks, one, shown.on(problem)))
                if not refusal:
                    _download("CSV of x and f", one, shown.on(problem), with_variables=True)
        if (visit().option("one"), visit().option("other")) != ("auto", "auto"):
            visit().unfolded.setdefault(_ATTAINMENT, True)
        with (opened := controls.expander(_ATTAINMENT)):
            if opened.open:
                _attainment(view, one, shown)


def _controls(results: Results) -> Shown:
    asked = visit().option("show"), visit().option("at")
    shown, warnings = memo.section(fronts.selection, results, *asked)
    with st.container(key="notices-fronts"):
        display.blocks(warnings)
    counts = checkpoints(results.study.experiment.budget)
    with st.container(horizontal=True, gap="medium", vertical_alignment="center"):
        if not fronts.has_one_outcome(results):
            controls.selectbox(
                "Which run to show",
                [*PICKS, *fronts.seeds(results)],
                format_func=fronts.run_title,
                width=170,
                label_visibility="collapsed",
                **controls.bound_option("show", shown.which),
            )
        if len(counts) > 1:
            st.select_slider(
                "After this many evaluations",
                counts,
                format_func=lambda count: counted(count, "evaluation"),
                width=320,
                label_visibility="collapsed",
                **controls.bound(
                    f"option-at-{counts[-1]}",  # see _attainment
                    shown.evaluations,
                    lambda new: visit().set_options(at="end" if new == counts[-1] else new),
                ),
            )
        if len(results.problems) == 1 and len(results.series) > 1:
            st.toggle("Separate panels", **controls.bound_option("apart"))
    return shown


def _need(shown: Shown) -> str:
    return f"The points of {shown_runs.labels(shown.lacking)} need a rerun."


def _with_points(view: live.View, results: Results, shown: Shown) -> Shown:
    """Most shipped runs keep few of their points, and the rest are computed again."""
    name = "all" if shown.which == ALL else "chosen"
    with st.container(horizontal=True, vertical_alignment="center", key=f"notices-{name}"):
        if view.outdated or not (specs := shown.to_rerun):
            return shown
        supply = gathering.supply(specs, specs, results.study, True, f"run-{name}", whole=True)
        shown = shown.with_reruns(supply.found)
        if supply.missing:
            lead = display.literal(_need(shown)) if shown.which == ALL else ""
            live.status(supply, lead, nothing_drawn=True)
        display.blocks(
            Text(text, "warning") for text in filter(None, (*supply.faults, supply.refusal))
        )
    return shown


def _download(label: str, results: Results, shown: Shown, with_variables: bool) -> None:
    if not shown.runs or (with_variables and not any(run.spec for run in shown.runs)):
        return
    content = "x-and-f" if with_variables else "solutions"
    name = exports.file_stem(results.study, content, results.imported, display.view_words())
    display.download(
        label,
        lambda: tables.to_csv(variables.table(shown, with_variables)),
        f"{name}.csv",
        "text/csv",
        type="secondary",
    )


def _attainment(view: live.View, results: Results, shown: Shown) -> None:
    every = _with_points(view, results, attainment.every_run(results, shown))
    kept = tuple(attainment.final_fronts(every))
    one, other = visit().option("one"), visit().option("other")
    if len(kept) > 1 and results.study.objectives == 2:
        one, other = attainment.pair(results, kept, one, other)
        # The automatic pair changes as runs arrive, and a browser that lags would report the
        # previous pair as the visitor's choice. So each automatic pair has its own widgets.
        with st.container(horizontal=True):
            _choose("Compare", "one", kept, one, attainment.pair(results, kept)[0])
            others = tuple(name for name in kept if name != one)
            _choose("With", "other", others, other, attainment.pair(results, kept, one)[1])
    display.blocks(memo.section(attainment.blocks, results, every, one, other))


def _choose(text: str, option: str, names: tuple[str, ...], shown: str, automatic: str) -> None:
    key = "-".join(["option", option, automatic, *names])
    bound = controls.bound(key, shown, lambda new: visit().set_options(**{option: new}))
    controls.selectbox(text, names, width=240, **bound)


shell.show(render)
