"""The Gradients page."""

import streamlit as st

from h2ma.content import captions, gradients
from h2ma.dashboard import display, live, memo, share, shell
from h2ma.experiments.spec import Experiment
from h2ma.paper.studies import preset
from h2ma.testbed.registry import PROBLEMS


def render(experiment: Experiment) -> None:
    binary = [name for name in experiment.problems if PROBLEMS[name].discrete]
    if len(binary) < len(experiment.problems):
        view = live.open_page("Gradients", preset("gradients", experiment))
        if view.results:
            view.draw(*memo.section(gradients.comparison, view.results))
    else:
        with display.title("Gradients", captions.problems_text(binary)):
            share.control()
    for label in (PROBLEMS[name].label for name in binary):
        st.info(f"{label} is binary, so H2MA uses hill climbing there, and no gradient.")


shell.show(render)
