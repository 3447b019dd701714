"""What surrounds every page: navigation, the sidebar, and errors as messages."""

import logging
import os
from collections.abc import Callable
from contextvars import ContextVar
from itertools import groupby

import streamlit as st

from h2ma.dashboard import controls, display, jobs, progress, sidebar
from h2ma.dashboard.routes import HOME, ROUTES
from h2ma.dashboard.state import visit
from h2ma.errors import H2MAError, InputError
from h2ma.experiments.spec import Experiment

_STYLE = """<style>
.stMainBlockContainer { padding: 3.9rem min(3rem, 4vw) 4rem; max-width: 1400px; }
[data-testid="stSidebarHeader"] { height: 2.4rem; margin-bottom: 0; }
/* Streamlit's first-run offer of developer tools; its own switch would hide the URL too. */
[data-testid="stSkillsNudge"] { display: none; }
.st-key-navigation { border-bottom: 1px solid #8a8f9844; padding-bottom: 0.6rem; row-gap: 0.4rem; }
.st-key-navigation [data-testid="stCaptionContainer"] { padding-left: 0.5rem; }
.st-key-navigation [data-testid="stCaptionContainer"] p { font-size: .75rem; margin-bottom: 1.6em; }
</style>"""
_experiment: ContextVar[Experiment | None] = ContextVar("experiment", default=None)


def main() -> None:
    st.set_page_config(page_icon=":material/scatter_plot:", layout="wide")
    pages = [
        st.Page(route.script, title=f"{route.title} · H2MA", url_path=name, default=name == HOME)
        for name, route in ROUTES.items()
    ]
    page = st.navigation(pages, position="hidden")
    st.html(_STYLE)
    try:
        visit().arrive(ROUTES[page.url_path or HOME])
        _frame(page.run)
    except H2MAError as error:
        st.error(display.literal(str(error)))
    except Exception as error:
        if os.environ.get("H2MA_DEBUG"):
            raise
        logging.getLogger("h2ma").error("The %s page failed with %r", page.title, error)
        st.error(
            f"This page failed with a {type(error).__name__}, which is a fault in h2ma. "
            "Your settings and finished runs are kept."
        )


def show(render: Callable[[Experiment], None]) -> None:
    """A page script's one line."""
    if experiment := _experiment.get():
        render(experiment)
    else:
        # When a deep link is a server's first request, Streamlit runs the page without app.py.
        main()


def _frame(run_page: Callable[[], None]) -> None:
    current = visit()
    experiment, refusal = None, ""
    try:
        experiment = current.experiment()
    except InputError as error:
        refusal = str(error)
    if experiment and not current.link_errors:
        current.write_url()
    with st.sidebar:
        other_jobs = st.container()
        sidebar.render(experiment)
    _navigation()
    if current.link_errors:
        for message in current.link_errors:
            st.error(display.literal(f"This link has a mistake: {message}"))
        controls.button("Continue with the settings in the sidebar", current.edit)
    elif experiment is None:
        st.error(display.literal(refusal))
        st.caption("Correct it in the sidebar.")
    else:
        token = _experiment.set(experiment)
        jobs.watched().on_page.clear()
        try:
            run_page()
        finally:
            _experiment.reset(token)
        with other_jobs:
            progress.elsewhere()
        jobs.board().warm_up()


def _navigation() -> None:
    with st.container(horizontal=True, gap="medium", key="navigation"):
        for group, routes in groupby(ROUTES.values(), key=lambda route: route.group):
            with st.container(width="content", gap=None):
                st.caption(group)
                with st.container(horizontal=True, width="content", gap=None):
                    for route in routes:
                        controls.page_link(route, route.title)
