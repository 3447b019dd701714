"""The Method page, which shows docs/method.md and the glossary."""

import streamlit as st

from h2ma.content import paper
from h2ma.dashboard import display, share, shell
from h2ma.experiments.spec import Experiment
from h2ma.sharing import markup


def render(experiment: Experiment) -> None:
    title, _, text = paper.method_text().partition("\n")
    with display.title(title.removeprefix("# "), ""):
        share.control()
    st.container(key="method").markdown(text)
    st.header("Glossary")
    st.html(markup.glossary())


shell.show(render)
