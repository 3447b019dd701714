"""The page that opens a bundle."""

import streamlit as st

from h2ma.dashboard import controls, display, opened_bundle, share, shell
from h2ma.experiments.spec import Experiment
from h2ma.limits import limits

_REFUSALS, _FILE = "bundle-refusals", "bundle-file"


def render(experiment: Experiment) -> None:
    caption = "A bundle holds the settings and results behind a view; Share offers one."
    with display.title("Open a bundle", caption):
        share.control()
    st.file_uploader(
        "Bundle file. It stays private to you, and its results never enter this server's cache.",
        key=_FILE,
        on_change=controls.queued(_open),
        max_upload_size=limits.UPLOAD.value,
    )
    for refusal in st.session_state.get(_REFUSALS, []):
        st.error(display.literal(refusal))
    if opened_bundle.is_open():
        opened_bundle.show()


def _open() -> None:
    file = st.session_state.get(_FILE)
    refusals = opened_bundle.take(file.file_id, file.name, file.getvalue()) if file else []
    st.session_state[_REFUSALS] = refusals


shell.show(render)
