"""What a sweep shows, for each setting that can be swept."""

import pytest

from h2ma.content import sweep
from h2ma.content.blocks import Text
from h2ma.experiments.sweep import SWEEPABLE, sweep_study
from tests.support import SMALL, computed

TINY = SMALL.changed(budget=300, runs=2, algorithms="h2ma,spea2")


@pytest.mark.parametrize("name", SWEEPABLE)
@pytest.mark.slow
def test_every_parameter_can_be_swept(name):
    study = sweep_study(TINY, name, "100;200" if name == "budget" else None)
    finding, chart, *notes = sweep.headline(computed(study))
    assert finding.tone == "finding"
    assert {"H2MA", "SPEA2"} <= {trace.get("name") for trace in chart.drawing.figure.data}
    warnings = " ".join(n.text for n in notes if isinstance(n, Text) and n.tone == "warning")
    assert ("different reference points" in warnings) == (name == "reference")


def test_a_users_own_values_are_never_rounded():
    study = sweep_study(TINY.changed(problem="zdt4", algorithms="h2ma"), "start", "0.5;0.5001")
    finding, *_, table = sweep.headline(computed(study))
    assert table.rows["Start point"].tolist() == ["0.5", "0.5001"]
    best, worst = table.rows.sort_values("Median gap")["Start point"]
    assert finding.text.endswith(f"is {best}, and worst when it is {worst}.")


def test_a_pin_is_no_rival_at_the_value_where_it_is_the_same_run():
    form = TINY.changed(budget=600, algorithms="h2ma", pin="h2ma:gradient=analytic;spea2")
    finding, *_, table = sweep.headline(computed(sweep_study(form, "gradient")))
    assert "ends first when the gradient mode is analytic" in finding.text
    assert "SPEA2" in table.rows["Against the best of the others"].iloc[-1]
