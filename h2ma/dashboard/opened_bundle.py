"""The bundle that a visitor has opened, on whichever page took it."""

from collections.abc import Callable

import streamlit as st

from h2ma._util.errors import InputError
from h2ma.content import captions, whole
from h2ma.dashboard import controls, display, memo, share
from h2ma.dashboard.relevance import OPENED_BUNDLE
from h2ma.importing.formats.bundle import is_one
from h2ma.importing.unpacking import naming, zip_directory
from h2ma.sharing import bundle, recipes

_FILE = "bundle-content"


def is_bundle(content: bytes) -> bool:
    try:
        with naming(""):
            return is_one(zip_directory(content))
    except InputError:
        return False


def is_open() -> bool:
    return OPENED_BUNDLE in st.session_state


def take(identity: str, name: str, content: bytes) -> list[str]:
    """Returns the reason, if it cannot be opened."""
    close()  # or the verdict on the last one would pass for this file's
    try:
        st.session_state[OPENED_BUNDLE] = identity, name, bundle.read(content)
    except InputError as error:
        return [f"{name}: {error}"]
    st.session_state[_FILE] = name, content
    return []


def file() -> tuple[str, bytes]:
    return st.session_state[_FILE]


def close() -> None:
    for key in (OPENED_BUNDLE, _FILE):
        st.session_state.pop(key, None)


def show(score: Callable[[], None] | None = None) -> None:
    """Its settings, verification, results and downloads. `score` makes an upload of it."""
    identity, name, results = st.session_state[OPENED_BUNDLE]
    study = results.study
    title = whole.title(study)
    if study.kind == "comparison":  # its sentence names no problem, and the sidebar has another
        title = f"A bundle on {captions.problems_title(study.problems)}"
    st.header(title, anchor=False)
    display.set_scope(display.literal(f"{name} · {captions.study_scope(study)}"))
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover("Files and command", icon=":material/download:"):
            share.downloads(results)
            st.code(recipes.command(study), language="bash", wrap_lines=True)
        if score:
            controls.button("Add its runs to your results", score, icon=":material/add:")
        controls.button("Close this bundle", close, type="tertiary")
    share.check(results, identity)
    display.blocks(memo.private().get(identity, lambda: whole.everything(results)))
