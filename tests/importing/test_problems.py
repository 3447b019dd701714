"""One folder on several problems, with its results table."""

import io

import moocore
import numpy as np
import pandas as pd
import pytest
from scipy.stats import mannwhitneyu

import h2ma
from tests.importing.support import A, lines

PAPERS = (1, 2, 3, 4, 6)


@pytest.fixture
def volumes(tmp_path):
    """Writes jMetal's layout, with ZDT4 at n = 10, a ZDT5 to pass over, and no ZDT6 for `es`."""
    rng, found = np.random.default_rng(0), {}
    for name, spread in [("de", 0.1), ("es", 1.0)]:
        for number in PAPERS if name == "de" else PAPERS[:-1]:
            problem = h2ma.zdt(number, 10 if number == 4 else 30)
            folder = tmp_path / "all" / name / f"ZDT{number}"
            folder.mkdir(parents=True)
            for run in range(5):
                x = rng.random((6, problem.dimension)) * [1, *[spread] * (problem.dimension - 1)]
                f = [problem.evaluate(row) for row in x]
                np.savetxt(folder / f"FUN{run}.tsv", f)
                np.savetxt(folder / f"VAR{run}.tsv", x)
                volume = moocore.hypervolume(f, ref=problem.reference)
                found.setdefault((f"zdt{number}", name), []).append(volume)
    (tmp_path / "all" / "de" / "ZDT5").mkdir()
    (tmp_path / "all" / "de" / "ZDT5" / "FUN0.tsv").write_text("1 10\n2 5\n")
    return found


@pytest.mark.slow
def test_a_folder_fills_the_table_and_a_missing_cell_stays_empty(volumes, tmp_path, h2ma_cli):
    flags = "--problem all --evaluations 500 --against es --indicator hypervolume --table"
    status, out, _ = h2ma_cli("score", tmp_path / "all", flags, tmp_path / "t.csv")
    table = pd.read_csv(tmp_path / "t.csv")
    table["label"] = table["label"].str.removesuffix(" (imported)")
    rows = table.set_index(["problem", "label"]).to_dict("index")
    assert (status, rows.keys(), set(table["evaluations"])) == (0, volumes.keys(), {500})
    for (problem, name), own in volumes.items():
        assert rows[problem, name]["median"] == pytest.approx(np.median(own))
        if name == "de" and problem != "zdt6":
            expected = mannwhitneyu(own, volumes[problem, "es"]).pvalue
            assert rows[problem, name]["p"] == pytest.approx(expected)
    assert "complete rows: 4 of 5" in " ".join(out.split())


@pytest.mark.slow
def test_the_caption_and_the_runs_state_each_problem(volumes, tmp_path, h2ma_cli):
    flags = "--problem zdt1,zdt4 --csv - --table"
    _, out, _ = h2ma_cli("score", tmp_path / "all", flags, tmp_path / "t.tex")
    found = pd.read_csv(io.StringIO(out)).groupby(["problem", "algorithm"])["hypervolume"]
    assert found.ngroups == 4
    for key, own in found:
        assert own.tolist() == pytest.approx(volumes[key])
    caption = (tmp_path / "t.tex").read_text()
    assert "ZDT1, n = 30" in caption and "ZDT4, n = 10" in caption
    assert "gradients" not in caption and "from seed" not in caption


def test_a_problem_at_another_dimension_is_left_out_with_a_warning(volumes, tmp_path, h2ma_cli):
    _, out, err = h2ma_cli("score", tmp_path / "all", "--problem zdt1,zdt4 --dimension 30 --csv -")
    assert set(pd.read_csv(io.StringIO(out))["problem"]) == {"zdt1"}
    assert "warning: FUN0.tsv and 9 more: its rows for ZDT4 are at n = 10" in err


def test_a_file_that_names_no_problem_is_not_scored_on_several(tmp_path, h2ma_cli):
    (tmp_path / "mine.csv").write_text(lines(A))
    status, _, err = h2ma_cli("score", tmp_path / "mine.csv", "--problem all")
    assert (status, "names its problem" in err) == (2, True)


def test_the_table_is_where_most_runs_end_and_never_empty(tmp_path, h2ma_cli):
    for folder in ("a/evals1000", "b/evals2500", "c/evals2500"):
        (tmp_path / "all" / folder).mkdir(parents=True)
        for run in (1, 2):
            (tmp_path / "all" / folder / f"run{run}.txt").write_text(f"0.{run} 1\n")
    command = "score", tmp_path / "all", "--problem zdt1 --table", tmp_path / "t.csv"
    assert "against b (imported)" in h2ma_cli(*command)[1]
    assert pd.read_csv(tmp_path / "t.csv")["mark"].fillna("").tolist() == ["", "", "="]
    assert h2ma_cli(*command, "--at 500")[0] == 2
