"""The Gradients page."""

import streamlit as st

from h2ma.content import captions, gradients
from h2ma.dashboard import display, live, memo, share, shell
from h2ma.experiments.spec import Experiment
from h2ma.paper.studies import preset
from h2ma.testbed.registry import PROBLEMS

_OWN_REFERENCES = "Each problem has its own reference point here, so yours is not used."


def render(experiment: Experiment) -> None:
    binary = [name for name in experiment.problems if PROBLEMS[name].discrete]
    if len(binary) < len(experiment.problems):
        study = preset("gradients", experiment)
        is_unused = experiment.reference and not any(cell.spec.reference for cell in study.cells)
        view = live.open_page("Gradients", study, notices=[_OWN_REFERENCES] if is_unused else [])
        if view.results:
            view.draw(*memo.section(gradients.comparison, view.results))
    else:
        with display.title("Gradients", captions.problems_text(binary)):
            share.control()
    for label in (PROBLEMS[name].label for name in binary):
        st.info(f"{label} is binary, so H2MA uses hill climbing there, and no gradient.")


shell.show(render)
