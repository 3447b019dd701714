"""Files are runs of one series only if they differ in nothing but a run's number or time."""

import io
import itertools
import random

import moocore
import numpy as np
import pandas as pd
import pytest

import h2ma
from h2ma import InputError
from h2ma.importing.choices import Choices, Unclear
from h2ma.importing.files import read_tables
from h2ma.importing.points import read_points
from tests.importing.support import OF_A, OF_B, TWO_VARIABLES, A, B, by_algorithm, lines, scored

# Words that suggest runs, words that contain one another, and words that differ only slightly.
WORDS = [
    *("NSGA-II", "R-NSGA-II", "NSGA_II", "NSGA.II", "nsga-ii", "SPEA2", "SMS1", "SMS2", "de", "r"),
    *("run", "seed", "final", "last", "results", "data", "pop", "front", "archive", "out", "Yours"),
    *("pop20", "pop200", "P20G50", "P50G20", "2000", "25000", "cr0.5", "cr0.9", "eta_5", "eta_50"),
    *("v1", "v2", "batch32", "batch64", "s20", "s200", "é", "a b", "a_b"),
    *("w_2", "w_-2", "w-2", "w=2", "w=-2", "F1.5", "F1.0", "F1_5", "9c1d42ef", "pymoo-0.6.1"),
]
RUNS = ["seed{}", "run_{}", "FUN.{}", "rep-{}", "2024-05-01_12-3{}-00"]


def in_folder(files):
    return [("all", [(path, text.encode()) for path, text in files.items()])]


def grouped(paths, **choices):
    """The paths of each series."""
    files, found = in_folder(dict.fromkeys(paths, "0.5 1\n")), {}
    for reading in read_points(read_tables(files), TWO_VARIABLES, Choices(**choices)):
        for run in reading.runs:
            found.setdefault(run.algorithm, []).append(reading.source.inside)
    return found


def tree(rng):
    """Each path, with its words."""
    levels = [rng.sample(WORDS, rng.randint(1, 3)) for _ in range(rng.randint(1, 3))]
    run, at = rng.choice(RUNS), rng.randint(0, len(levels))
    joints = [rng.choice("//_") for _ in levels] + [".txt"]
    paths = {}
    for words in itertools.product(*levels):
        words = words[1:] if len(words) > 2 and rng.random() < 0.1 else words
        for number in rng.sample(range(1, 9), rng.randint(2, 3)):
            pieces = [*words[:at], run.format(number), *words[at:]]
            paths["".join(map(str.__add__, pieces, joints[-len(pieces) :]))] = words
    return paths


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_files_that_differ_outside_the_runs_part_never_share_a_series(seed):
    rng = random.Random(seed)
    for paths in (tree(rng) for _ in range(12)):
        series = grouped(paths)
        assert sorted(itertools.chain(*series.values())) == sorted(paths)
        assert len({name.casefold() for name in series}) == len(series)
        assert all(len({paths[path] for path in own}) == 1 for own in series.values()), series
        assert len(series) == len(set(paths.values())), series


@pytest.mark.parametrize(
    ("layout", "names"),
    [
        ("{}/ZDT1/FUN{}.csv", ["NSGA-II", "R-NSGA-II", "SPEA2"]),
        ("{}/seed{}.txt", ["pop20", "pop200"]),
        ("{}/last_seed{}.txt", ["my_ea", "my_other_ea"]),
        ("{}_{}.csv", ["NSGA_II", "NSGA_III"]),
        ("{}-run{}.csv", ["eta_5", "eta_50"]),
        ("{}_{}.csv", ["cr0.5", "cr0.9"]),
        ("{}_{}.csv", ["lr1e-1", "lr1e-2", "lr1e-3"]),
        ("{}ZDT1_{}.csv", ["MOPSO", "NSGAII"]),
        ("{}/{}.csv", ["F_0.1", "F_0.2", "F_0.3"]),
        ("{0}/{0}_ZDT1_M2_D2_{1}.csv", ["MOPSO", "NSGAII"]),
        ("FUN.{}.ZDT1.{}", ["SMS1", "SMS2"]),
        ("{}/2024-05-0{}T12:30:00.csv", ["de", "es"]),
        ("{}/20240501_12300{}/front.csv", ["de", "es"]),
        ("{0}/run{1}_seed7{1}.csv", ["de", "es"]),
        ("{}/front ({}).csv", ["de", "es"]),
        ("{}/run{}.csv", ["shift_-2", "shift_2"]),
        ("{}_{}.csv", ["F0.5", "F1.0"]),
        ("{}Run{}.csv", ["MOEAD", "NSGAII"]),
        ("{}.{}", ["nsga2", "spea2"]),
        ("{}_pop100.{}.txt", ["moead", "nsga2"]),
        ("{}_d2.{}.txt", ["moead", "nsga2"]),
        ("{}/seed_-115548457{}.txt", ["de", "es"]),
        ("{0}/seed{1}_evals2000{1}.txt", ["de", "es"]),
        ("{}_{}.csv", ["0.1", "1"]),
        ("{}/run{}.csv", ["9c1d42ef", "d41d8c"]),
    ],
)
def test_what_varies_beside_the_run_is_the_label(layout, names):
    expected = {name: [layout.format(name, run) for run in range(1, 6)] for name in names}
    assert grouped(itertools.chain(*expected.values())) == expected


def test_every_part_that_varies_joins_the_label():
    parts = list(itertools.product(["de", "es"], ["P20G50", "P50G20"], ["best", "last"]))
    paths = [f"{a}/{b}/{c}_seed{run}.txt" for a, b, c in parts for run in (1, 2)]
    assert list(grouped(paths)) == [" ".join(own) for own in parts]
    assert list(grouped(paths, parts=((2, "run"), (3, "ignore")))) == ["de", "es"]
    with pytest.raises(InputError, match="4 parts, so no part 5"):
        grouped(paths, parts=((5, "run"),))


@pytest.mark.parametrize(
    "paths",
    [
        ["run1.csv", "seed2.csv"],
        ["run1.csv", "run1.txt"],
        ["a/seed1.txt", "A/seed2.txt"],
        ["a b/seed1.txt", "a_b/seed2.txt"],
        ["variant_1.csv", "variant_2.csv"],
        ["eta_5/seed1.txt", "eta-5/seed2.txt"],
        ["w_5/seed1.txt", "w.5/seed2.txt"],
        ["sigma1.0/front.txt", "sigma1.1/front.txt"],
        ["pymoo-0.6.0/front.txt", "pymoo-0.6.1/front.txt"],
        [f"gen{100 if seed < 3 else 500}/seed{seed}.txt" for seed in range(1, 5)],
        [f"2024-05-0{day}/seed{seed}.txt" for day in (1, 2) for seed in (1, 2)],
    ],
)
def test_files_that_are_nearly_alike_stay_apart(paths):
    assert len({name.casefold() for name in grouped(paths)}) == 2


@pytest.mark.parametrize("layout", ["CR_{}/FUN.csv", "de_F_{}.csv", "w={}.csv"])
@pytest.mark.parametrize("other", ["0.5", "-1"])
def test_whole_values_beside_others_number_no_runs(layout, other):
    assert len(grouped(layout.format(value) for value in ("0", other, "1"))) == 3


@pytest.mark.parametrize("layout", ["NSGA-{}.txt", "mine_{}0.txt", "ZDT1_{}0.txt"])
def test_a_number_that_may_be_a_run_or_a_setting_stops(layout):
    files = [(layout.format(2), lines(A)), (layout.format(3), lines(B))]
    with pytest.raises(Unclear, match="may be runs, or different algorithms") as stop:
        scored(files)
    found = [list(by_algorithm(files, choices=c).values()) for _, c in stop.value.remedies[:2]]
    assert found == [[[OF_A, OF_B]], [[OF_A], [OF_B]]]


@pytest.mark.parametrize("layout", ["k{}/a.txt", "k={}/a.txt", "run{0}_gen2{0}0.txt"])
def test_numbers_after_an_unknown_word_stop_however_many_there_are(layout):
    with pytest.raises(Unclear, match="may be runs, or different algorithms"):
        grouped(layout.format(number) for number in range(1, 10))


def test_budgets_with_seeds_of_their_own_are_series_with_those_budgets():
    files = in_folder({f"evals{n}/seed{n + i}.txt": lines(A) for n in (100, 500) for i in (1, 2)})
    found = [(run.label, run.record.last_checkpoint) for run in scored(files).runs]
    assert found == [(f"evals{n} (imported)", n) for n in (100, 100, 500, 500)]


def test_no_way_on_that_is_offered_joins_two_algorithms():
    paths = [f"{a}/gen{n}/run{i}.txt" for a in ("de", "es") for n in (100, 500) for i in (1, 2)]
    warnings = scored(in_folder(dict.fromkeys(paths, lines(A)))).warnings
    assert "(--parts 2=algorithm)" in " ".join(warnings)
    assert len(grouped(paths, parts=((2, "algorithm"),))) == 4
    paths = [f"{word}{i}.txt" for word in ("dejob", "esjob") for i in (1, 2, 3)]
    assert len(grouped(paths, parts=((1, "run"), (2, "run")))) == 2


def test_files_count_once_if_their_folder_is_given_too(tmp_path, h2ma_cli):
    (tmp_path / "run1.txt").write_text(lines(A))
    _, out, _ = h2ma_cli("score", tmp_path, tmp_path / "run1.txt", "--problem zdt1 --csv -")
    assert len(pd.read_csv(io.StringIO(out))) == 1


def test_a_stated_algorithm_gains_the_path_only_where_it_needs_it():
    named = {name: "algorithm,f1,f2\n" + lines(A, name + ",{},{}") for name in ("DE", "ES")}
    files = [("pop20/r.csv", named["DE"]), ("pop200/r.csv", named["DE"]), ("es/r.csv", named["ES"])]
    assert list(by_algorithm(files)) == ["DE, pop20", "DE, pop200", "ES"]


@pytest.mark.parametrize(
    "layout", ["ZDT1_{}/FUN0.csv", "zdt1_n{}_1.csv", "ea_ZDT1_N100_M2_D{}_1.csv", "{}d/run1.csv"]
)
def test_a_dimension_in_a_name_holds(layout):
    files = [(layout.format(10), lines(A)), (layout.format(30), lines(B))]
    for dimension, volume in [(10, OF_A), (30, OF_B)]:
        at = TWO_VARIABLES.changed(dimension=dimension)
        assert by_algorithm(files, experiment=at) == {"Yours": [volume]}
    with pytest.raises(InputError, match="at n = 30, not n = 10"):
        scored([("all", in_folder(dict(files[1:]))[0][1])], experiment=at.changed(dimension=10))


@pytest.mark.parametrize("name", ["zdt1_7.csv", "front_3d.csv", "d1.csv"])
def test_other_numbers_are_no_dimension(name):
    assert by_algorithm(lines(A), name=name) == {"Yours": [OF_A]}


def test_an_unknown_problem_is_one_where_others_have_a_known_one():
    paths = [f"{a}/{p}/FUN0.tsv" for a in ("de", "es") for p in ("Schaffer", "ZDT1")]
    assert grouped(paths) == {"de": ["de/ZDT1/FUN0.tsv"], "es": ["es/ZDT1/FUN0.tsv"]}


def test_the_width_of_the_variables_is_the_dimension(tmp_path, h2ma_cli):
    zdt4, x = h2ma.zdt(4, 10), np.random.default_rng(0).random((5, 10)) * [1, *[0.01] * 9]
    f = [zdt4.evaluate(row) for row in x]
    np.savetxt(tmp_path / "VAR.0", x)
    np.savetxt(tmp_path / "FUN.0", f)
    _, out, _ = h2ma_cli("score", tmp_path, "--problem zdt4 --csv -")
    volume = pd.read_csv(io.StringIO(out))["hypervolume"].item()
    assert volume == pytest.approx(moocore.hypervolume(f, ref=zdt4.reference))
    status, _, err = h2ma_cli("score", tmp_path, "--problem zdt4 --dimension 30")
    assert (status, "at n = 10, not n = 30" in err) == (2, True)


def test_the_terminal_lists_the_parts_and_takes_their_roles(tmp_path, h2ma_cli):
    for name, points in [("NSGA-2.txt", A), ("NSGA-3.txt", B)]:
        (tmp_path / name).write_text(lines(points))
    status, _, err = h2ma_cli("score", tmp_path, "--problem zdt1")
    assert (status, "(--parts 1=algorithm)" in err) == (2, True)
    _, out, _ = h2ma_cli("score", tmp_path, "--problem zdt1 --parts 1=algorithm --csv -")
    assert pd.read_csv(io.StringIO(out))["algorithm"].tolist() == ["NSGA-2", "NSGA-3"]
    assert "must look like 2=run" in h2ma_cli("score", tmp_path, "--problem zdt1 --parts 1=x")[2]


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("s.csv", "Algorithm,Problem,ExecutionId,HV,IGD\na,ZDT1,0,0.6,0.4\n", "table of indicator"),
        ("s.csv", "hv,igd\n0.6,0.4\n0.7,0.3\n", "table of indicator"),
        ("s.csv", "Algorithm,IndicatorName,IndicatorValue\na,EP,0.1\n", "table of indicator"),
        ("s.csv", "generation,mean_igd,bestIGD\n1,0.6,0.4\n2,0.5,0.3\n", "table of indicator"),
        ("de_IGD.txt", "0.6 0.4\n0.7 0.5\n", "list of indicator"),
        ("igd_history.txt", "1 0.6 0.4\n2 0.5 0.5\n", "list of indicator"),
        ("progress.txt", "1 1.5\n2 1.1\n3 0.5\n", "log of one value"),
        ("p.txt", "1.00e+02 1.5\n2.00e+02 1.1\n3.00e+02 0.5\n", "log of one value"),
        ("hv_igd.txt", "0.6 0.4\n0.7 0.3\n", "list of indicator"),
    ],
)
def test_indicator_values_are_never_scored_as_points(name, content, kind):
    with pytest.raises(InputError, match=f"{kind}.*give each run's objective vectors"):
        scored(content, name=name)
    files = in_folder({"run1.csv": lines(A), "run2.csv": lines(B), name: content})
    assert by_algorithm(files) == {"Yours": [OF_A, OF_B]}
    assert kind in scored(files).warnings[0]


@pytest.mark.parametrize(
    ("name", "dominated"),
    [("IBEA_HV.txt", ""), ("seed1_IBEA_HV.txt", "1.5,9\n"), ("epsilon-MOEA.txt", "1.5,9\n")],
)
def test_an_algorithm_may_be_named_after_an_indicator(name, dominated):
    assert by_algorithm(lines(A) + dominated, name=name) == {"Yours": [OF_A]}


def test_points_that_look_like_a_log_can_be_scored():
    content = "0 3\n1 2\n3 1\n"
    assert by_algorithm(content, columns={"f1": "1", "f2": "2"}) == {"Yours": [17]}
    assert scored(content, experiment=TWO_VARIABLES.changed(problem="zdt5")).runs


def test_run_names_that_were_written_as_floats_are_whole_numbers():
    content = io.StringIO()
    np.savetxt(content, [(1, *A[0]), (12, *B[0])], header="run f1 f2")
    assert [run.name for run in scored(content.getvalue()).runs] == ["1", "12"]
