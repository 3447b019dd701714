"""What a new server does before and during its first visits."""

import subprocess
import sys

import pytest
import streamlit as st

from h2ma._util.errors import H2MAError
from h2ma.content import verdicts
from h2ma.dashboard import home, jobs
from h2ma.storage import shipped
from tests.dashboard.test_pages import visit
from tests.support import ROOT

pytestmark = pytest.mark.slow
OPEN_EVERY_PAGE = """
import sys
from streamlit.testing.v1 import AppTest
from h2ma.dashboard.routes import ROUTES

for route in ROUTES.values():
    app = AppTest.from_file("app.py", default_timeout=300).switch_page(route.script).run()
    assert app.title and not (app.exception or app.error), route
print(*sys.modules)
"""


@pytest.fixture
def _new_server():
    st.cache_resource.clear()
    yield
    st.cache_resource.clear()


@pytest.mark.usefixtures("_new_server")
def test_the_first_visitor_gets_the_verdicts_that_were_built_ahead(monkeypatch):
    judged, judge = [], verdicts.home
    monkeypatch.setattr(verdicts, "home", lambda *given: judged.append(1) or judge(*given))
    home.build_ahead()
    assert len(judged) == 1
    assert visit("verdicts").get("plotly_chart")
    assert len(judged) == 1


@pytest.mark.usefixtures("_new_server")
def test_damaged_shipped_runs_do_not_stop_the_start(monkeypatch):
    def fail():
        raise H2MAError("The shipped runs are damaged.")

    monkeypatch.setattr(shipped, "read", fail)
    home.build_ahead()
    assert "The shipped runs are damaged." in jobs.board().store.warnings[0]


def test_the_shipped_views_load_none_of_the_largest_libraries():
    loaded = subprocess.check_output([sys.executable, "-c", OPEN_EVERY_PAGE], cwd=ROOT, text=True)
    assert "h2ma.content.verdicts" in loaded.split()
    assert not {"numba", "scipy.stats", "matplotlib"} & set(loaded.split())
