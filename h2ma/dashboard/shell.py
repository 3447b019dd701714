"""What surrounds every page: navigation, the sidebar, and errors as messages."""

import logging
import os
from collections.abc import Callable
from contextvars import ContextVar
from html import escape
from pathlib import Path

import streamlit as st

from h2ma._util.errors import H2MAError, InputError
from h2ma._util.wording import counted
from h2ma.dashboard import controls, display, jobs, navigation, progress, relevance, sidebar
from h2ma.dashboard.routes import HOME, ROUTES
from h2ma.dashboard.state import visit
from h2ma.experiments.spec import Experiment
from h2ma.sharing import markup
from h2ma.sharing.links import query_string

_HERE = Path(__file__).parent
_STYLE = (_HERE / "page.css").read_text() + markup.STYLE
_SCRIPT = (_HERE / "page.js").read_text()
_ASSETS = f'<span class="invisible"></span><style>{_STYLE}</style><script>{_SCRIPT}</script>'
# Drawn here, since the browser would fetch one of Streamlit's named icons from Google.
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">'
    '<path fill="#D55E00" d="M1 1h14v14h-4v-4H5V6H1z"/></svg>'
)
_experiment: ContextVar[Experiment | None] = ContextVar("experiment", default=None)


def main() -> None:
    st.set_page_config(page_icon=_ICON, layout="wide")
    pages = [
        st.Page(route.script, title=f"{route.title} · H2MA", url_path=name, default=name == HOME)
        for name, route in ROUTES.items()
    ]
    page = st.navigation(pages, position="hidden")
    # First in the sidebar, so that the browser has the style sheet before it has any control.
    st.sidebar.html(_ASSETS, unsafe_allow_javascript=True)
    try:
        with visit().turn:
            visit().arrive(ROUTES[page.url_path or HOME])
            _frame(page.run)
        jobs.board().warm_up_soon()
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
    with st.sidebar:
        sidebar.render(experiment)  # it may open another page, so the address is written after it
        other_jobs = st.container(key="other-jobs")
    if experiment and not current.link_errors:
        current.write_url()
    query = escape(query_string(current.query(current.route)))
    st.html(f'<span class="invisible" data-view="{query}"></span>')  # for page.js
    links = navigation.render()
    jobs.watched().on_page.clear()
    display.top_level()
    with st.container(key="notices-settings"):  # one slot either way, so that the page stays put
        for message in current.link_errors:
            st.error(display.literal(f"This link has a mistake: {message}"))
        if current.link_errors:
            controls.button("Continue with the settings in the sidebar", current.edit)
        elif refusal:
            st.error(display.literal(refusal))
            st.caption("Correct it in the sidebar.")
    if not (refusal or current.link_errors) or not relevance.needs_settings(current):
        token = _experiment.set(current.last_valid)
        try:
            run_page()
        except H2MAError as error:  # the jobs below must still show
            st.error(display.literal(str(error)))
        finally:
            _experiment.reset(token)
        display.scope()
    current.run_requested = ""
    current.links_drawn()
    with other_jobs:
        if count := progress.elsewhere():
            # On a phone the sidebar is closed.
            links.badge(f"{counted(count, 'job')} in the sidebar", icon=":material/hourglass:")
