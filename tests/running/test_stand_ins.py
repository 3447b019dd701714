"""Without pygmo, as on macOS and Windows."""

import subprocess
import sys

import pytest

import h2ma
from h2ma.experiments.spec import PAPER
from h2ma.experiments.study import form_of
from h2ma.experiments.sweep import sweep_study
from h2ma.figures import style
from h2ma.paper.criteria import UNTESTED
from h2ma.paper.studies import preset
from h2ma.paper.verdicts import judge
from h2ma.running.stand_ins import runnable
from h2ma.sharing import bundle, recipes
from h2ma.storage.store import Store
from tests.support import SMALL, computed

OURS = "NSGA-II (built-in)"
NSGA2 = PAPER.changed(algorithms="nsga2")


@pytest.fixture(autouse=True)
def _no_pygmo(monkeypatch):
    monkeypatch.setitem(sys.modules, "pygmo", None)


def libraries(study):
    """By label, those that its runs need."""
    return {
        label: {cell.spec.library for cell in study.cells if cell.label == label}
        for label in dict.fromkeys(cell.label for cell in study.cells)
    }


@pytest.mark.parametrize("kind", ["comparison", "claims", "fairness", "landscapes"])
def test_stored_runs_are_used_where_they_cover_the_request(kind):
    study = preset(kind, PAPER)
    assert runnable(study, Store()) == study


@pytest.mark.parametrize(
    "study",
    [
        preset("comparison", NSGA2.changed(runs=101)),
        preset("comparison", NSGA2.changed(problem="zdt1,zdt5")),
        sweep_study(NSGA2, "population", "40;100"),
    ],
    ids=["one more seed", "one more problem", "one more value"],
)
def test_one_missing_run_changes_the_whole_series(study):
    assert libraries(runnable(study, Store())) == {OURS: {None}}


def test_each_pin_is_decided_alone_and_keeps_its_look():
    asked = preset("comparison", NSGA2.changed(pin="nsga2:population=40"))
    study = runnable(asked, Store())
    assert libraries(study) == {"NSGA-II": {"pygmo"}, f"{OURS}, population 40": {None}}
    assert form_of(study.cells) == asked.experiment
    before, after = (list(style.looks(one.cells).values())[1] for one in (asked, study))
    assert after._replace(name=before.name) == before
    assert f'"{OURS}, population 40": h2ma.NSGA2(built_in=True' in recipes.python_lines(study)


def test_no_setting_chooses_it():
    with pytest.raises(h2ma.InputError, match="has no parameter"):
        NSGA2.changed(pin="nsga2:built-in=true")


@pytest.mark.parametrize("problem", ["zdt1", "zdt5"])
def test_its_bundle_opens_and_it_counts_as_a_baseline(problem):
    form = SMALL.changed(problem=problem, algorithms="h2ma,nsga2", pin="nsga2:population=8")
    results = computed(runnable(preset("comparison", form), None))
    opened = bundle.read(bundle.write(results))
    assert list(opened.series) == ["H2MA", OURS, f"{OURS}, population 8"]
    if problem == "zdt1":
        first = judge(opened)[0]
        assert first.verdict != UNTESTED
        assert first.findings["zdt1"].numbers["Best baseline"] == OURS


@pytest.mark.slow
def test_run_and_verify(h2ma_cli, tmp_path):
    file = tmp_path / "runs.zip"
    flags = "--algorithms nsga2 --dimension 4 --budget 400 --runs 2 --workers 1 --against NSGA-II"
    status, out, _ = h2ma_cli("run", flags, "--bundle", file)
    assert (status, OURS in out) == (0, True)
    status, out, _ = h2ma_cli("verify --workers 1", file)
    assert (status, out.partition(":")[0]) == (0, "identical")


@pytest.mark.slow
def test_compare_uses_stored_runs_or_says_that_it_does_not():
    def label(problems, **settings):
        found = h2ma.compare(problems, h2ma.NSGA2(), runs=1, progress=False, **settings)
        return set(found.trace["label"])

    assert label("zdt1", budget=20_000) == {"NSGA-II"}
    assert label(["zdt1", h2ma.zdt(2, 4)], budget=200) == {OURS}


@pytest.mark.parametrize("file", ["pygmo.py", "pygmo/__init__.py"])
def test_a_pygmo_without_its_compiled_part_counts_as_missing(file, tmp_path):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("raise ImportError")
    code = f"""import sys; sys.path.insert(0, {str(tmp_path)!r})
from h2ma._util.libraries import is_installed
print(is_installed("pygmo"), is_installed("scipy"))"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False True\n"
