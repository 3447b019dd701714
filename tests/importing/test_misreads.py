"""Files that could pass for what they are not, and the caveats that go with a score."""

import io
import json

import moocore
import numpy as np
import pandas as pd
import pytest

import h2ma
from h2ma import InputError
from h2ma.content import cautions, convergence, exports, results_table
from h2ma.experiments.spec import Experiment
from h2ma.importing.choices import Choices, Unclear
from h2ma.sharing import bundle, report
from tests.importing.support import OF_A, OF_B, A, B, by_algorithm, final, lines, scored, volumes
from tests.importing.test_formats import MOEA_HEADERS, ioh_folder, written, zipped
from tests.support import ROOT, SMALL, computed

FRONT = [(f1, 1 - f1**0.5) for f1 in np.linspace(0, 1, 12).tolist()]
X = np.array([(0.25, 0.25), (0.5, 0.125), (0.75, 0.0)])
F = np.array([h2ma.zdt(1, 2).evaluate(x) for x in X])


def loose_and_zipped(files):
    return [list(files.items()), zipped(files)]


def p_distance(content, **options):
    (run,) = scored(content, **options).runs
    return run.record.column("trace", "p_distance")[-1]


def test_a_log_with_missing_rows_gives_a_lower_bound():
    whole, short = scored("run,evals,f1,f2\n1,1,1,1\n1,2,0,2\n2,1,1,1\n2,300,0,2\n").runs
    assert not whole.warnings
    assert cautions.caveats(short.warnings) == ["lower bound"]
    assert "2 rows for 300 evaluations" in short.warnings[0]


def test_iohprofilers_index_shows_that_the_end_of_a_log_is_missing():
    files = ioh_folder("one", "alpha", A)
    files = {path: text.replace("[{}]", '[{"evals": 300}]') for path, text in files.items()}
    assert "3 rows for 300 evaluations" in scored(zipped(files)).warnings[0]


@pytest.mark.parametrize("header", ["0,1,2,0,1", "0,1,0,0,1", "0,1,2,0.1,1.1"])
@pytest.mark.parametrize("index", [False, True])
def test_the_header_of_arrays_side_by_side_is_no_point(header, index):
    content = f"{header}\n{lines(A, '0.5,0.5,0.5,{},{}')}"
    if index:
        content = f",{header}\n{lines(A, '{i},0.5,0.5,0.5,{},{}')}"
    assert volumes(content, columns={"f1": str(4 + index), "f2": str(5 + index)}) == [OF_A]


@pytest.mark.parametrize(
    "pattern", ["FUN.{}.ZDT1", "{}/ZDT1/FUN.0.tsv", "zdt1.{}.res", "{}_zdt1_run1.csv.txt"]
)
@pytest.mark.parametrize("names", [("NSGAII", "SPEA2"), ("mine", "theirs")])
def test_file_names_tell_algorithms_apart(pattern, names):
    files = {pattern.format(names[0]): lines(A), pattern.format(names[1]): lines(B)}
    files[pattern.format(names[0]).replace("1", "2", 1)] = lines(B)  # for ZDT2
    for content in loose_and_zipped(files):
        assert by_algorithm(content) == {names[0]: [OF_A], names[1]: [OF_B]}


def test_files_with_arbitrary_names_stay_apart_until_the_user_says_otherwise():
    files = [("monday.csv", lines(A)), ("friday.csv", lines(B))]
    assert by_algorithm(files) == {"monday": [OF_A], "friday": [OF_B]}
    assert by_algorithm(files, files="runs") == {"Yours": [OF_A, OF_B]}
    assert by_algorithm(files, choices=Choices(name="Mine")) == {"Mine": [OF_A, OF_B]}
    assert "another problem" in scored(lines(A), name="zdt2.csv").warnings[0]


def test_a_folder_for_another_problem_is_not_scored():
    with pytest.raises(InputError, match="no row is for ZDT1"):
        scored(zipped({"ZDT2/FUN0.csv": lines(A), "ZDT2/FUN1.csv": lines(B)}))


@pytest.mark.parametrize("name", ["ZDT1.pf", "referenceFronts/ZDT1.csv", "true_front.txt"])
def test_a_reference_front_is_no_run(name):
    for content in loose_and_zipped({"FUN0.tsv": lines(A), name: lines(FRONT)}):
        assert by_algorithm(content) == {"Yours": [OF_A]}
        assert "reference front" in scored(content).warnings[0]
        assert len(volumes(content, true_front="score")) == 2


def test_points_on_the_true_front_under_no_runs_name_stop_the_scoring():
    files = [("FUN0.tsv", lines(A)), ("ZDT1.csv", lines(FRONT))]
    with pytest.raises(Unclear, match=r"ZDT1\.csv: all its points lie on the true front") as stop:
        scored(files)
    assert [len(volumes(files, choices=way.choices)) for way in stop.value.remedies] == [1, 2]
    assert len(volumes([files[0], ("FUN1.tsv", lines(FRONT))])) == 2
    assert len(volumes(files[1:])) == 1


@pytest.mark.parametrize("pattern", ["run{}/gen_{}.txt", "seed{}_evals{}.csv", "{}/gen{}/F.csv"])
def test_a_file_for_each_generation_makes_one_run(pattern):
    sets = {(1, 2): B, (1, 10): A, (2, 2): A, (2, 10): B}
    for content in loose_and_zipped({pattern.format(*k): lines(v) for k, v in sets.items()}):
        assert by_algorithm(content) == {"Yours": [OF_A, OF_B]}
        assert len(volumes(content, files="runs")) == 4
        assert bool(scored(content).undated) == ("evals" not in pattern)


def test_other_numbered_files_may_be_generations():
    files = [("iter_1.txt", lines(B)), ("iter_2.txt", lines(A))]
    with pytest.raises(Unclear, match="may be runs, or stages of one run") as stop:
        scored(files)
    assert [volumes(files, choices=c) for _, c in stop.value.remedies] == [[OF_B, OF_A], [OF_A]]
    rising = [(f"FUN.{i}", f"0.5 {9 - i}\n") for i in range(8)]
    assert "each run beats the one before" in scored(rising).warnings[0]
    assert volumes(rising, files="generations") == [1.5 * 9]


@pytest.mark.parametrize("empty", ["#\n", "//\n#\n", "//ElapsedTime=0.1\n#\n"])
def test_an_empty_moeaframework_entry_is_a_run_that_found_nothing(empty):
    a, b = (lines(points, "{} {}") + "#\n" for points in (A, B))
    assert volumes(MOEA_HEADERS[0] + a + empty + b) == [OF_A, 0, OF_B]
    assert volumes(MOEA_HEADERS[1] + "//\n#\n" + a + empty) == [0, OF_A, 0]
    assert volumes(a + "#\n" + b) == [OF_A, OF_B]


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(A),
        json.dumps(A, indent=2),
        json.dumps([{"f1": f1, "f2": f2} for f1, f2 in A], indent=1),
        json.dumps([{"id": i, "objectives": point} for i, point in enumerate(A)]),
        json.dumps({"F": A, "seed": 3}),
        pd.DataFrame(A, columns=["f1", "f2"]).to_json(),
        pd.DataFrame(A, columns=["f1", "f2"]).to_json(orient="records", lines=True),
        lines(A, "({}, {})"),
        lines(A, "[{} {}]"),
        "# reference (2, 11)\n" + lines(A, "({}, {}),"),
        f"front = {A}\n",
        f"```\n{np.array(A)}\n```",
        repr(np.array(A, dtype=np.float32)),
        str([tuple(row) for row in np.array(A)]),
        str(list(np.array(A))),
        "reference = (2, 11)\nf1,f2\n" + lines(A),
    ],
    ids=range(16),
)
def test_json_and_what_python_prints(content):
    assert volumes(content) == [OF_A]


def test_json_in_a_folder_is_read_only_where_nothing_else_holds_results():
    beside = {"bounds.json": "[[0, 0], [1, 1]]", "settings.json": '{"seeds": [1, 2]}'}
    assert volumes(zipped({"FUN0.csv": lines(A), **beside})) == [OF_A]
    assert "bounds.json" in scored(zipped({"FUN0.csv": lines(A), **beside})).warnings[0]
    assert volumes(zipped({"1.json": json.dumps(A), "2.json": json.dumps(B)})) == [OF_A, OF_B]


def test_a_point_in_brackets_is_never_a_header():
    assert volumes(json.dumps([(0, 1), *A])) == [OF_A + 0.25 * 10]


@pytest.mark.parametrize(
    "content", [json.dumps([A, B]), f"{A}\n{B}\n", f"{np.array(A)}\n\n{np.array(B)}"]
)
def test_several_printed_sets_are_runs(content):
    assert volumes(content) == [OF_A, OF_B]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (str(np.ones((600, 2))), "points that were not printed"),
        (json.dumps(A)[:-1], "may be cut short"),
        (json.dumps([A, [], B]), "brackets is empty"),
        (lines(A, "({}, {}) rank (1, 2)"), "stands beside a point"),
        ('[{"f1": 1, "f2": 2}, {"f1": 1', "not valid JSON"),
        ("[[0.5, 1], [null, 2]]", "row 2: column 'column 1' is 'null'"),
    ],
    ids=range(6),
)
def test_broken_brackets_are_refused(content, message):
    with pytest.raises(InputError, match=message):
        scored(content)


PAIRS = list(zip(X.tolist(), F.tolist(), strict=True))


@pytest.mark.parametrize(
    "content",
    [
        str(PAIRS),
        lines(PAIRS, "({}, {})"),
        lines(PAIRS, "{} {}"),
        json.dumps(PAIRS, indent=1),
        str(list(zip(X, F, strict=True))),
        str((X, F)),
    ],
    ids=range(6),
)
def test_printed_pairs_may_be_variables_and_objectives(content):
    with pytest.raises(Unclear, match="come in pairs") as stop:
        scored(content)
    xf, fx, points = (volumes(content, choices=way.choices) for way in stop.value.remedies)
    assert xf + fx == pytest.approx([moocore.hypervolume(p, ref=(2, 11)) for p in (F, X)])
    assert max(points) > xf[0]  # the variables were scored too
    assert p_distance(content, pairs="xf") == 9 * 0.125


def test_lists_of_pairs_are_runs_and_one_list_of_two_points_is_no_pair():
    expected = [moocore.hypervolume(f, ref=(2, 11)) for f in (F[:2], F[2:])]
    assert volumes(str([PAIRS[:2], PAIRS[2:]]), pairs="xf") == pytest.approx(expected)
    assert volumes(str(A[::2])) == [18.125]
    with pytest.raises(Unclear, match="come in pairs"):
        scored(str(PAIRS[0]))


def test_debs_populations_lose_their_infeasible_rows():
    header = (
        "# of objectives = 2, # of constraints = 1, # of real_var = 2, # of bits of bin_var = 0, "
        "constr_violation, rank, crowding_distance\n"
    )
    rows = lines(np.hstack([F, X]), "{:e}\t{:e}\t1\t{:e}\t{:e}\t0\t1\t1e+14")
    content = f"{header}{rows}0\t1\t-1\t0\t0\t-1\t2\t0\n"
    assert volumes(content) == pytest.approx([moocore.hypervolume(F, ref=(2, 11))])
    assert p_distance(content) == 9 * 0.125
    files = {f"{name}_pop.out": content for name in ("initial", "final", "best", "all")}
    assert len(volumes(zipped(files | {"params.out": "Population size = 4"}))) == 1


@pytest.mark.parametrize(
    "content",
    [
        *loose_and_zipped({"FUN.NSGAII.ZDT1": lines(F), "VAR.NSGAII.ZDT1": lines(X)}),
        [("X_1.csv", pd.DataFrame(X).to_csv()), ("F_1.csv", pd.DataFrame(F).to_csv())],
        [(f"{n}.csv", pd.DataFrame(a).to_csv(index=False)) for n, a in [("X", X), ("F", F)]],
        written(lambda buffer: np.savez(buffer, F=F, X=X)),
    ],
    ids=range(5),
)
def test_variables_in_the_file_beside_give_the_p_distance(content):
    assert p_distance(content) == 9 * 0.125


def test_variables_that_do_not_fit_are_not_used():
    files = [("FUN.csv", lines(F)), ("VAR.csv", lines(X[:2]))]
    assert np.isnan(p_distance(files)) and "another number of rows" in scored(files).warnings[0]
    assert volumes(zipped({"FUN.csv": lines(A), "VAR.csv": "0101\n1 1 0\n1 0\n"})) == [OF_A]


def test_our_log_loses_failed_infeasible_and_cut_rows():
    rows = "1,0,0,nan,nan,nan\n2,0,0,0.1,0.9,0.5\n3,0,0,0.25,1,0\n4,0,0,0.5,0.75,-1\n5,0,0,0,1,1\n"
    (run,) = scored(f"# h2ma log\nevaluations,x1,x2,f1,f2,g1\n{rows}6,0,0,0.1,0.7,-1").runs
    assert (final(run), run.record.last_checkpoint) == (1.75 * 10 + 1.5 * 0.25, 5)
    assert len(run.warnings) == 3 and not cautions.caveats(run.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("cut", [0, 3, 30])
def test_a_log_of_minimize_scores_as_the_evaluations_that_succeeded(cut, tmp_path):
    zdt1, seen = h2ma.zdt(1, 2), []

    def objectives(x):
        f = np.full(2, np.nan) if 0.2 < x[0] < 0.3 else zdt1.evaluate(x)
        seen.append(f)
        return f

    problem = h2ma.Problem(objectives, [0, 0], [1, 1], [2, 11])
    h2ma.minimize(problem, h2ma.H2MA(), budget=150, log=tmp_path / "run.csv")
    seen.clear()  # with a log, a point that is asked for twice is called once
    h2ma.minimize(problem, h2ma.H2MA(), budget=150)
    content = (tmp_path / "run.csv").read_bytes()
    f = np.array(seen[:-1] if cut else seen)
    (run,) = scored(content[: len(content) - cut]).runs
    assert final(run) == moocore.hypervolume(f[np.isfinite(f[:, 0])], ref=(2, 11))
    assert run.label == "H2MA (imported)"
    assert run.record.last_checkpoint == len(f) and not cautions.caveats(run.warnings)


@pytest.mark.slow
def test_the_p_distance_is_that_of_the_landscape():
    moved = Experiment().changed(dimension=2, landscape="moved")
    f1, f2 = h2ma.zdt(1, 2, landscape="moved").evaluate([0, 0.9])
    content = f"x1,x2,f1,f2\n0,0.9,{f1},{f2}\n"
    assert p_distance(content, experiment=moved) == pytest.approx(f2 - 1)  # at x1 = 0, f2 is g
    assert not scored(content, experiment=moved).notes
    assert "Check the problem and the landscape" in scored(content).notes[0]


@pytest.mark.slow
def test_the_manuals_lines_for_pymoo_write_a_file_that_scores(tmp_path, monkeypatch):
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    result = minimize(get_problem("zdt1", n_var=2), NSGA2(pop_size=10), ("n_eval", 50), seed=0)
    manual = (ROOT / "docs" / "your-results.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    exec(manual.partition("```py\n")[2].partition("```")[0], {"pandas": pd, "result": result})
    (run,) = scored((tmp_path / "run1.csv").read_bytes(), align=True).runs
    assert final(run) == moocore.hypervolume(result.F, ref=(2, 11))
    assert (run.label, run.record.last_checkpoint, run.warnings) == (
        "NSGA-II (imported)",
        50,
        (),
    )


def test_the_terminal_marks_caveats_and_takes_the_evaluations(tmp_path, h2ma_cli):
    (tmp_path / "a.csv").write_text("algorithm,f1,f2\n" + lines(A, "a,{},{}"))
    (tmp_path / "b.csv").write_text("algorithm,evals,f1,f2\nb,1,1,1\nb,9,0,2\n")
    _, table, _ = h2ma_cli("score", tmp_path, "--problem zdt1")
    assert "assumed budget" in table and "lower bound" in table
    _, out, _ = h2ma_cli("score", tmp_path, "--problem zdt1 --evaluations 6,000 --csv -")
    last = pd.read_csv(io.StringIO(out), keep_default_na=False).groupby("algorithm").last()
    assert last[["evaluations", "caveat"]].values.tolist() == [[6000, ""], [9, "lower bound"]]
    assert h2ma_cli("score", tmp_path, "--problem zdt1 --evaluations 1,5")[0] == 2


@pytest.mark.slow
@pytest.mark.usefixtures("quick_printing")
def test_caveats_and_empty_runs_reach_every_table_and_survive_a_bundle():
    header = MOEA_HEADERS[0].replace("Variables = 2", f"Variables = {SMALL.dimension}")
    files = [
        ("sets.txt", f"{header}{lines(A, '{} {}')}#\n//\n#\n"),
        ("log.csv", "algorithm,evals,f1,f2\nb,1,1,1\nb,90,0,2\n"),
    ]
    results = computed(SMALL, scored(files, experiment=SMALL, align=True).runs)
    reopened = bundle.read(bundle.write(results))
    again = scored(bundle.write(results), experiment=SMALL, align=True).runs[-3:]
    for runs in (reopened.imported, again):
        assert [final(run) for run in runs] == [OF_A, 0, 19]
        caveats = [cautions.caveats(run.warnings) for run in runs]
        assert caveats == [["assumed budget"], ["assumed budget"], ["lower bound"]]
    with pytest.raises(InputError, match="for landscape paper"):
        scored(bundle.write(results), experiment=SMALL.changed(landscape="moved"))
    table, details = results_table.tables(reopened)
    chart = convergence.band_chart(reopened, "hypervolume", "chart")
    files = exports.checkpoints_csv(reopened), exports.table_csv(table), report.render(reopened)
    said = exports.caption(chart), table.caption, " ".join(details.rows["Warning"])
    for text in (*said, *(content.decode() for content in files)):
        assert "Assumed budget" in text and "Lower bound" in text


@pytest.mark.slow
def test_a_final_set_is_tested_at_the_evaluations_that_it_spent():
    runs = scored(lines(A), experiment=SMALL, align=True, evaluations=SMALL.budget // 2).runs
    results = computed(SMALL, runs)
    for at, is_tested in [("end", False), (SMALL.budget // 2, True)]:
        row = results_table.computed(results, at=at).rows.iloc[-1]
        assert (row["evaluations"], row["equal_cost"]) == (SMALL.budget // 2, is_tested)
    assert not runs[0].warnings
    assert scored(lines(A), experiment=Experiment(), align=True).runs[0].warnings
