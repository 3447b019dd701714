"""The Fairness page."""

import streamlit as st

from h2ma.content import fairness, landscape_map, stored_runs
from h2ma.content.blocks import Heading, Text
from h2ma.dashboard import display, live, memo, relevance, shell
from h2ma.dashboard import landscape_map as map_display
from h2ma.dashboard.state import visit
from h2ma.experiments.spec import Experiment
from h2ma.paper.conditions import MAP_RUNS
from h2ma.paper.studies import preset

_MAP_SCOPE = f"The map always has the paper's settings and {MAP_RUNS} runs."


def render(experiment: Experiment) -> None:
    view = live.open_page(
        "Is the comparison fair?", preset("fairness", experiment), counts_runs=False
    )
    # The map ignores the sidebar, so a visitor who changed a setting sees the checks first.
    if relevance.leaves_the_paper(visit()):
        _checks(view)
        display.blocks([Heading(landscape_map.TITLE)])
        _map()
    else:
        _map()
        display.blocks([Heading(fairness.TITLE)])
        _checks(view)


def _map() -> None:
    with st.container(key="map", gap="xsmall"):
        map_display.draw(memo.shared().get("map", stored_runs.landscapes))
        display.blocks([Text(f"{landscape_map.PURPOSE} {_MAP_SCOPE}", "aside")])


def _checks(view: live.View) -> None:
    if view.results:
        finding, chart, *rest = memo.section(fairness.questions, view.results)
        view.draw(finding, chart, Text(fairness.PURPOSE, "aside"), *rest)


shell.show(render)
