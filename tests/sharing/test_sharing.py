import io
import json
import shlex
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from h2ma import InputError
from h2ma.experiments.compute import compute
from h2ma.experiments.results import Results
from h2ma.experiments.scoring import score_sets
from h2ma.experiments.spec import Experiment
from h2ma.experiments.sweep import sweep_study
from h2ma.importing.files import read_tables
from h2ma.importing.points import read_points
from h2ma.importing.scored import score_files, scorer_for
from h2ma.paper.studies import preset
from h2ma.sharing import bundle, recipes, report, stored_study, verify
from h2ma.sharing.consistency import witnesses
from h2ma.storage.record_tables import checksum
from tests.support import SMALL, computed

HOSTILE = "</script><img src=x onerror=alert(1)> & 50%_#"


@pytest.fixture(scope="module")
def results():
    content = f"algorithm,run,f1,f2\n{HOSTILE},a,0.5,1\n{HOSTILE},b,0.4,1\n".encode()
    imported = score_files(read_points(read_tables([("mine.csv", content)]), SMALL))
    return computed(SMALL, imported.runs)


def repacked(content, change, redo_checksums=True):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(files.pop("manifest.json"))
    change(manifest, files)
    if redo_checksums:
        manifest["sha256"] = {name: checksum(stored) for name, stored in files.items()}
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, stored in {"manifest.json": json.dumps(manifest), **files}.items():
            archive.writestr(name, stored)
    return output.getvalue()


def asks_for(**settings):
    def change(manifest, files):
        form = Experiment().changed(**manifest["study"]["settings"] | settings)
        manifest["study"] = stored_study.to_json(preset("comparison", form))

    return change


def nudge(table, column):
    def change(manifest, files):
        rows = pd.read_parquet(io.BytesIO(files[f"{table}.parquet"]))
        rows.loc[len(rows) - 1, column] = np.nextafter(rows[column].iloc[-1], 99)
        files[f"{table}.parquet"] = rows.to_parquet()

    return change


def test_a_bundle_opens_as_it_was_written_and_pandas_reads_it(results):
    content = bundle.write(results)
    opened = bundle.read(content)
    assert opened.study == results.study
    pd.testing.assert_frame_equal(opened.traces, results.traces)
    assert bundle.write(opened) == content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        runs, trace = (pd.read_parquet(archive.open(f"{n}.parquet")) for n in ("runs", "trace"))
    assert trace.merge(runs, on="run").groupby("algorithm")["run"].nunique().tolist() == [1, 3, 3]


@pytest.mark.slow
def test_verify_finds_an_honest_bundle_identical_and_caches_nothing(
    results, tmp_path, h2ma_cli, cache_folder
):
    (tmp_path / "b.zip").write_bytes(bundle.write(results))
    status, out, _ = h2ma_cli("verify", tmp_path / "b.zip")
    assert (status, out.split(":")[0]) == (0, "partly checked")
    assert "every rerun matches to the last bit. Could not rerun 2 runs" in out
    assert h2ma_cli("verify", tmp_path / "b.zip", "--sample 2")[1].count("Sampled:") == 2
    assert not cache_folder.exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "column"), [("trace", "hypervolume"), ("fronts", "f2"), ("totals", "gap_of_best_100")]
)
def test_an_edit_of_one_bit_is_caught_though_its_checksum_was_redone(
    results, tmp_path, h2ma_cli, table, column
):
    (tmp_path / "b.zip").write_bytes(repacked(bundle.write(results), nudge(table, column)))
    status, out, _ = h2ma_cli("verify", tmp_path / "b.zip")
    assert (status, out.split(":")[0]) == (1, "different")
    assert "SPEA2 on ZDT1 (n = 4, budget 400, seed 2)" in out


def elsewhere(results, change):
    """The results as if from another processor, with `change` applied to each record."""
    records = {
        spec: replace(change(spec, record), platform={**record.platform, "processor": "Other"})
        for spec, record in results.records.items()
    }
    return verify.compare(Results(results.study, records), results.records)


def moved(record, change):
    """A self-consistent record whose points went through `change`."""
    counts = record.column("trace", "evaluations")
    sets = [(c, change(record.front(c)[0]), record.front(c)[1]) for c in counts]
    return replace(record, tables={**record.tables, **score_sets(sets, scorer_for(SMALL)).tables})


@pytest.mark.parametrize("shift", [1e-15, 1e-4])
def test_small_differences_on_another_platform_are_consistent_and_named(results, shift):
    outcome = elsewhere(results, lambda spec, record: moved(record, lambda f: f + shift))
    assert outcome.outcome == verify.CONSISTENT
    assert "processor was Other" in outcome.details[0]


@pytest.mark.slow
def test_a_run_that_rounding_sent_another_way_is_judged_against_witnesses():
    # On ZDT3 the last bits decide whether the big step comes before 6,000 evaluations or after.
    study = preset(
        "comparison", Experiment(("zdt3",)).changed(algorithms="h2ma", runs=1, budget=6000)
    )
    (spec,) = study.run_specs
    twins = [compute(twin) for twin in witnesses(spec, stochastic=False)]
    for twin in twins:
        foreign = Results(study, {spec: replace(twin, platform={"processor": "Other"})})
        first, *extra = verify.choose(foreign)
        reruns = {first: compute(first), **dict(zip(extra, twins, strict=True))}
        assert verify.compare(foreign, reruns).outcome == verify.CONSISTENT


def test_a_forged_platform_does_not_excuse_an_edit(results):
    def flatter_the_trace(spec, record):
        trace = record.table("trace").copy()
        trace[-1, 1:3] += 1e-6, -1e-6
        return replace(record, tables={**record.tables, "trace": trace})

    def spoil_one_seed(spec, record):
        return (
            moved(record, lambda f: f + 1e-3)
            if (spec.algorithm, spec.seed) == ("sms1", 1)
            else record
        )

    def spoil_h2ma(spec, record):
        return moved(record, lambda f: f + 0.5) if spec.algorithm == "h2ma" else record

    def beat_the_front(spec, record):
        return moved(record, lambda f: f - 1e-3) if spec.algorithm == "h2ma" else record

    for change, fault in [
        (flatter_the_trace, "contradict its own points"),
        (spoil_one_seed, "reproduces the other seeds"),
        (spoil_h2ma, "over a factor of 3"),
        (beat_the_front, "beyond the true front"),
    ]:
        outcome = elsewhere(results, change)
        assert outcome.outcome == verify.DIFFERENT
        assert fault in outcome.details[0]


@pytest.mark.parametrize("revision", ["0.1.1", "1.0.1", "2.1.1", "1.1", "earlier"])
def test_an_invented_revision_does_not_excuse_an_edit(results, revision):
    records = {
        spec: replace(moved(record, lambda f: f + 1e-3), revision=revision)
        for spec, record in results.records.items()
    }
    forged = Results(results.study, records)
    assert verify.choose(forged) == verify.choose(results)
    assert verify.compare(forged, results.records).outcome == verify.DIFFERENT


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m, f: m.update(version=99), "Upgrade h2ma"),
        (lambda m, f: m.update(study=None), "damaged"),
        (lambda m, f: m.update(seeds=[5, 6, 7]), "seeds does not match"),
        (lambda m, f: m["study"]["settings"].update(budget="401"), "cells do not match"),
        (lambda m, f: m["study"]["cells"][1].update(label="H2MA"), "does not match its settings"),
        (lambda m, f: m["study"]["cells"].pop(), "cells do not match"),
        (asks_for(budget="401"), "lacks the run of H2MA"),
        (asks_for(dimension="99999"), "H2MA_MAX_DIMENSION"),
        (asks_for(dimension="1000", budget="1e6", runs="900"), "H2MA_MAX_WORK"),
        (lambda m, f: f.pop("trace.parquet"), "trace.parquet"),
        (lambda m, f: f.update({"trace.parquet": b"junk"}), "damaged"),
    ],
)
def test_a_wrong_bundle_is_refused_with_the_cause(results, change, message):
    with pytest.raises(InputError, match=message):
        bundle.read(repacked(bundle.write(results), change))


def test_checksums_and_size_limits(results, monkeypatch):
    content = bundle.write(results)
    with pytest.raises(InputError, match="fails its checksum"):
        bundle.read(repacked(content, nudge("trace", "hypervolume"), redo_checksums=False))
    with pytest.raises(InputError, match="not an h2ma bundle"):
        bundle.read(content[:-50])
    monkeypatch.setenv("H2MA_MAX_UNPACKED_MB", "1")
    for padding in (bytes(2_000_000), pd.DataFrame({"run": np.zeros(500_000)}).to_parquet()):
        with pytest.raises(InputError, match="H2MA_MAX_UNPACKED_MB"):
            bundle.read(repacked(content, lambda m, f, p=padding: f.update({"steps.parquet": p})))
    monkeypatch.setenv("H2MA_MAX_UPLOAD_MB", "1")
    with pytest.raises(InputError, match="H2MA_MAX_UPLOAD_MB"):
        bundle.read(bytes(1_000_001))


@pytest.mark.slow
@pytest.mark.usefixtures("quick_printing")
def test_the_report_has_everything_and_keeps_users_text_as_text(results):
    html = report.render(results).decode()
    body = html[html.index("<main>") : html.index("</main>")]
    for expected in (
        "Mean rank",
        "Attainment",
        'class="badge',
        "Where the runs were computed",
        "h2ma run ",
    ):
        assert expected in body
    assert "<img src=x" not in body
    assert "&lt;/script&gt;&lt;img" in body


@pytest.mark.slow
@pytest.mark.parametrize(
    "study",
    [
        *(preset(kind, SMALL.changed(runs=1)) for kind in ("claims", "gradients", "fairness")),
        preset("fairness", SMALL.changed(problem="dtlz2", runs=1)),  # it runs ZDT all the same
        *(
            preset(kind, SMALL.changed(runs=1, landscape="rotated", noise=0.01))
            for kind in ("comparison", "claims", "gradients", "fairness")
        ),
        preset("comparison", SMALL.changed(budget=1)),
        preset("comparison", SMALL.changed(budget=1, noise=0.1)),
        preset("comparison", SMALL.changed(problem="dtlz2", runs=1)),
        preset("comparison", SMALL.changed(problem="quadratics", algorithms="sms2")),
        sweep_study(SMALL.changed(problem="zdt4", runs=1), "dimension", "3;5"),
    ],
    ids=lambda study: f"{study.kind}-{study.experiment.problem}",
)
@pytest.mark.usefixtures("quick_printing")
def test_every_kind_of_study_goes_through_a_bundle_into_a_report(study):
    results = computed(study)
    opened = bundle.read(bundle.write(results))
    assert verify.compare(opened, results.records).outcome == verify.IDENTICAL
    assert b"<figure id=" in report.render(opened)


@pytest.mark.slow
@pytest.mark.parametrize(
    "study",
    [
        preset(
            "comparison",
            SMALL.changed(reference="3,9", mutation_probability="1/n", start="random", seed=7),
        ),
        sweep_study(SMALL.changed(problem="dtlz2", runs=1), "refine-anchors"),
        preset("comparison", SMALL.changed(problem="zdt3", landscape="rotated")),
        sweep_study(SMALL.changed(landscape="moved", reference="3,9", runs=2), "noise", "0;0.01"),
    ],
    ids=["comparison", "sweep", "landscape", "noise"],
)
def test_the_command_and_the_python_lines_give_the_views_results(study, h2ma_cli):
    expected = computed(study).traces
    out = h2ma_cli(*shlex.split(recipes.command(study))[1:], "--csv -")[1]
    from_command = pd.read_csv(io.StringIO(out), converters={"hypervolume": float})
    assert from_command["hypervolume"].tolist() == expected["hypervolume"].tolist()
    names = {}
    exec(recipes.python_lines(study), names)
    made = names["results"].trace
    assert set(made["hypervolume"]) == set(expected["hypervolume"])
