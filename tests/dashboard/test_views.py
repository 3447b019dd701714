"""The controls and folds of Convergence, Fronts and What if."""

import pytest

from tests.dashboard.test_pages import (  # noqa: F401 (the fixture)
    TINY,
    _one_server,
    charts,
    finished,
    press,
    said,
    settled,
    visit,
)

pytestmark = pytest.mark.slow


def opened(app, title):
    (fold,) = (fold for fold in app.expander if title in fold.label)
    app.session_state["visit"].unfolded[fold.label] = True
    return settled(app.run())


def test_the_logarithmic_axis_is_in_the_link():
    app = finished(visit("convergence", TINY))
    assert "Evaluations, log scale" not in charts(app)[0].proto.spec
    app.toggle(key="option-axis").set_value(True).run()
    assert "Evaluations, log scale" in charts(app)[0].proto.spec
    assert "axis=log" in app.code[0].value


@pytest.mark.parametrize(("page", "query"), [("convergence", "target=1"), ("fronts", "one=spea2")])
def test_a_fold_is_drawn_only_when_opened_or_linked_to(page, query):
    closed, linked = (len(charts(finished(visit(page, f"{TINY}&{q}")))) for q in ("", query))
    assert linked > closed


@pytest.mark.parametrize(
    ("query", "added"),
    [("landscape=rotated&noise=0.01", 2), ("problem=dtlz2", 2), ("problem=zdt5", 1)],
)
def test_decision_space(query, added):
    app = finished(visit("fronts", f"{TINY}&{query}"))
    before = len(charts(app))
    assert (
        len(charts(finished(visit("fronts", f"{TINY}&{query}&variables=true")))) == before + added
    )


def test_another_automatic_pair_has_its_own_widget_and_stays_out_of_the_link():
    app = opened(finished(visit("fronts", TINY)), "attainment")
    (before,) = (box.key for box in app.selectbox if box.label == "With")
    finished(app.multiselect(key="algorithms").set_value(["h2ma", "sms1"]).run())
    assert before not in [box.key for box in app.selectbox]
    assert "other" not in app.query_params
