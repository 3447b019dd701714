"""Widgets whose value is kept outside Streamlit's widget state.

Streamlit's `persist_state` would only remember what a widget last showed. These values also change
with the URL, with Back and with other controls, and an expander does not take that argument.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from html import escape
from typing import Any

import streamlit as st

from h2ma.content.verdicts import Destination
from h2ma.dashboard.routes import Route
from h2ma.dashboard.state import Widget, visit
from h2ma.sharing import links


def queued(action: Callable[[], object]) -> Callable[[], None]:
    """A widget's callback that cannot be lost.

    Streamlit calls a callback once, and a newer event cuts it off wherever it touches the session.
    This one only leaves a note, which stays until a run of the page has carried it out.
    """
    return partial(visit().pending.append, action)


def bound(key: str, value: Any, on_change: Callable[[Any], None]) -> dict[str, Any]:
    """The arguments that make a widget show `value` and report changes.

    `value` is the widget's default too. A browser that is slow to load a widget misses the one
    message that sets it, falls back on the default, and reports that as the visitor's choice.
    """
    widget = visit().widgets.setdefault(key, Widget(value, on_change))
    # Assigning on every rerun would wipe what the visitor is typing while a job refreshes the page.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    widget.show(value, on_change)
    # `Visit.arrive` looks for changes itself. Any callback makes an expander report its own.
    return {"key": key, "value": value, "on_change": lambda: None}


def bound_option(name: str, shown: Any = None) -> dict[str, Any]:
    """`bound` for one of the page's URL options."""
    value = visit().option(name) if shown is None else shown
    return bound(f"option-{name}", value, lambda new: visit().set_options(**{name: new}))


def selectbox(label: str, options: Sequence[Any], value: Any, **arguments: Any) -> None:
    st.selectbox(label, options, list(options).index(value), **arguments)


def radio(label: str, options: Sequence[Any], value: Any, **arguments: Any) -> None:
    st.radio(label, options, list(options).index(value), **arguments)


def multiselect(label: str, options: Sequence[Any], value: Any, **arguments: Any) -> None:
    st.multiselect(label, options, value, **arguments)


def expander(title: str) -> Any:
    """Its `open` is known here, and lasts through a change of page."""
    unfolded = visit().unfolded
    arguments = bound(title, unfolded.get(title, False), partial(unfolded.__setitem__, title))
    return st.expander(title, arguments.pop("value"), **arguments)


def option_choice(
    label: str, name: str, choices: Mapping[str, str], shown: str | None = None
) -> str:
    arguments = bound_option(name, shown)
    st.segmented_control(
        label,
        list(choices),
        format_func=choices.__getitem__,
        required=True,
        label_visibility="collapsed",
        default=arguments.pop("value"),
        **arguments,
    )
    return shown or visit().option(name)


def button(label: str, action: Callable[[], object] = lambda: None, **options: Any) -> bool:
    return st.button(label, on_click=queued(action), **options)


def page_link(
    route: Route, label: str, icon: str | None = None, view: Destination | None = None
) -> None:
    """A link that carries the settings, by default the visitor's, so that Back restores them."""
    query = links.query(view.experiment, view.options) if view else visit().query(route)
    st.page_link(route.script, label=label, icon=icon, query_params=query)


def link_attributes(destination: Destination) -> str:
    """For a link in HTML. It opens a new tab, since a plain link would start a new visit here."""
    return f'href="{escape(links.path_to(destination))}" target="_blank"'


def refresh() -> None:
    """Draw the whole page again, from inside a fragment that runs on a timer."""
    visit().interact()
    visit().refreshing = True
    st.rerun()
