import pytest
from streamlit.testing.v1 import AppTest

from tests.dashboard.test_pages import _one_server, visit  # noqa: F401 (the fixture)


def slider_page():
    import streamlit as st

    from h2ma.dashboard import controls
    from h2ma.dashboard.state import visit

    def choose(step):
        st.session_state["step"] = step

    visit().arrive(visit().route)
    st.slider("Step", 1, 9, **controls.bound("slider", st.session_state.get("step", 1), choose))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("reported", "from_a_timer", "kept"), [(1, True, 2), (1, False, 1), (7, True, 7)]
)
def test_a_timer_that_echoes_a_replaced_value_changes_nothing(reported, from_a_timer, kept):
    app = AppTest.from_function(slider_page, default_timeout=120).run()
    app.session_state["step"] = 2  # as Play does
    app.run().session_state["visit"].refreshing = from_a_timer
    app.slider[0].set_value(reported).run()
    assert (app.session_state["step"], app.slider[0].value) == (kept, kept)


@pytest.mark.slow
def test_back_twice_is_no_edit_though_the_browser_still_reports_the_old_value():
    app = visit("method", "v=2&problem=zdt1&dimension=12&seed=3")
    app.query_params["seed"] = "0"
    assert app.run().number_input(key="seed").value == 0
    app.query_params["dimension"] = "30"
    app.number_input(key="seed").set_value(3).run()
    assert [app.number_input(key=name).value for name in ("dimension", "seed")] == [30, 0]
