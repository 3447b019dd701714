import base64
import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest

from h2ma.analysis import walkthrough
from h2ma.analysis.percentiles import percentile_table
from h2ma.experiments.compute import compute
from h2ma.figures import style
from h2ma.figures.convergence import percentile_chart
from h2ma.figures.fronts import MOST_DRAWN, ShownFront, fronts_chart
from h2ma.figures.log_scale import LogScale
from h2ma.figures.printing import export
from h2ma.figures.walkthrough import gained_outline, spending_chart, step_chart
from h2ma.problems.registry import known_problem
from tests.support import SMALL, in_plotly, made_up_traces


def to_svg(figure):
    return export(figure, "svg")[0]


def chart_of(**gaps):
    table = percentile_table(made_up_traces(**gaps), "p_distance")
    return percentile_chart(table, "p_distance", "(2, 11)")


def test_exact_zeros_get_a_marked_row():
    chart = chart_of(h2ma=[[0.5, 0]], spea2=[[1, 0.02]])
    axis = in_plotly(chart.figure).layout.yaxis
    line = next(trace for trace in in_plotly(chart.figure).data if trace.name == "H2MA")
    assert dict(zip(axis.tickvals, axis.ticktext, strict=True))[line.y[1]] == "0"
    assert 10 ** axis.range[0] < line.y[1] < 0.02
    assert "Exact zeros" in chart.notes[0]
    assert not chart_of(h2ma=[[0.5, 0.1]]).notes


def test_an_algorithm_is_one_legend_entry_and_keeps_its_colour():
    both = in_plotly(chart_of(h2ma=[[1, 1]], sms1=[[2, 2]]).figure)
    alone = in_plotly(chart_of(sms1=[[2, 2]]).figure)
    assert sorted(trace.legendgroup for trace in both.data) == ["H2MA"] * 3 + ["SMS1"] * 3
    assert [trace.name for trace in both.data if trace.showlegend is not False] == ["H2MA", "SMS1"]
    assert both.data[-1].line.color == alone.data[-1].line.color != both.data[-2].line.color


def test_large_fronts_are_thinned_with_their_ends_and_a_note():
    f = np.linspace([0, 1], [1, 0], 5000)
    chart = fronts_chart({"h2ma": ShownFront("seed 0", f, f[:, 0])}, [f[:9]])
    drawn = in_plotly(chart.figure).data[1].x
    assert (len(drawn), drawn[0], drawn[-1]) == (MOST_DRAWN, 0, 1)
    assert "5,000" in chart.notes[0]


def decoded(value):
    if isinstance(value, dict) and "bdata" in value:
        numbers = np.frombuffer(base64.b64decode(value["bdata"]), value["dtype"])
        return numbers.astype(float).tobytes(), value.get("shape")
    if isinstance(value, dict):
        return {name: decoded(part) for name, part in value.items()}
    return [decoded(part) for part in value] if isinstance(value, list) else value


@pytest.mark.parametrize(
    "trace",
    [
        {"x": np.arange(3), "y": np.array([0.1, np.nan, np.inf]), "name": "</script>"},
        {"x": [np.nan, np.float64(2)], "y": np.array([]), "text": np.array(["a", "b"])},
        {"x": np.arange(6.0)[::2], "customdata": np.arange(6.0).reshape(2, 3).T},
        {"type": "heatmap", "z": np.array([[-100, 0, 3], [7, 8, 100]], np.int8)},
    ],
)
def test_a_figure_is_encoded_as_plotly_would(trace):
    figure = style.figure([trace], xaxis={"range": np.array([0, 2.5]), "tick0": np.float64(3)})
    ours, theirs = figure.to_json(), in_plotly(figure).to_json()
    assert decoded(json.loads(ours)) == decoded(json.loads(theirs))
    assert "<" not in ours


def test_the_tests_put_every_figure_through_plotly():
    with pytest.raises(ValueError, match="colour"):
        style.figure([{"line": {"colour": "red"}}])


def test_svg_is_vector_and_keeps_labels_as_text():
    svg = to_svg(chart_of(**{"$\\oops$ <b> (imported)": [[1, 0]]}).figure)
    assert ElementTree.fromstring(svg).tag.endswith("svg")
    assert b"<image" not in svg
    assert b"<b>" not in svg
    assert b"P-distance" in svg


@pytest.mark.parametrize("problem", ["zdt3", "zdt6", "zdt5"])
@pytest.mark.slow
def test_the_step_through_shows_what_the_run_did(problem):
    spec = SMALL.changed(problem=problem, budget=2500).run_spec("h2ma", 0)
    record, reference = compute(spec), spec.reference_point()
    moments = [walkthrough.moment(record, n + 1) for n in range(walkthrough.step_count(record))]
    for step in moments:
        if step.region is not None:
            areas = np.prod(step.open_regions[:, 2:4] - step.open_regions[:, :2], axis=1)
            assert np.prod(step.region[2:4] - step.region[:2]) >= areas.max(initial=0)
        if step.gain:
            x, y = gained_outline(step.end, step.solutions, reference).T
            assert abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2 == pytest.approx(step.gain, abs=1e-11)
    switches = [step for step in moments if step.is_switch]
    assert len(switches) == (problem == "zdt6")
    assert len(moments[-1].discarded_regions) == sum(m.outcome == "discarded" for m in moments[:-1])
    spending = walkthrough.spending_by_phase(record)
    assert sum(spending.values()) == 2500
    front = known_problem(problem, 4).front
    for chart in (spending_chart(spending, "h2ma"), step_chart(moments[4], front, reference, True)):
        assert b"</svg>" in to_svg(chart.figure)


def test_a_pdf_is_one_column_wide_with_real_text():
    (pdf,) = export(chart_of(h2ma=[[1, 0.1]]).figure, "pdf")
    assert re.search(rb"/MediaBox \[ 0 0 252 ", pdf)
    assert (b"/CIDFontType2" in pdf, b"/Type3" in pdf, b"/Image " in pdf) == (True, False, False)


def test_problems_do_not_take_the_algorithms_colours():
    assert not set(style.OTHER_COLOURS) & set(style.COLOURS)


def test_a_covered_curve_is_wider_and_named_on_screen_and_in_print():
    chart = chart_of(h2ma=[[1, 0.001]], sms1=[[2, 0.1]], sms2=[[2, 0.101]])
    widths = {trace.name: trace.line.width for trace in in_plotly(chart.figure).data if trace.name}
    assert widths["SMS1"] > 2 * widths["SMS2"] == 2 * widths["H2MA"]
    assert "SMS1 is drawn wider" in chart.notes[0]
    printed = re.findall(r"stroke: (#\w+); stroke-width: ([\d.]+)", to_svg(chart.figure).decode())
    under, over = (look.colour.lower() for look in style.looks(["sms1", "sms2"]).values())
    assert float(dict(printed)[under]) > 2 * float(dict(printed)[over])
    assert not chart_of(sms1=[[2, 2, 2, 0.1]], sms2=[[2, 2, 2, 1]]).notes


@pytest.mark.parametrize("values", [[1e-4, 10], [3e-7, 2], [2e-6, 9e-6], [0.004, 0.4], [5, 3e6]])
def test_a_logarithmic_axis_has_one_notation(values):
    ticks = [text for text in LogScale(values).axis("")["ticktext"] if text != "1"]
    assert len({bool(re.fullmatch(r"[\d.,]+", text, re.ASCII)) for text in ticks}) == 1
