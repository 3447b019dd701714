"""Rows are neither pooled across what separates them, nor split by what does not."""

import shlex
import unicodedata

import moocore
import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from h2ma import InputError
from h2ma.importing.choices import Unclear
from h2ma.importing.names import named_problem
from tests.importing.support import (
    OF_A,
    OF_B,
    POOLED,
    A,
    B,
    by_algorithm,
    lines,
    scored,
    volumes,
)


def two(header, first, second, between=""):
    return f"{header}\n{lines(A, first)}{between}{lines(B, second)}"


def test_the_expected_volumes_are_moocores():
    assert [moocore.hypervolume(p, ref=(2, 11)) for p in (A, B, A + B)] == [OF_A, OF_B, POOLED]


@pytest.mark.parametrize(
    "content",
    [
        *(two(f"{n},f1,f2", "1,{},{}", "2,{},{}") for n in ("repl", "Run ID", "seed", "trial")),
        two("run,seed,f1,f2", "1,7,{},{}", "1,8,{},{}"),
        two("seed,trial,f1,f2", "7,{i},{},{}", "8,{i},{},{}"),
        two("run,id,rank,f1,f2", "1,{i},0,{},{}", "2,{i},0,{},{}"),
        two("run,label,time,f1,f2", "1,p{i},1,{},{}", "2,p{i},1,{},{}"),
        two("run,note,f1,f2", "1,slow,{},{}", "2,fast,{},{}"),
        two("# f1 f2", "{} {}", "{} {}", "\n"),
        two("% f1 f2", "{} {}", "{} {}", "\n"),
        two("f1 f2", "{} {}", "{} {}", "\n\n"),
        two("f1,f2", "{},{}", "{},{}", "\n"),
        two("", "{} {}\n", "{} {}\n", "\n"),
        two("# run 1", "{} {}", "{} {}", "# run 2\n"),
        two("Run 1", "{} {}", "{} {}", "Run 2\n"),
        two("f1 f2", "{} {}", "{} {}", "-----\n"),
        two("# runs: 2", "{} {}", "{} {}", "\n"),
        two(",f1,f2", "{i},{},{}", "{i},{},{}"),
        two(",0,1", "{i},{},{}", "{i},{},{}", ",0,1\n"),
        two("0,1", "{},{}", "{},{}", "0,1\n"),
        two("0,1,run", "{},{},1", "{},{},2"),
        two("evals,f1,f2", "1{i},{},{}", "1{i},{},{}", "\n"),
        two('"V1" "V2"', '"{i}" {} {}', '"{i}" {} {}', '"V1" "V2"\n'),
    ],
)
def test_what_clearly_separates_runs_is_used(content):
    assert volumes(content) == [OF_A, OF_B]


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (two("lauf,f1,f2", "1,{},{}", "2,{},{}"), "lauf"),
        (two("f1,f2,the file", "{},{},a.txt", "{},{},b.txt"), "the file"),
        (two("rate,f1,f2", "0.1,{},{}", "0.25,{},{}"), "rate"),
        (two("time,f1,f2", "3.17,{},{}", "2.93,{},{}"), "time"),
        (two("run,popsize,f1,f2", "1,50,{},{}", "1,100,{},{}"), "popsize"),
        (two("iteration,f1,f2", "1,{},{}", "2,{},{}"), "iteration"),
        (two("k,evals,f1,f2", "1,1{i},{},{}", "2,1{i},{},{}"), "k"),
        (two("k,evals,f1,f2", "1,100,{},{}", "2,100,{},{}"), "k"),
        (two("rank,f1,f2", "0,{},{}", "1,{},{}"), "rank"),
        (two("run,size,f1,f2", "1,30,{},{}", "1,10,{},{}"), "size"),
        (two("params_pop,f1,f2", "10,{},{}", "20,{},{}"), "params_pop"),
        (two("id,f1,f2", "1,{},{}", "2,{},{}"), "id"),
    ],
)
def test_an_unfamiliar_column_that_splits_rows_stops_with_remedies_that_work(content, named):
    with pytest.raises(Unclear, match=f"column '{named}' splits the rows into 2 groups") as stop:
        scored(content)
    remedies = dict(stop.value.remedies)
    assert volumes(content, choices=remedies["Read it as runs"]) == [OF_A, OF_B]
    assert list(by_algorithm(content, choices=remedies["Read it as algorithms"]).values()) == [
        [OF_A],
        [OF_B],
    ]
    if "1{i}" not in content and named != "k":
        pooled = scored(content, choices=remedies["Ignore it"])
        assert volumes(content, choices=remedies["Ignore it"]) == [POOLED]
        assert f"pooled across '{named}'" in pooled.runs[0].warnings[0]


@given(st.integers(0, 10**6), st.sampled_from(["{}", "{}.5", "case {}"]), st.booleans())
@example(65, "{}", True)  # shuffled row numbers that seem to start again
def test_no_labelling_or_order_of_rows_is_pooled(seed, label, shuffled):
    rng = np.random.default_rng(seed)
    sets = [1 + rng.random((rng.integers(2, 6), 2)) * 0.9 for _ in range(rng.integers(2, 5))]
    rows = [(label.format(k), *point) for k, points in enumerate(sets) for point in points]
    table = pd.DataFrame(rows, columns=["whatever", "f1", "f2"])
    content = (table.sample(frac=1, random_state=seed) if shuffled else table).to_csv()
    with pytest.raises(Unclear, match="whatever") as stop:
        scored(content)
    found = volumes(content, choices=stop.value.remedies[0].choices)
    assert sorted(found) == pytest.approx(sorted(moocore.hypervolume(s, ref=(2, 11)) for s in sets))


def test_a_column_that_groups_whole_runs_stops():
    content = "run,variant,f1,f2\n" + "".join(
        lines(points, f"{run},{variant},{{}},{{}}")
        for run, (variant, points) in enumerate([("a", A), ("a", B), ("b", A), ("b", A)])
    )
    with pytest.raises(Unclear, match="variant"):
        scored(content)
    expected = {"a": [OF_A, OF_B], "b": [OF_A, OF_A]}
    assert by_algorithm(content, columns={"algorithm": "variant"}) == expected


@pytest.mark.parametrize(
    "content",
    [
        "f1,f2\n" + lines([A[1], A[0], A[2]]) + "\n" + lines(B),
        two("run,f1,f2", "1,{},{}", "1,{},{}", "run,f1,f2\n"),
    ],
)
def test_a_separator_of_unclear_meaning_stops(content):
    with pytest.raises(Unclear, match=r"line 6: .* split its rows into groups"):
        scored(content)
    assert volumes(content, separators="runs") == [OF_A, OF_B]
    assert volumes(content, separators="ignore") == [POOLED]


def test_trials_that_start_again_may_be_runs_or_points():
    content = two("trial,f1,f2", "{i},{},{}", "{i},{},{}")
    with pytest.raises(Unclear, match="counts up and starts again") as stop:
        scored(content)
    as_runs, as_points = (volumes(content, choices=choices) for _, choices in stop.value.remedies)
    assert (len(as_runs), as_points) == (3, [OF_A, OF_B])


@pytest.mark.parametrize(
    "content",
    [
        "trial,f1,f2\n" + lines(A, "{i},{},{}"),
        "run,trial,f1,f2\n" + lines(A, "1,{i},{},{}"),
        "run,seed,f1,f2\n" + lines(A, "1,{i},{},{}"),
        "generation,f1,f2\n" + lines(A, "{i},{},{}"),
        "f1,f2\n" + lines(A[:2]) + "\n" + lines(A[2:]),
        "0,1\n\n" + lines(A[:2]) + "\n" + lines(A[2:]),
        "gen,f1,f2\n1,0.5,5\n" + lines(A[:2], "2,{},{}") + "\n" + lines(A[2:], "2,{},{}"),
        "problem,f1,f2\n" + lines(A, "zdt1,{},{}") + "zdt1 again,0.1,0.9\n",
        "evals,f1,f2\n" + lines([*A, A[0]], "{i},{},{}") + "3,0.25,1\n",
        "algorithm,f1,f2\nALPHA,0.25,1\nAlpha,0.625,0.625\nalpha,0.75,0.5\n",
        f"algorithm,f1,f2\né,0.25,1\n{unicodedata.normalize('NFD', 'é')},0.625,0.625\nÉ,0.75,0.5\n",
    ],
)
def test_one_run_is_not_split_and_the_decision_travels(content):
    imported = scored(content)
    assert volumes(content) == [OF_A]
    assert imported.warnings and list(imported.runs[0].warnings) == imported.warnings


def test_repeated_points_variables_and_pareto_ranks_make_no_groups():
    assert volumes(two("rank,f1,f2", "0,{},{}", "1,1,1{i}")) == [OF_A]
    assert volumes("f1,f2,angle\n" + lines(A + A, "{0},{1},{0}1")) == [OF_A]
    assert volumes("f1,f2\n0.25,1\n#0.3,0.9\n0.625,0.625\n0.75,0.5\n") == [OF_A]


def test_rounded_numbers_that_are_equal_by_chance_make_no_groups():
    f1, angle = np.random.default_rng(0).random((2, 150))
    table = pd.DataFrame({"f1": f1, "f2": 2 - f1, "angle": angle.round(2)})
    assert volumes(table.to_csv()) == pytest.approx(
        [moocore.hypervolume(table.iloc[:, :2], ref=(2, 11))]
    )


def test_labels_agree_across_files():
    files = [
        (f"run{i}.csv", "algorithm,f1,f2\n" + lines(A, name + ",{},{}"))
        for i, name in enumerate(["Ab", "aB"])
    ]
    assert by_algorithm(files) == {"Ab": [OF_A, OF_A]}


@pytest.mark.parametrize(
    "content",
    [
        two("generation,f1,f2", "1,{},{}", "2,{},{}"),
        two("gen,f1,f2", "1,{},{}", "2,{},{}", "\n"),
        two("gen,evals,f1,f2", "1,500,{},{}", "2,500,{},{}"),
        two("gen,evals,individual,f1,f2", "1,3,{i},{},{}", "2,6,{i},{},{}"),
        two("# gen = 1", "{} {}", "{} {}", "# gen = 2\n"),
        two("# run 1, generation 1", "{} {}", "{} {}", "\n# run 1, generation 2\n"),
        two("evals f1 f2", "3 {} {}", "6 {} {}", "\n"),
    ],
)
def test_the_last_generation_is_the_result(content):
    assert volumes(content) == [OF_B]


def test_generations_of_single_evaluations_add_up():
    assert volumes(two("gen,evals,f1,f2", "1,1{i},{},{}", "2,2{i},{},{}")) == [POOLED]
    assert volumes(two("gen,f1,f2", "1,{},{}", "2,{},{}"), rows="evaluations") == [POOLED]


def test_a_file_without_counts_does_not_pool_anothers_snapshots():
    files = [("a.csv", two("evals,f1,f2", "3,{},{}", "6,{},{}")), ("b.csv", lines(A))]
    assert volumes(files) == volumes(files, align=True) == [OF_B, OF_A]


@pytest.mark.parametrize(
    "content",
    [
        two("dim,f1,f2", "2,{},{}", "10,{},{}"),
        two("problem,f1,f2", "zdt1_2d_2o,{},{}", "zdt1_10d_2o,{},{}"),
        two("problem,f1,f2", "pymoo_ZDT1,{},{}", "zdt1_noisy,{},{}"),
        two("# problem: ZDT1", "{} {}", "{} {}", "# problem: ZDT2\n"),
    ],
)
def test_rows_for_another_problem_or_dimension_are_left_out(content):
    assert volumes(content) == [OF_A]
    assert "Left out: 3 rows" in scored(content).readings[1]


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("ZDT-1", ("zdt1", None)),
        ("ZDT1 Function", ("zdt1", None)),
        ("ZDT1 (n=10)", ("zdt1", 10)),
        ("zdt1_100", ("zdt1", 100)),
        ("DTLZ2_3", ("dtlz2", None)),
        ("DTLZ2_M3_D12", ("dtlz2", 12)),
        ("org.moeaframework.problem.ZDT.ZDT3", ("zdt3", None)),
        ("Shifted ZDT4", ("zdt4-shifted", None)),
        ("zdt10", (None, None)),
        ("shifted_zdt1", (None, None)),
    ],
)
def test_names_of_problems(label, expected):
    assert named_problem(label) == expected


@pytest.mark.parametrize(
    ("content", "is_header"),
    [
        (pd.DataFrame(A).to_csv(index=False), True),
        (pd.DataFrame([(0.3, 0.9), (0.7, 0.4)]).to_csv(index=False, sep="\t"), True),
        (pd.DataFrame([(f, 1 - f**0.5) for f in (0.2, 0.7)]).to_csv(index=False), True),
        ("0,1\n0.25,0.5\n1.0,0.0\n", True),
        ("0,1\n0.25,0.5\n1,0\n", False),
        ("0 1\n0.25 0.5\n0.64 0.2\n", False),
        ("0 1\n0.3 0.9\n0.7 0.4\n\n0.2 0.9\n0.6 0.5\n", False),
    ],
)
def test_a_first_row_of_0_1_is_weighed_and_can_be_switched(content, is_header):
    without, counted = volumes(content, header="yes"), volumes(content, header="no")
    assert counted[0] > without[0]
    assert volumes(content) == (without if is_header else counted)
    assert f"was read as a {'header' if is_header else 'point'}" in scored(content).warnings[0]
    assert not scored(content, header="no").warnings


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("run,f1,f2\n" + lines(A, "1,{},{}") + "Total,1.6,2.1\n", "line 5: 'Total, 1.6, 2.1'"),
        (",f1,f2\n" + lines(A, "{i},{},{}") + "mean,0.5,0.7\nstd,0.2,0.2\n", "line 5: 'mean"),
        ("problem,f1,f2\n" + lines(A, "zdt1,{},{}") + "Average:,0.5,0.7\n", "a total"),
        (lines(A, "{} {}") + "Sum 1.6 2.1\n", "line 4 has 3 values, but other rows have 2"),
        (two("run,f1,f2", "1,{},{}", "2,{},{}", "Mean of run 1,0.5,0.7\n"), "line 5: 'Mean of"),
        ("f1,f2\nkg,[m/s]\n" + lines(A), "line 2: column 'f1' is 'kg', not a finite number"),
        (
            "run,f1,f2\n,-,-\n" + lines(A, "1,{},{}"),
            "line 2: column 'f1' is '-', not a finite number",
        ),
    ],
)
def test_a_total_or_units_row_is_named(content, message):
    with pytest.raises(InputError, match=message):
        scored(content)


def test_an_algorithm_may_be_called_max():
    assert by_algorithm(two("algorithm,f1,f2", "Max,{},{}", "Mean,{},{}")) == {
        "Max": [OF_A],
        "Mean": [OF_B],
    }


def test_the_terminals_hints_come_from_the_file_and_work(tmp_path, h2ma_cli):
    path = tmp_path / "mine.csv"
    path.write_text(two("cost,the lot,count,mass", "{},a,{i},{}", "{},b,{i},{}"))
    command = ["score", path, "--problem zdt1 --csv -"]
    for hint in ("--columns f1=cost,f2=mass", "--columns run=2"):
        status, _, err = h2ma_cli(*command)
        assert (status, f"({hint})" in err) == (2, True)
        command += shlex.split(hint)
    status, out, err = h2ma_cli(*command)
    assert (status, str(OF_A) in out, str(OF_B) in out) == (0, True, True)
    assert "2 runs, 6 points" in err and "f1 = 'cost', f2 = 'mass', run = 'the lot'" in err
    path.write_text("a,b,c\n0.1,0.2,0.3\n")
    assert "f1=" not in h2ma_cli("score", path, "--problem zdt1")[2]


def test_the_terminal_takes_the_dimension_from_the_file_unless_told(tmp_path, h2ma_cli):
    path = tmp_path / "mine.csv"
    path.write_text("dimension,f1,f2\n" + lines(A, "10,{},{}"))
    status, _, err = h2ma_cli("score", path, "--problem zdt1")
    assert (status, "Scored at n = 10" in err) == (0, True)
    status, _, err = h2ma_cli("score", path, "--problem zdt1 --dimension 30")
    assert (status, "at n = 10, not n = 30" in err) == (2, True)


def test_warnings_go_with_the_runs_that_they_concern_and_hold_no_path():
    content = "algorithm,f1,f2\n/home/ada/x/good,0.5,0.5\nC:\\Users\\Ada L\\bad,0.1,0.1\n"
    good, bad = scored(content, name="/home/ada/results/mine.csv").runs
    assert (good.label, good.warnings) == ("good (imported)", ())
    assert bad.label == "bad (imported)"
    assert bad.warnings[0].startswith("mine.csv: it has 1 point beyond the true front")
    three = scored("f1,f2,x1,x2,x3\n0.5,1,0.5,0,0\n", dimension=2).runs[0]
    assert "3 variables, but is compared at n = 2" in three.warnings[0]
