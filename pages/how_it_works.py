"""The How-it-works page: one real run, a step at a time."""

import time
from functools import partial

import streamlit as st

from h2ma.algorithms.registry import SUBJECT
from h2ma.analysis import walkthrough
from h2ma.content import walkthrough as content
from h2ma.content.blocks import Text
from h2ma.dashboard import controls, display, live, memo, shell
from h2ma.dashboard.comparison import one_problem, pick_problem
from h2ma.dashboard.state import visit
from h2ma.experiments.record import Record
from h2ma.experiments.results import Results
from h2ma.experiments.spec import Experiment
from h2ma.experiments.study import comparison
from h2ma.sharing import links

_SECONDS_A_STEP = 1.5
# Streamlit can only add to the browser's history, which Play would flood.
_REPLACE_ADDRESS = """<span class="invisible"></span><script>
if (location.pathname.endsWith("/how_it_works")) history.replaceState(history.state, "", "?{}");
</script>"""


def render(experiment: Experiment) -> None:
    one_run = comparison(
        experiment.on(one_problem(experiment.problems)).changed(algorithms=SUBJECT, pin=(), runs=1)
    )
    view = live.open_page("How H2MA works", one_run, complete=True)
    if not (results := view.results) or results.study.objectives != 2:
        pick_problem(experiment.problems)
        display.blocks([content.TWO_OBJECTIVES_ONLY] if results else [])
    else:
        _step_through(view, results, experiment)
    with view.area("ideas"):
        st.markdown(content.INTRODUCTION)
        ideas = enumerate(content.IDEAS.items(), 1)
        for column, (i, (name, idea)) in zip(st.columns(4, border=True), ideas, strict=True):
            column.markdown(f"**{i}. {name}.** {idea}")
        display.blocks([memo.section(content.spending, results)] if results else [])


def _go_to(step: int | str, playing: bool = False) -> None:
    visit().playing = playing
    visit().set_options(step=step)


def _step_through(view: live.View, results: Results, experiment: Experiment) -> None:
    (record,) = results.records.values()
    last = walkthrough.step_count(record)
    number, notes = memo.section(content.selection, results, visit().option("step"))
    playing = visit().playing = visit().playing and number < last
    narration, chart = memo.section(content.step, results, number, visit().option("zoom"))
    with view.area("finding"):
        display.blocks([Text(narration, "finding")])
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        controls.button("Previous", partial(_go_to, number - 1), disabled=number == 1)
        controls.button(
            "Next", partial(_go_to, number + 1), disabled=number == last, type="primary"
        )
        controls.button(
            "Pause" if playing else "Play",
            partial(_go_to, number, not playing),
            key="play",
            disabled=number == last,
            icon=":material/pause:" if playing else ":material/play_arrow:",
        )
        st.toggle("Zoom", **controls.bound_option("zoom"))
        pick_problem(experiment.problems)
    with view.area():
        display.blocks([chart, *notes])
    with st.container(horizontal=True, vertical_alignment="center"):
        if last > 1:
            st.slider("Step", 1, last, width=320, **controls.bound("option-step", number, _go_to))
        _jumps(record, experiment)
    if playing:
        query = links.query_string(visit().query(visit().route))  # percent-encoded
        st.html(_REPLACE_ADDRESS.format(query), unsafe_allow_javascript=True)
        _autoplay(number, time.monotonic())


def _jumps(record: Record, experiment: Experiment) -> None:
    def switch_to(problem: str) -> None:
        if problem in experiment.problems:
            visit().set_options(on=problem)
        else:
            visit().edit(problem=problem)
        _go_to("auto")

    if discarded := walkthrough.first_discarded_step(record):
        controls.button("First discarded region", partial(_go_to, discarded))
    if switch := walkthrough.first_stochastic_step(record):
        controls.button("First stochastic step", partial(_go_to, switch))
    elif one_problem(experiment.problems) != "zdt6":
        controls.button("See it turn stochastic on ZDT6", partial(switch_to, "zdt6"))


@st.fragment(run_every=_SECONDS_A_STEP)
def _autoplay(number: int, shown_at: float) -> None:
    if visit().playing and time.monotonic() - shown_at > _SECONDS_A_STEP / 2:
        _go_to(number + 1, playing=True)
        controls.refresh()


shell.show(render)
