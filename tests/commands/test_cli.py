import io
import json

import pandas as pd
import pytest

from h2ma.storage import shipped

TINY = "--dimension 4 --budget 300 --runs 2"


@pytest.mark.slow
def test_run_writes_one_row_a_run_and_checkpoint(h2ma_cli):
    status, out, err = h2ma_cli("run --problem ZDT2 --algorithms H2MA,spea2 --seed 5 --csv -", TINY)
    table = pd.read_csv(io.StringIO(out))
    assert (status, len(table)) == (0, 2 * 2 * 19)
    assert set(table["seed"]) == {5, 6}
    assert (table["hypervolume"] + table["hypervolume_gap"]).tolist() == pytest.approx(
        [64 / 3] * 76
    )
    assert {"problem", "dimension", "gradient", "evaluations", "p_distance", "points"} < set(table)
    assert "3 computed" in err


@pytest.mark.usefixtures("quick_printing")
@pytest.mark.slow
def test_a_bundle_becomes_a_report(h2ma_cli, tmp_path):
    out = h2ma_cli(
        "run --algorithms h2ma --sweep solutions --values 3,6", TINY, "--bundle", tmp_path / "b.zip"
    )[1]
    assert "does best when the number of solutions is 6" in out
    assert h2ma_cli("report", tmp_path / "b.zip", "--out", tmp_path / "r.html")[0] == 0
    assert "--sweep solutions" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run --problem zdt9", "'zdt9'"),
        ("run --budget -5", "budget must be"),
        ("run --dimension 5000", "H2MA_MAX_DIMENSION"),
        ("run --dimension 1000 --budget 1e6 --runs 1000", "H2MA_MAX_WORK"),
        ("run --workers 0", "workers must be"),
        ("run --csv no/such/folder.csv", "does not exist"),
        ("run --values 1,2", "needs --sweep"),
        ("run --colour red", "unrecognized"),
        ("verify missing.zip", "Cannot read missing.zip"),
        ("score missing.csv", "--problem"),
        ("app --port 99999", "port must be"),
        ("", "COMMAND"),
    ],
)
def test_bad_input_exits_2_with_one_line(h2ma_cli, line, message):
    status, out, err = h2ma_cli(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.mark.slow
def test_an_unwritable_cache_warns_and_still_gives_results(h2ma_cli, cache_folder):
    cache_folder.parent.write_text("a file where the folder should be")
    status, out, err = h2ma_cli("run --algorithms sms1", TINY)
    assert (status, "SMS1" in out) == (0, True)
    assert "warning: The cache folder cannot be written" in err


@pytest.mark.slow
def test_a_damaged_entry_is_recomputed_and_the_cache_can_be_cleared(h2ma_cli, cache_folder):
    first = h2ma_cli("run --algorithms sms1 --csv -", TINY)[1]
    next(cache_folder.iterdir()).write_bytes(b"junk")
    _, again, err = h2ma_cli("run --algorithms sms1 --csv -", TINY)
    assert (again, "1 computed, 1 already stored" in err) == (first, True)
    assert ": 2 runs" in h2ma_cli("cache")[1]
    assert ": 0 runs" in h2ma_cli("cache --clear")[1]


@pytest.mark.slow
def test_claims_come_from_the_shipped_data_without_computing(h2ma_cli):
    status, out, err = h2ma_cli("claims --json")
    entries = json.loads(out)
    assert (status, " 0 computed" in err) == (0, True)
    assert [entry["id"] for entry in entries] == [1, 2, 3, 4, 5, 6, 7]
    assert all(entry["evidence"] and entry["verdict"] != "not tested" for entry in entries)
    unrefined = next(e for e in entries[3]["literal"] if e["reading"] == "unrefined anchors")
    assert unrefined["evidence"][0]["Largest g − 1"] == 4.5
    text = " ".join(h2ma_cli("claims")[1].split())
    for entry in entries:
        for sentence in f"{entry['finding']} {entry['caveat']}".split(". "):
            assert sentence[1:].translate(str.maketrans("−“”", '-""')) in text
        assert entry["depends_on_reading"] == bool(entry["literal"]) == (entry["id"] in (4, 7))
        assert len(entry["robustness"]) == 10


@pytest.mark.slow
def test_reproduce_writes_data_and_resumes(h2ma_cli, tmp_path):
    least = "--dimension 3 --budget 100 --runs 1"
    status, out, _ = h2ma_cli("reproduce", least, "--out", tmp_path / "data")
    assert (status, out.count("Verdict:")) == (0, 7)
    first = {path.name: path.read_bytes() for path in (tmp_path / "data").iterdir()}
    assert len(shipped.read(tmp_path / "data")) > 100
    assert " 0 computed" in h2ma_cli("reproduce", least, "--out", tmp_path / "data")[2]
    assert first == {path.name: path.read_bytes() for path in (tmp_path / "data").iterdir()}


@pytest.mark.parametrize("study", ["--study gradients", "--study fairness", "--sweep population"])
@pytest.mark.slow
def test_the_terminal_draws_no_figure(h2ma_cli, monkeypatch, study):
    monkeypatch.delattr("h2ma.figures.style.figure")
    status, out, _ = h2ma_cli("run --algorithms h2ma,sms1", TINY, study)
    assert (status, "ZDT1" in out) == (0, True)
