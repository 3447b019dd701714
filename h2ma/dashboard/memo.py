"""Keep recent results, charts and tables, which cost more to build than to send."""

from collections.abc import Callable, Hashable

import streamlit as st

from h2ma._util.caching import Built, Memo
from h2ma.dashboard.sizes import sizes
from h2ma.experiments.results import Results
from h2ma.limits import limits

_PAPERS_VIEWS_BYTES = 50 * limits.MEGABYTE  # these and the companion stay, however small the host


@st.cache_resource(show_spinner=False)
def shared() -> Memo:
    return Memo(_PAPERS_VIEWS_BYTES + limits.memory_cache_bytes(), sizes)


def private() -> Memo:
    """For whatever derives from a visitor's upload, or from a part of the runs."""
    return st.session_state.setdefault("memo", Memo(limits.memory_cache_bytes(), sizes))


def section(build: Callable[..., Built], results: Results, *arguments: Hashable) -> Built:
    """`build(results, *arguments)`, remembered. Passing results must not push out lasting ones."""
    memo = private() if results.imported or results.out_of else shared()
    key = build, results.study, results.imported, results.out_of, results.points_kept, arguments
    return memo.get(key, lambda: build(results, *arguments))
