"""Uploads on the pages, through Streamlit's AppTest."""

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from h2ma.content import own_results
from h2ma.dashboard import example, uploads
from h2ma.experiments.spec import Experiment
from h2ma.figures.style import looks
from h2ma.storage import shipped
from tests.dashboard.support import tables
from tests.importing.support import OF_A, OF_B, POOLED, A, B, final, lines
from tests.support import ROOT

AT_10, AT_30 = Experiment().changed(dimension=10), Experiment()
ALL = AT_30.changed(problem="all")


@pytest.fixture
def session(monkeypatch):
    """A visitor's state, outside any page."""
    monkeypatch.setattr(st, "session_state", {})
    return st.session_state


def add(content, experiment=AT_30):
    assert uploads.add([("mine.csv", content.encode())], experiment) == []


def page_with(content, session, monkeypatch):
    if content:
        add(content)
    monkeypatch.undo()
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    app.switch_page("pages/your_results.py")
    app.session_state["uploads"] = session["uploads"]
    assert not app.run().exception
    return app


def shown_volumes(app):
    assert not app.exception
    return [float(cell) for cell in tables(app)[1]["Hypervolume"]]


def test_an_upload_is_tied_to_its_dimension_and_problem(session):
    add(lines(A), AT_10)
    assert [final(run) for run in uploads.imported(AT_10).runs] == [OF_A]
    for experiment, reason in [
        (
            AT_30,
            "mine.csv: it states no dimension, and was added at n = 10. If it is for n = 30, set "
            "“For dimension” on Your results.",
        ),
        (AT_10.changed(problem="zdt2"), "mine.csv: it was added for ZDT1, not ZDT2."),
        (AT_10.changed(noise=0.01), "mine.csv: it was added for noise 0, not 0.01."),
        (
            AT_10.changed(landscape="moved"),
            "mine.csv: it was added for the paper landscape, not the moved one.",
        ),
    ]:
        imported = uploads.imported(experiment)
        assert (imported.runs, imported.warnings) == ([], [f"An upload is left out. {reason}"])


def test_a_file_that_states_its_dimensions_follows_the_sidebar(session):
    add("problem,f1,f2\n" + lines(A, "zdt1_10d_2o,{},{}") + lines(B, "zdt1_30d_2o,{},{}"))
    assert [final(uploads.imported(e).runs[0]) for e in (AT_10, AT_30)] == [OF_A, OF_B]
    (warning,) = uploads.imported(AT_30.changed(dimension=5)).warnings
    assert "at n = 10 or 30, not n = 5" in warning


def test_a_file_that_cannot_be_read_leaves_the_others(session):
    refusals = uploads.add([("bad.pdf", b"%PDF"), ("good.csv", lines(A).encode())], AT_30)
    assert [message.partition(":")[0] for message in refusals] == ["bad.pdf"]
    assert [upload.title for upload in uploads.all_uploads()] == ["good.csv"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("action", "expected"), [("Read it as algorithms", [OF_A, OF_B]), ("Ignore it", [POOLED])]
)
def test_a_button_settles_an_unclear_column(action, expected, session, monkeypatch):
    content = "lot,f1,f2\n" + lines(A, "a,{},{}") + lines(B, "b,{},{}")
    app = page_with(content, session, monkeypatch)
    assert "'lot' splits the rows" in app.error[0].value and not app.dataframe
    next(button for button in app.button if button.label == action).click().run()
    assert shown_volumes(app) == pytest.approx(expected, abs=1e-3)


@pytest.mark.slow
def test_the_page_says_what_it_read_and_has_the_header_switch(session, monkeypatch):
    app = page_with("0,1\n" + lines(A), session, monkeypatch)
    assert any("1 run, 3 points" in text.value for text in app.markdown)
    assert "read as a header" in app.warning[1].value
    assert shown_volumes(app) == pytest.approx([OF_A], abs=1e-3)
    app.selectbox(key="upload-1-header").set_value("no").run()
    assert shown_volumes(app) == pytest.approx([OF_A + 0.25 * 10], abs=1e-3)


@pytest.mark.slow
def test_the_page_asks_for_the_evaluations_until_they_are_known(session, monkeypatch):
    app = page_with(lines(A), session, monkeypatch)
    assert app.warning[0].value.startswith("Assumed budget")
    assert tables(app)[1]["Evaluations"].tolist() == ["20,000"]
    app.number_input(key="upload-1-evaluations").set_value(6000).run()
    assert not app.warning and tables(app)[1]["Evaluations"].tolist() == ["6,000"]


def series(experiment=AT_30):
    found = {}
    for run in uploads.imported(experiment).runs:
        found.setdefault(run.label.removesuffix(" (imported)"), []).append(final(run))
    return found


def add_files(files, experiment=AT_30):
    return uploads.add([(name, text.encode()) for name, text in files.items()], experiment)


def test_edits_to_the_series_change_the_scores(session):
    add_files({"a.txt": lines(A), "b.txt": lines(B), "c.txt": lines(A), "d.txt": lines(B)})
    (upload,) = uploads.all_uploads()
    upload.edit("a", name="Mine", evaluations=500)
    upload.edit("b", name="mine", evaluations=500)
    upload.edit("c", use=False)
    assert series() == {"Mine": [OF_A, OF_B], "d": [OF_B]}
    ends = [run.record.last_checkpoint for run in uploads.imported(AT_30).runs]
    assert ends == [500, 500, 20_000]


def test_more_seeds_join_their_series_and_other_files_do_not(session):
    add_files({"seed1.txt": lines(A), "seed2.txt": lines(B)})
    add_files({"seed3.txt": lines(A)})
    assert series() == {"Yours": [OF_A, OF_B, OF_A]}
    assert add_files({"seed3.txt": lines(A)}) == ["seed3.txt has been added already."]
    add_files({"seed1.txt": lines(B)})
    assert series() == {"Yours": [OF_A, OF_B, OF_A], "Yours (2)": [OF_B]}
    uploads.all_uploads()[-1].edit("Yours", name="Yours")
    assert series() == {"Yours": [OF_A, OF_B, OF_A, OF_B]}
    assert [run.seed for run in uploads.imported(AT_30).runs] == [1, 2, 3, 4]


def test_only_names_that_were_given_join_across_uploads(session):
    for folder, points in [("de", A), ("es", B)]:
        add_files({f"{folder}/{size}/seed1.txt": lines(points) for size in ("small", "large")})
        add_files({f"{folder}.csv": "algorithm,f1,f2\n" + lines(points, "Mine,{},{}")})
    assert series() == {
        "large": [OF_A],
        "small": [OF_A],
        "Mine": [OF_A, OF_B],
        "large (2)": [OF_B],
        "small (2)": [OF_B],
    }


def test_files_of_one_name_need_their_folder(session):
    files = [("FUN.0.tsv", lines(points).encode()) for points in (A, B)]
    (refusal,) = uploads.add(files, AT_30)
    assert "'FUN.0.tsv'" in refusal and "folder" in refusal and "zip" in refusal
    assert not uploads.all_uploads()


def test_variables_give_an_upload_its_dimension(session):
    header, row = ",".join(f"x{i}" for i in range(1, 11)), "{},{}" + ",0.5" * 10
    add(f"f1,f2,{header}\n" + lines(A, row))
    assert (series(), series(AT_10)) == ({}, {"Yours": [OF_A]})


@pytest.mark.slow
def test_one_choice_gives_a_part_its_role_in_every_path(session, monkeypatch):
    add_files({f"all/{n}/seed{i}.txt": lines(p) for n, p in [("a", A), ("b", B)] for i in (1, 2)})
    app = page_with(None, session, monkeypatch)
    assert shown_volumes(app) == pytest.approx([OF_A, OF_B], abs=1e-3)
    roles = [app.selectbox(key=f"upload-1-part-{number}") for number in (1, 2)]
    assert [(box.label, box.value) for box in roles] == [("a", "algorithm"), ("seed1", "run")]
    roles[0].set_value("run").run()
    assert shown_volumes(app) == pytest.approx([(OF_A + OF_B) / 2], abs=1e-3)


@pytest.mark.slow
def test_a_file_that_stops_a_folder_can_be_left_out(session, monkeypatch):
    add_files({"all/seed1.txt": lines(A), "all/seed2.txt": lines(B) + "nan,1\n"})
    app = page_with(None, session, monkeypatch)
    next(button for button in app.button if button.label == "Leave out 1 file").click().run()
    assert shown_volumes(app) == pytest.approx([OF_A], abs=1e-3)


@pytest.mark.slow
def test_the_example_scores_as_the_runs_that_it_was_written_from(session):
    assert example.add() == []
    stored, zdt3 = shipped.read(), AT_30.changed(problem="zdt3")
    for algorithm, label in [("nsga2", "NSGA-II"), ("spea2", "SPEA2")]:
        records = [stored[zdt3.run_spec(algorithm, seed)] for seed in range(90, 100)]
        assert series(zdt3)[label] == pytest.approx([r.final("hypervolume") for r in records])
    assert not uploads.imported(zdt3).warnings
    assert len({(run.problem, run.label) for run in uploads.imported(ALL).runs}) == 10


def test_an_upload_offers_the_settings_that_show_all_of_it(session):
    add_files({f"all/{problem}/D10/seed1.txt": lines(A) for problem in ("ZDT1", "ZDT2")})
    (upload,), fitting = uploads.all_uploads(), AT_10.changed(problem="zdt1,zdt2")
    for experiment in (AT_30, AT_10, fitting):
        assert upload.fitting(experiment, upload.outcome(experiment)) == fitting
    assert [run.problem for run in uploads.imported(fitting).runs] == ["zdt1", "zdt2"]


@pytest.mark.slow
def test_under_several_problems_a_file_that_names_none_needs_one(session, monkeypatch):
    add(lines(A), ALL)
    assert not uploads.imported(AT_30).runs
    app = page_with(None, session, monkeypatch)
    next(button for button in app.button if button.label == "It is for ZDT1").click().run()
    assert shown_volumes(app) == pytest.approx([OF_A], abs=1e-3)


def test_an_upload_keeps_its_colour_when_another_is_added(session):
    def colours():
        shown = looks(own_results.alone([AT_30], uploads.imported(AT_30).runs).by_cell)
        return {algorithm: look.colour for algorithm, look in shown.items()}

    add(lines(A))
    alone = colours()
    add(lines(B))
    add("algorithm,f1,f2\n" + lines(B, "A,{},{}"))
    assert list(colours()) == ["Yours (imported)", "Yours (2) (imported)", "A (imported)"]
    assert alone.items() < colours().items()
