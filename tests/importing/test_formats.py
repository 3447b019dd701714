"""Each tool's layout, and each container."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import tarfile
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import h2ma
from h2ma import InputError
from h2ma.experiments.results import Results
from h2ma.experiments.spec import Experiment
from h2ma.sharing import bundle
from tests.importing.support import (
    CLEAN,
    OF_A,
    OF_B,
    VOLUMES,
    A,
    B,
    by_algorithm,
    final,
    lines,
    scored,
    volumes,
)
from tests.support import ROOT, SMALL, computed

FRAME = pd.read_csv(io.StringIO(CLEAN))


def written(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def zipped(files):
    def write(buffer):
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)

    return written(write)


def tarred(name, content):
    def write(buffer):
        with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))

    return written(write)


def npy(array):
    return written(lambda buffer: np.save(buffer, array))


def workbook(**sheets):
    def write(buffer):
        with pd.ExcelWriter(buffer) as book:
            for name, frame in sheets.items():
                frame.to_excel(book, sheet_name=name, index=False, startrow=1, startcol=1)

    return written(write)


BINARY = {
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "xz": lzma.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "zip": zipped({"a/r.csv": CLEAN, "a/README.md": "1 2", "__MACOSX/a/._r.csv": b"\0\5"}),
    "tar.gz": tarred("r.csv", CLEAN.encode()),
    "parquet": FRAME.to_parquet(),
    "parquet, categories": FRAME.astype({"run": "category", "f1": "float32"}).to_parquet(),
    "parquet, text": FRAME.astype(str).set_axis([5, 3, 9]).to_parquet(),
    "parquet, lists": FRAME[["run"]].assign(f=FRAME[["f1", "f2"]].to_numpy().tolist()).to_parquet(),
    "xlsx": workbook(notes=pd.DataFrame({"About": ["Our runs"]}), results=FRAME),
    "npy, fields": npy(FRAME.to_records(index=False)),
    "npy, padded": npy([[(0.25, 1), (0.75, 0.5)], [(0.5, 0.75), (np.nan, np.nan)]]),
}


@pytest.mark.parametrize("kind", BINARY)
def test_formats_are_detected_from_content(kind):
    assert volumes(BINARY[kind]) == VOLUMES


@given(st.sampled_from(list(BINARY)), st.floats(0, 1), st.binary(max_size=3), st.booleans())
def test_damage_gives_a_result_or_a_message(kind, where, junk, cut):
    content = BINARY[kind]
    at = int(where * len(content))
    try:
        assert scored(content[:at] + junk + (b"" if cut else content[at + len(junk) :])).runs
    except InputError as error:
        assert ".csv" in str(error)


@pytest.mark.parametrize(
    "content",
    [
        npy(A),
        npy(np.asfortranarray(A).astype(">f4")),
        written(lambda buffer: np.savez(buffer, F=A, X=np.ones((3, 2)))),
        pd.DataFrame(A).to_csv(),
        pd.DataFrame(A).to_csv(sep=" "),
        pd.DataFrame(A).to_csv(header=False),
        pd.DataFrame(A).reset_index().to_csv(),
        pd.DataFrame(A).to_parquet(),
        written(pd.DataFrame(A).to_excel),
        workbook(Sheet1=pd.DataFrame(A)),
        "f1 (kg),f2 [m]\n" + lines(A),
        # R: write.table of a frame and of a matrix, with options, then write.csv and write.csv2.
        '"f1" "f2"\n' + lines(A, '"{i}" {} {}'),
        '"V1" "V2"\n' + lines(A, '"{i}" {} {}'),
        '"V1" "V2"\n' + lines(A, '"point {i}" {} {}'),
        '"y1" "y2" "algorithm" "prob"\n' + lines(A, '"{i}" {} {} "my ea" "zdt1_2d_2o"'),
        "f1\tf2\n" + lines(A, "1{i}\t{}\t{}"),
        '"f1","f2"\n' + lines(A, '"{i}",{},{}'),
        '"f1" "f2"\n' + lines(A, '"{i}" {} {}').replace(".", ","),
        '"0","1"\n' + lines(A),
        '"","V1","V2"\n' + lines(A, '"{i}",{},{}'),
        '"";"f1";"f2"\n' + lines(A, '"{i}";{};{}').replace(".", ","),
    ],
    ids=range(21),
)
def test_arrays_and_frames(content):
    assert volumes(content) == [OF_A]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (npy(np.array([A, B[:2]], dtype=object)), "pickled objects, which are never loaded"),
        (pickle.dumps(A), "a pickle"),
        (npy(np.transpose(A)), "transpose it"),
        (npy([(0.5, 1), (np.nan, 1)]), "row 2: column 'column 1' is 'nan'"),
        (FRAME.assign(f2=[1, None, 1]).to_parquet(), "row 2: column 'f2' is empty"),
        (workbook(a=FRAME.assign(run=[1, 1, "Total"])), "row 5: 'Total, 0.5, 0.75'"),
        (json.dumps({"seed": 1}), "JSON is not a list of points"),
        (zipped({"README.md": "Hello"}), "no file of results"),
        ("f1 f2\n0.25 1 1\n0.75 0.5 1\n", "has 3 values, but the header has 2"),
    ],
    ids=range(9),
)
def test_what_cannot_be_read_says_why(content, message):
    with pytest.raises(InputError, match=message):
        scored(content)


def test_r_names_a_matrixs_columns_like_variables():
    assert volumes('"X1" "X2"\n' + lines(A, '"{i}" {} {}'), experiment=Experiment()) == [OF_A]


def test_limits_hold_once_unpacked(monkeypatch):
    monkeypatch.setenv("H2MA_MAX_UPLOAD_MB", "1")
    monkeypatch.setenv("H2MA_MAX_UNPACKED_MB", "2")
    row = b"0.5000000000000000000000000000000000000000000000000000000000000000000,1\n"
    for pack in (gzip.compress, lzma.compress, lambda content: zipped({"a.csv": content})):
        with pytest.raises(InputError, match="H2MA_MAX_UPLOAD_MB"):
            scored(pack(row * 20_000))
    for content in (
        zipped({f"{i}.csv": row * 8_000 for i in range(5)}),
        pd.DataFrame({"f1": np.ones(200_000), "f2": 1}).to_parquet(),
        gzip.compress(b"\n" * 900_000),
    ):
        with pytest.raises(InputError, match="H2MA_MAX_UNPACKED_MB"):
            scored(content)
    content = CLEAN.encode()
    for _ in range(9):
        content = gzip.compress(content)
    with pytest.raises(InputError, match="packed too many times"):
        scored(content)


def test_folders_and_sheets_name_algorithms_and_problems():
    study = {
        "study/data/NSGAII/ZDT1/FUN10.csv": lines(B),
        "study/data/NSGAII/ZDT1/FUN2.csv": lines(A),
        "study/data/NSGAII/ZDT1/VAR2.csv": lines(B),
        "study/data/NSGAII/ZDT2/FUN2.csv": lines(A),
        "study/data/SPEA2/ZDT1/FUN2.csv": lines(B),
    }
    assert by_algorithm(zipped(study)) == {"NSGAII": [OF_A, OF_B], "SPEA2": [OF_B]}
    flat = {"nsga2_zdt1_1.txt": lines(A), "nsga2_zdt1_2.txt": lines(B), "nsga3_run1.txt": lines(B)}
    assert by_algorithm(zipped(flat)) == {"nsga2": [OF_A, OF_B], "nsga3": [OF_B]}
    a, b = (pd.DataFrame(points, columns=["f1", "f2"]) for points in (A, B))
    assert by_algorithm(workbook(run1=a, run2=b)) == {"Yours": [OF_A, OF_B]}
    assert by_algorithm(workbook(ZDT2=a, ZDT1=b)) == {"Yours": [OF_B]}
    summary = pd.DataFrame({"run": [1, 2], "hv": [18.1, 19.3], "igd": [0.1, 0.2]})
    assert by_algorithm(workbook(mine=a, theirs=b, scores=summary)) == {
        "mine": [OF_A],
        "theirs": [OF_B],
    }
    assert "sheet scores" in scored(workbook(run1=a, scores=summary)).warnings[0]


def trials(names=("0", "1")):
    values = [A[0], (None, None), A[1], (0.0, 0.0), A[2]]
    return pd.DataFrame(
        {
            "number": range(5),
            **{f"values_{name}": [v[i] for v in values] for i, name in enumerate(names)},
            "datetime_start": pd.Timestamp("2024-01-02 03:04:05"),
            "duration": pd.to_timedelta([1, 1, 2, 2, 1], "ms"),
            "params_kind": list("aabba"),
            "system_attrs_nsga2:generation": [0, 0, 0, 1, 1],
            "state": ["COMPLETE", "FAIL", "COMPLETE", "PRUNED", "COMPLETE"],
        }
    )


@pytest.mark.parametrize(
    "content",
    [
        trials().to_csv(),
        trials().to_parquet(),
        trials().iloc[::-1].to_csv(index=False),
        trials(("cost", "mass")).to_csv(index=False),
    ],
    ids=range(4),
)
def test_optuna_counts_failed_trials_as_spent_and_scores_none(content):
    (run,) = scored(content).runs
    assert (final(run), run.record.last_checkpoint) == (OF_A, 5)
    assert any("left out 2 trials" in warning for warning in run.warnings)


def test_joined_optuna_studies_are_runs():
    assert volumes(pd.concat([trials(), trials()]).to_csv()) == [OF_A, OF_A]


MOEA_HEADERS = [
    "# Problem = ZDT1\n# Variables = 2\n# Objectives = 2\n",
    "# Version=5\n# Problem=ZDT1\n# NumberOfVariables=2\n# NumberOfObjectives=2\n"
    "# NumberOfConstraints=0\n# Variable.1.Definition=RealVariable(0.0,1.0)\n"
    "# Objective.1.Definition=Minimize\n",
]


@pytest.mark.parametrize("header", MOEA_HEADERS)
@pytest.mark.parametrize("row", ["{0} 0.125 {0} {1}", "{} {}"])
def test_moeaframework(header, row):
    def entry(points, count=None):
        properties = "//ElapsedTime=0.2\n" + f"//NFE={count}\n" * bool(count)
        return f"{properties}{lines(points, row)}#\n"

    assert volumes(header + entry(A) + entry(B)) == [OF_A, OF_B]
    runtime = header + entry(B, 100) + entry([], 150) + entry(A, 200)
    imported = scored(runtime + entry(B[:1], 100) + entry(B[1:2], 200))
    traces = [run.record.table("trace")[:, :2].tolist() for run in imported.runs]
    assert traces == [[[100, OF_B], [150, 0], [200, OF_A]], [[100, 16.875], [200, 15.375]]]
    assert not imported.warnings
    assert "cut short" in scored(runtime[:-2]).warnings[0]
    with pytest.raises(InputError, match="at n = 2, not n = 30"):
        scored(runtime, experiment=Experiment())


@pytest.mark.parametrize("variables_first", [True, False])
def test_unnamed_variables_are_found_by_evaluating_them(variables_first):
    x = np.random.default_rng(0).random((4, 2))
    f = np.array([h2ma.zdt(1, 2).evaluate(row) for row in x])
    (run,) = scored(npy(np.hstack([x, f] if variables_first else [f, x]))).runs
    assert final(run) == volumes(npy(f))[0]
    assert run.record.column("trace", "p_distance") > 0
    with pytest.raises(InputError, match="4 objectives"):
        scored(npy(np.hstack([x, f + 1])))


def ioh_folder(folder, name, points, info="", problem="pymoo_ZDT1"):
    path = f"data_f0_{problem}/IOHprofiler_f0_DIM2.dat"
    index = {
        "function_name": problem,
        "algorithm": {"name": name, "info": info},
        "scenarios": [{"dimension": 2, "path": path, "runs": [{}]}],
    }
    return {
        f"{folder}/IOHprofiler_f0_{problem}.json": json.dumps(index),
        f"{folder}/{path}": "evaluations raw_y F2\n" + lines(points, "1{i} {} {}"),
    }


IOH = ioh_folder("one", "alpha", A) | ioh_folder("two", "beta", B)


def test_iohprofiler_algorithms_stay_apart():
    both = {"alpha": [OF_A], "beta": [OF_B]}
    assert by_algorithm(zipped(IOH | ioh_folder("one", "alpha", B, problem="ZDT2"))) == both
    separate = [
        (f"{n}.zip", zipped(ioh_folder("ioh", n, p))) for n, p in [("alpha", A), ("beta", B)]
    ]
    assert by_algorithm(separate) == both
    tuned = ioh_folder("a", "ea", A, "10") | ioh_folder("b", "ea", B, "100")
    assert by_algorithm(zipped(tuned)) == {"ea (10)": [OF_A], "ea (100)": [OF_B]}
    again = ioh_folder("a", "ea", A) | ioh_folder("a-1", "ea", B)
    assert by_algorithm(zipped(again)) == {"ea": [OF_A, OF_B]}


def test_iohprofiler_files_that_lost_their_folders():
    loose = [(path.rpartition("/")[2], content) for path, content in IOH.items()]
    assert by_algorithm(loose[:2]) == {"alpha": [OF_A]}
    with pytest.raises(InputError, match="Several files are called 'IOHprofiler_f0_DIM2"):
        scored(loose[1::2])
    with pytest.raises(InputError, match="which is missing"):
        scored(loose[:1])


@pytest.mark.parametrize("pattern", ["", "*", "*/*.json", "*/*/*.dat"])
def test_iohprofiler_in_the_terminal(pattern, tmp_path, h2ma_cli):
    root = tmp_path / "logs"
    for path, content in IOH.items():
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (root / path).write_text(content)
    paths = sorted(root.glob(pattern)) if pattern else [root]
    status, out, err = h2ma_cli("score", *paths, "--problem zdt1 --csv -")
    last = pd.read_csv(io.StringIO(out)).groupby("algorithm")["hypervolume"].last()
    assert (status, last.to_dict()) == (0, {"alpha": OF_A, "beta": OF_B})
    assert str(tmp_path) not in err


@pytest.fixture(scope="module")
def results():
    return computed(SMALL, scored("0.1 0.1\n", experiment=SMALL).runs)


@pytest.mark.slow
def test_our_bundle_scores_as_it_was_run(results):
    runs = scored(bundle.write(results), experiment=SMALL).runs
    for label, originals in results.runs.items():
        name = label.removesuffix(" (imported)") + " (imported)"
        copies = [run for run in runs if run.label == name]
        for original, copy in zip(originals, copies, strict=True):
            for indicator in ("evaluations", "hypervolume", "p_distance"):
                ours, theirs = (run.record.column("trace", indicator) for run in (copy, original))
                np.testing.assert_allclose(ours, theirs[-len(ours) :], rtol=1e-12)
    assert any("results.csv: it has 1 point beyond" in warning for warning in runs[-1].warnings)


@pytest.mark.slow
def test_fronts_that_a_bundle_lacks_are_never_scored_as_empty(results):
    def without_fronts(record):
        return replace(record, tables={**record.tables, "fronts": record.table("fronts")[:0]})

    records = dict(results.records)
    for spec, record in results.records.items():
        if spec.algorithm == "sms1" or (spec.algorithm, spec.seed) == ("spea2", 0):
            records[spec] = without_fronts(record)
        elif (spec.algorithm, spec.seed) == ("spea2", 1):
            records[spec] = record.trimmed()
    imported = scored(bundle.write(Results(results.study, records)), experiment=SMALL)
    spea2 = [run for run in imported.runs if not run.label.startswith("H2MA")]
    assert [(run.name, len(run.record.table("trace"))) for run in spea2] == [("1", 1), ("2", 1)]
    assert [final(run) for run in spea2] == [final(run) for run in results.runs["SPEA2"][1:]]
    said = " ".join(spea2[0].warnings)
    assert all(w in said for w in ("left out SMS1", "left out 1 run of SPEA2", "is not scored at"))


def test_a_bundle_that_was_unzipped_is_never_read_as_loose_tables():
    content = (ROOT / "tests" / "fixtures" / "bundle-v1.zip").read_bytes()
    at = Experiment().changed(dimension=4)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        files = {f"copy/{name}": archive.read(name) for name in archive.namelist()}
    again = zipped(files | {"__MACOSX/copy/._manifest.json": b""})
    assert by_algorithm(again, experiment=at) == by_algorithm(content, experiment=at)
    for loose in ([("folder", list(files.items()))], zipped(files | {"mine.txt": lines(A)})):
        with pytest.raises(InputError, match="unpacked bundle"):
            scored(loose, experiment=at)


def test_a_version_1_bundle():
    content = (ROOT / "tests" / "fixtures" / "bundle-v1.zip").read_bytes()
    found = by_algorithm(content, experiment=Experiment().changed(dimension=4))
    assert [found[name][-1] for name in ("H2MA", "SPEA2", "Example")] == pytest.approx(
        [21.5920449404, 19.5490878134, 19.2]
    )
