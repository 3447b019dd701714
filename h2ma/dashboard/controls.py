"""Widgets whose value is kept outside Streamlit's widget state."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from h2ma.dashboard.routes import Route
from h2ma.dashboard.state import visit
from h2ma.experiments.spec import Experiment


def bound(key: str, value: Any, on_change: Callable[[Any], None]) -> dict[str, Any]:
    """The arguments that make a widget show `value` and report changes."""
    # Assigning on every rerun would wipe what the visitor is typing while a job refreshes the page.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value

    def report() -> None:
        visit().interact()
        on_change(st.session_state[key])

    return {"key": key, "on_change": report}


def bound_option(name: str, shown: Any = None) -> dict[str, Any]:
    """`bound` for one of the page's URL options."""
    value = visit().option(name) if shown is None else shown
    return bound(f"option-{name}", value, lambda new: visit().set_options(**{name: new}))


def option_choice(label: str, name: str, choices: Mapping[str, str]) -> str:
    st.segmented_control(
        label, list(choices), format_func=choices.__getitem__, required=True, **bound_option(name)
    )
    return visit().option(name)


def button(label: str, action: Callable[[], object] = lambda: None, **options: Any) -> bool:
    def click() -> None:
        visit().interact()
        action()

    return st.button(label, on_click=click, **options)


def page_link(
    route: Route, label: str, icon: str | None = None, experiment: Experiment | None = None
) -> None:
    """A link that carries the settings, by default the visitor's, so that Back restores them."""
    st.page_link(
        route.script, label=label, icon=icon, query_params=visit().query(route, experiment)
    )


def refresh() -> None:
    """Draw the whole page again, also from inside a fragment."""
    visit().interact()
    st.rerun()
