import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest

from h2ma.algorithms.registry import ALGORITHMS
from h2ma.analysis import walkthrough
from h2ma.analysis.percentiles import percentile_table
from h2ma.experiments.cell import Cell
from h2ma.experiments.compute import compute
from h2ma.experiments.study import comparison_cells
from h2ma.figures import style
from h2ma.figures.convergence import percentile_chart
from h2ma.figures.fronts import MOST_DRAWN, ShownFront, fronts_chart
from h2ma.figures.log_scale import LogScale
from h2ma.figures.printing import export
from h2ma.figures.walkthrough import gained_outline, spending_chart, step_chart
from h2ma.testbed.registry import known_problem
from tests.support import SMALL, in_plotly, label_of, made_up_traces


def to_svg(figure):
    return export(figure, "svg")[0]


def chart_of(**gaps):
    table = percentile_table(made_up_traces(**gaps), "p_distance")
    return percentile_chart(table, "p_distance", "(2, 11)", looks_of(*gaps))


def looks_of(*algorithms):
    task = SMALL.run_spec("h2ma", None)
    specs = {
        name: task._replace(algorithm=name if name in ALGORITHMS else "") for name in algorithms
    }
    return style.looks(Cell(spec, range(1), label_of(name)) for name, spec in specs.items())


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
    assert [trace.name for trace in both.data if trace.showlegend is not False] == ["SMS1", "H2MA"]
    assert both.data[-2].line.color == alone.data[-1].line.color != both.data[-1].line.color


def test_large_fronts_are_thinned_with_their_ends_and_a_note():
    f = np.linspace([0, 1], [1, 0], 5000)
    chart = fronts_chart({"H2MA": ShownFront("seed 0", f, f[:, 0])}, [f[:9]], looks_of("h2ma"))
    drawn = in_plotly(chart.figure).data[1].x
    assert (len(drawn), drawn[0], drawn[-1]) == (MOST_DRAWN, 0, 1)
    assert "At most 1,500" in chart.notes[0]


def test_a_figures_json_cannot_end_its_script_element():
    source = style.figure([{"x": np.arange(3), "name": "</script><!--"}]).to_json()
    assert "<" not in source
    assert json.loads(source)["data"][0]["name"] == "</script><!--"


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
    assert (walkthrough.first_stochastic_step(record) is not None) == (problem == "zdt6")
    assert len(moments[-1].discarded_regions) == sum(m.outcome == "discarded" for m in moments[:-1])
    spending = walkthrough.spending_by_phase(record)
    assert sum(spending.values()) == 2500
    front = known_problem(problem, 4).front
    for chart in (spending_chart(spending, "h2ma"), step_chart(moments[4], front, reference, True)):
        assert b"</svg>" in to_svg(chart.figure)


def test_a_footnote_is_printed():
    (svg,) = export(chart_of(h2ma=[[1, 0.1]]).figure, "svg", footnote="It was made at n = 10.")
    assert b"It was made at n = 10." in svg


def test_a_pdf_is_one_column_wide_with_real_text():
    (pdf,) = export(chart_of(h2ma=[[1, 0.1]]).figure, "pdf")
    assert re.search(rb"/MediaBox \[ 0 0 252 ", pdf)
    assert (b"/CIDFontType2" in pdf, b"/Type3" in pdf, b"/Image " in pdf) == (True, False, False)


def test_problems_do_not_take_the_algorithms_colours():
    assert not set(style.OTHER_COLOURS) & set(style.COLOURS)


def test_curves_that_coincide_differ_in_their_dashes_and_not_in_width():
    chart = chart_of(sms1=[[2, 0.1]], sms2=[[2, 0.101]])
    under, over = (trace.line for trace in in_plotly(chart.figure).data if trace.name)
    assert (under.width, under.dash, over.dash) == (over.width, "solid", "dot")


def test_a_pin_keeps_its_algorithms_colour_with_another_dash():
    pinned = SMALL.changed(algorithms="h2ma", pin="h2ma:gradient=analytic;h2ma:start=random")
    looks = style.looks(comparison_cells(pinned)).values()
    assert (len({look.colour for look in looks}), len({look.dash for look in looks})) == (1, 3)


def test_the_hypervolume_axis_fits_the_later_checkpoints():
    table = percentile_table(made_up_traces(h2ma=[[100, 9, 2, 1, 0]]), "hypervolume")
    figure = percentile_chart(table, "hypervolume", "", looks_of("h2ma")).figure
    assert in_plotly(figure).layout.yaxis.range == pytest.approx((98, 100), abs=0.2)


@pytest.mark.parametrize("values", [[1e-4, 10], [3e-7, 2], [2e-6, 9e-6], [0.004, 0.4], [5, 3e6]])
def test_a_logarithmic_axis_has_one_notation(values):
    ticks = [text for text in LogScale(values).axis("")["ticktext"] if text != "1"]
    assert len({bool(re.fullmatch(r"[\d.,]+", text, re.ASCII)) for text in ticks}) == 1
