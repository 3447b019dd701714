"""What earlier releases stored opens whole, and never answers for another run."""

import io
import json
import random
import shutil
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from h2ma.algorithms.registry import ALGORITHMS
from h2ma.content import cautions, convergence
from h2ma.experiments.compute import compute
from h2ma.experiments.spec import Experiment
from h2ma.sharing import bundle, report, verify
from h2ma.storage import shipped
from h2ma.storage.cache import DiskCache
from h2ma.storage.record_file import decode
from tests.support import FIXTURES, HAS_PYGMO, in_plotly, same_tables

TINY = Experiment().changed(dimension=4, budget=300, population=12)
BUNDLES = [FIXTURES / "bundle-v1.zip", *sorted(FIXTURES.glob("bundles-v*/*.zip"))]


@pytest.fixture
def old_cache(cache_folder):
    shutil.copytree(FIXTURES / "cache-v1-mutation" / "runs", cache_folder)
    return DiskCache()


@pytest.mark.parametrize(
    ("algorithm", "index", "stored"),
    [
        ("sms1", 50, True),
        ("sms1", "default", False),
        ("sms1", 10, False),
        ("sms2", "default", True),
        ("sms2", 10, True),
        ("sms2", 50, False),
        ("spea2", "default", True),
        ("spea2", 50, True),
        ("spea2", 10, False),
    ],
)
def test_a_cached_run_answers_for_its_own_mutation_index_alone(old_cache, algorithm, index, stored):
    """The fixture has SMS1 and SPEA2 at that release's default of 50, and SMS2 at 10."""
    spec = TINY.changed(mutation_eta=index).run_spec(algorithm, 0)
    found = old_cache.load(spec)
    assert (found is not None) == stored
    if stored:
        np.testing.assert_allclose(found.table("trace"), compute(spec).table("trace"), rtol=1e-6)


@pytest.mark.slow
def test_the_command_line_finds_it_too(old_cache, h2ma_cli):
    line = "run --dimension 4 --budget 300 --population 12 --runs 1 --algorithms sms1"
    assert "1 computed, 0 already stored" in h2ma_cli(line)[2]
    assert "0 computed, 1 already stored" in h2ma_cli(line, "--mutation-eta 50")[2]


def test_a_cached_run_gets_the_corrected_count_from_its_points(old_cache):
    record = old_cache.load(Experiment(("zdt3",)).changed(budget=2000).run_spec("h2ma", None))
    assert [record.column("trace", name)[-1] for name in ("between_pieces", "dominated")] == [0, 1]


@pytest.mark.slow
@pytest.mark.parametrize("path", BUNDLES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_bundle_of_every_kind_opens_whole_and_verifies(path):
    results = bundle.read(path.read_bytes())
    with zipfile.ZipFile(path) as archive:
        stored = pd.read_parquet(io.BytesIO(archive.read("trace.parquet"))).drop(columns="run")
    opened = np.concatenate([r.table("trace") for r in set(results.records.values())])
    opened = opened[:, : stored.shape[1]]
    np.testing.assert_array_equal(np.sort(opened, axis=0), np.sort(stored.to_numpy(), axis=0))

    random.seed(0)  # on another processor each run needs 16 more, so a sample must do
    specs = [s for s in verify.choose(results, 8) if HAS_PYGMO or s.algorithm != "nsga2"]
    reruns = {spec: compute(spec) for spec in specs}
    saved_again = bundle.read(bundle.write(results))
    assert saved_again.study == results.study
    for one in (results, saved_again):
        outcome = verify.compare(one, reruns)
        assert outcome.outcome != verify.DIFFERENT, outcome.details


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("bundles-v3/*.zip")), ids=lambda p: p.stem)
def test_a_version_3_bundle_gives_each_run_its_released_name_and_hypervolume(path):
    names = ["variant", "problem", "algorithm", "seed"]
    released = pd.read_csv(path.with_name("final-hypervolumes.csv"), dtype={"variant": str})
    released = released[released["bundle"] == path.stem].set_index(names)["hypervolume"]
    final = bundle.read(path.read_bytes()).traces.groupby(names)["hypervolume"].last()
    assert final.to_dict() == pytest.approx(released.to_dict(), rel=1e-10)


@pytest.mark.slow
def test_an_earlier_adaptive_h2ma_keeps_the_names_of_its_moves():
    results = bundle.read((FIXTURES / "bundles-v2" / "adaptive.zip").read_bytes())
    (chart,) = convergence.spending(results)
    moves = {"Predict", "Descend", "Interpolate", "Shift", "Cross", "Mutate", "Escape", "Restart"}
    assert set(in_plotly(chart.drawing.figure).data[0].y) == moves


@pytest.mark.usefixtures("quick_printing")
@pytest.mark.usefixtures("quick_printing")
@pytest.mark.slow
def test_a_corrected_number_is_named_and_is_no_difference(h2ma_cli):
    path = FIXTURES / "bundles-v1" / "shipped-zdt3.zip"
    status, out, _ = h2ma_cli("verify", path)
    correction = "H2MA on ZDT3 (n = 30, budget 20000) had 0 and has 1"
    assert (status, correction in out) == (0, True)
    assert correction in report.render(bundle.read(path.read_bytes())).decode()


def test_counts_that_cannot_be_corrected_are_named():
    results = bundle.read((FIXTURES / "bundles-v1" / "shipped-zdt3.zip").read_bytes())
    for spec, record in results.records.items():
        if spec.algorithm == "sms1":
            assert np.isnan(record.column("trace", "dominated")).tolist() == [True] * 13 + [False]
        else:
            record.column("trace", "dominated")[0] = np.nan
    assert "may be too low" in cautions.corrections(results)[-1]


def test_a_version_1_data_folder_is_read(tmp_path):
    with zipfile.ZipFile(FIXTURES / "bundles-v1" / "shipped-zdt3.zip") as archive:
        archive.extractall(tmp_path)
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    kept = {name: manifest[name] for name in ("objectives", "platforms", "sha256")}
    (tmp_path / "manifest.json").write_text(json.dumps({"format": 1, **kept}))
    assert {spec.changes for spec in shipped.read(tmp_path)} == {(), (("mutation_eta", 50),)}


@pytest.mark.slow
@pytest.mark.usefixtures("quick_printing")
def test_a_version_1_bundle_opens_whole():
    results = bundle.read((FIXTURES / "bundle-v1.zip").read_bytes())
    final = results.traces.groupby("algorithm", sort=False)["hypervolume"].last()
    stored = {
        "h2ma": 21.5920449404,
        "nsga2": 19.6922441812,
        "spea2": 19.5490878134,
        "sms1": 20.0035775161,
        "sms2": 19.6514838556,
        "Example (imported)": 19.2,
    }
    assert final.to_dict() == pytest.approx(stored, abs=1e-9)
    assert (results.study.experiment.value("population"), len(results.records)) == (20, 10)
    assert b"Example (imported)" in report.render(results)


def test_a_version_1_cache_entry_is_found_under_its_key(cache_folder):
    (entry,) = FIXTURES.glob("cache-v1/runs/*.npz")
    spec, record = decode(entry.read_bytes())
    assert spec.title == "H2MA on ZDT3 (n = 4, budget 400, gradient analytic)"
    assert record.column("trace", "hypervolume")[-1] == pytest.approx(22.7893697509, abs=1e-9)
    shutil.copytree(entry.parent, cache_folder)
    found = DiskCache().load(spec)
    # A new revision rightly asks for a new run; anything else must not lose this one.
    assert same_tables(found, record) if spec.revision == record.revision else found is None


@pytest.mark.parametrize(
    "entry", sorted(FIXTURES.glob("cache-v[23]/runs/*")), ids=lambda p: p.stem[:8]
)
def test_a_later_cache_entry_keeps_its_key_and_its_numbers(entry, cache_folder):
    spec, record = decode(entry.read_bytes())
    shutil.copytree(entry.parent, cache_folder)
    found = DiskCache().load(spec)
    if spec.algorithm == "adaptive" and spec.revision != record.revision:
        assert found is None
    else:
        assert same_tables(found, record)
        np.testing.assert_allclose(found.table("trace"), compute(spec).table("trace"), rtol=1e-6)


def test_version_2_imported_runs_keep_their_names_points_and_warnings():
    first, second = bundle.read((FIXTURES / "bundles-v2" / "imported.zip").read_bytes()).imported
    assert (first.label, first.name, first.warnings) == ("Example (imported)", "run 1", ())
    assert second.warnings == ("A note from reading the file.",)
    f1 = np.linspace(0, 1, 5)
    np.testing.assert_allclose(second.record.front(300)[0].T, [f1, 1.2 - np.sqrt(f1)])


def test_runs_of_an_earlier_revision_are_checked_by_their_points_and_never_identical(monkeypatch):
    monkeypatch.setitem(ALGORITHMS, "adaptive", replace(ALGORITHMS["adaptive"], revision=9))
    results = bundle.read((FIXTURES / "bundles-v2" / "adaptive.zip").read_bytes())
    assert [len(runs) for runs in results.runs.values()] == [2, 2]
    reruns = {spec: compute(spec) for spec in verify.choose(results)}
    assert {spec.algorithm for spec in reruns} == {"h2ma"}
    outcome = verify.compare(results, reruns)
    assert outcome.outcome == verify.PARTLY_CHECKED
    assert outcome.summary.startswith("partly checked: reran 1 distinct run ")
    assert "2 runs of Adaptive H2MA (ours), because the algorithm has been" in outcome.summary

    alone = results.part(cell for cell in results.cells() if cell.algorithm == "adaptive")
    assert verify.choose(alone) == []
    assert verify.compare(alone, {}).summary.startswith("partly checked: could not rerun")
    spec, record = next(iter(alone.records.items()))
    record.table("fronts")[-1, -1] += 0.5
    edited = verify.compare(alone, {})
    assert (edited.outcome, list(edited.faults)) == (verify.DIFFERENT, [spec])
