"""The links to the other pages, which stand above every page."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from h2ma.dashboard import controls, relevance
from h2ma.dashboard.routes import NAVIGATION
from h2ma.dashboard.state import visit
from h2ma.sharing import markup


def render() -> DeltaGenerator:
    """Returns a row that has room for a badge."""
    with st.container(horizontal=True, gap=None, key="navigation", vertical_alignment="center"):
        for route in NAVIGATION:
            controls.page_link(route, route.title)
        with (badges := st.container(horizontal=True, width="content", gap="xsmall")):
            if relevance.leaves_the_paper(visit()):
                st.html(markup.badge("Not the paper's settings", "departure"), width="content")
    return badges
