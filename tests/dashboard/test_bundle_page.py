import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from tests.dashboard.support import tables
from tests.support import FIXTURES, ROOT


@pytest.fixture(autouse=True)
def _own_server():
    yield
    st.cache_resource.clear()


@pytest.mark.slow
def test_a_refused_bundle_closes_the_one_before_it():
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    app.switch_page("pages/bundle.py").run()
    content = (FIXTURES / "bundles-v2" / "imported.zip").read_bytes()
    app.file_uploader[0].set_value(("good.zip", content, "application/zip")).run()
    assert [button for button in app.button if button.label.startswith("Verify")]

    app.file_uploader[0].set_value(("bad.zip", content[:-50], "application/zip")).run()
    assert "not an h2ma bundle" in app.error[0].value
    assert not [button for button in app.button if button.label.startswith("Verify")]
    assert not [caption for caption in app.caption if "good" in caption.value]


@pytest.mark.slow
def test_your_results_opens_a_bundle_and_can_score_its_runs():
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    app.query_params["dimension"] = "4"
    app.switch_page("pages/your_results.py").run()
    content = (FIXTURES / "bundles-v2" / "imported.zip").read_bytes()
    app.file_uploader[0].set_value([("good.zip", content, "application/zip")]).run()
    assert [button for button in app.button if button.label.startswith("Verify")]
    (scope,) = (caption.value for caption in app.caption if " · n = " in caption.value)
    assert scope.startswith("good.zip · ZDT1 · n = 4")  # the bundle's, and not the sidebar's
    opened = tables(app)[0]

    next(button for button in app.button if button.label.startswith("Add its")).click().run()
    assert tables(app)[0]["H2MA (imported)"][0] == opened["H2MA"][0]
