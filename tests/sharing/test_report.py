import base64
import getpass
import io
import re
import socket
import zipfile

import numpy as np
import pandas as pd
import pytest

import h2ma
from h2ma.content import convergence, exports, fronts, paper, results_table
from h2ma.content.blocks import Table
from h2ma.experiments.results import LabelledRun
from h2ma.experiments.scoring import score_sets, scorer_of
from h2ma.sharing import bundle, report
from tests.support import ROOT, SMALL, computed, specs_of

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("quick_printing")]


def uploaded(points, warnings=()):
    sets = [(400, np.array(points), np.full(len(points), np.nan))]
    record = score_sets(sets, scorer_of(specs_of(SMALL)[0]))
    return computed(SMALL, [LabelledRun("Mine (imported)", 1, record, "1", warnings)])


def body(content):
    html = content.decode()
    return html[html.index("<main>") : html.index("</main>")]


@pytest.mark.parametrize(
    ("results", "warning"),
    [
        (lambda: uploaded([[0, 0.5], [0.1, 0.1], [0.5, 0]]), "3 points beyond the true front"),
        (lambda: uploaded([[0.5, 0.5]], ("It was made at n = 10.",)), "made at n = 10"),
    ],
)
def test_a_warning_goes_wherever_the_data_goes(results, warning):
    for one in (results := results(), bundle.read(bundle.write(results))):
        html = body(report.render(one))
        assert html.index(warning) < html.index('class="finding"')
        assert warning in exports.checkpoints_csv(one).decode()
        assert warning in exports.table_latex(results_table.tables(one)[0]).decode()
        chart = convergence.band_chart(one, "hypervolume_gap", "gap")
        assert warning in exports.caption(chart)
        assert warning in exports.chart_files(chart, "svg")[0].decode()


def test_a_report_keeps_the_view_that_was_shared():
    results = computed(SMALL)
    from_fronts = body(report.render(results, {"show": "worst", "at": 100}))
    assert "The worst run after 100 evaluations" in from_fronts
    assert from_fronts.index('id="fronts"') < from_fronts.index('id="hypervolume-gap"')
    from_convergence = body(report.render(results, {"distance": "igd_plus"}))
    assert 'id="igd-plus"' in from_convergence
    assert 'id="p-distance"' not in from_convergence


def test_a_report_has_every_problem_and_pin_and_the_results_table():
    form = SMALL.changed(problem="zdt1,zdt3", algorithms="h2ma", pin="h2ma:gradient=analytic")
    html = body(report.render(computed(form)))
    ids = re.findall(r' id="([^"]+)"', html)
    assert len(ids) == len(set(ids))
    table = re.search(r"(?s)at the end, against H2MA.*?</table>", html)[0]
    for part in (">ZDT1<", ">ZDT3<", ">H2MA, analytic<", "<tfoot>", "includes a Jacobian"):
        assert part in table


def test_a_wide_table_is_split_evenly_and_keeps_its_bold_entry():
    rows = pd.DataFrame([["ZDT1", *(f"{n:019}" for n in range(8))]])
    table = Table("wide", "Wide", rows, export=rows, bold=frozenset({(0, 7)}))
    first, second = report._in_parts(table)
    assert [list(part.rows.columns) for part in (first, second)] == [
        [0, 1, 2, 3, 4],
        [0, 5, 6, 7, 8],
    ]
    assert (first.bold, second.bold) == (set(), {(0, 3)})


def test_a_report_from_how_it_works_opens_on_its_step():
    html = body(report.render(computed(SMALL.changed(algorithms="h2ma", runs=1)), {"step": 4}))
    assert re.search(r'(?s)class="frame single">.*?<b>Figure 1. Step (\d+)', html)[1] == "4"


def test_sound_data_gets_no_warning():
    assert 'class="warning"' not in body(report.render(uploaded([[0.25, 0.5]])))


def assert_anonymous(text):
    for secret in (str(ROOT), "/home/", "/tmp/", "127.0.0.1", "localhost"):
        assert secret not in text
    names = [name for name in (getpass.getuser(), socket.gethostname()) if name != "root"]
    assert not [name for name in names if re.search(rf"[/\\@]{re.escape(name)}\b", text)]


def test_a_bundle_names_no_user_host_or_path():
    with zipfile.ZipFile(io.BytesIO(bundle.write(computed(SMALL)))) as archive:
        assert_anonymous("".join(archive.read(n).decode("latin-1") for n in archive.namelist()))


def test_the_companion_is_whole_small_and_anonymous(companion_file):
    html = body(companion_file.read_bytes())
    assert companion_file.stat().st_size < 15_000_000
    for part in (paper.TITLE, "independent reimplementation", "h2ma verify", "Anchors are refined"):
        assert part in html
    assert html.count('class="claim"') == 7
    ids = re.findall(r' id="([^"]+)"', html)
    assert len(ids) == len(set(ids))
    assert {f"figure-{n}{part}" for n in range(8, 13) for part in "ab"} < set(ids)
    assert {"figure-13", "shifted-optimum", "section-glossary"} < set(ids)
    assert {"figure-10a", "figure-10b"} < set(re.findall(r'href="#([^"]+)"', html)) <= set(ids)
    for kind in ("Figure", "Table"):
        numbers = list(map(int, re.findall(rf"<b>{kind} S(\d+)\.", html)))
        assert numbers == list(range(1, len(numbers) + 1)) != []
    of_the_paper = dict.fromkeys(re.findall(r"<b>(?:Figures?|Table) ([\dI]+)", html))
    assert list(of_the_paper) == ["2", "7", "I", "8", "9", "10", "11", "12", "13"]
    assert len(re.sub("<[^>]*>", " ", html[: html.index("<figure")]).split()) <= 150
    assert "zdt1,zdt2,zdt3,zdt4,zdt6<" in html
    assert html.count("SMS1 drops") == 1
    assert f"h2ma {h2ma.__version__}" in html
    assert "<th></th>" not in html
    files = [base64.b64decode(e).decode("latin-1") for e in re.findall(r";base64,([^\"]+)", html)]
    # Encoded and compressed bytes would spell a short host name by chance.
    encoded = r"(?s);base64,[^\"]+|\nstream\n.*?endstream"
    assert_anonymous(re.sub(encoded, "", html + "".join(files)))


def test_points_beyond_the_front_are_not_said_to_lie_on_it():
    results = uploaded([[0.25, 0.25]])
    rows = fronts.table(results, fronts.selection(results, "median", "end")[0]).rows
    assert rows["Median distance above the front"].iloc[-1] == pytest.approx(-0.25)
