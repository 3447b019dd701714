import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from h2ma import InputError
from h2ma.importing.choices import Unclear
from tests.importing.support import CLEAN, VOLUMES, scored, volumes


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(
            CLEAN.encode(codec)
            for codec in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        *(
            CLEAN.replace("\n", end)
            for end in ("\r\n", "\r", "\r\r\n", "  \n", "\n\n", ",\n", "\n,,\n")
        ),
        *(CLEAN.replace(",", mark) for mark in (";", "\t", "   ", ", ", " | ")),
        *(CLEAN.replace(",", mark).replace(".", ",") for mark in ";\t "),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("run,f1,f2", '"Run","Y1","Y2"'),
        CLEAN.upper(),
        "```csv\n" + CLEAN + "```\n",
        CLEAN.replace("0.25", "\uff10\uff0e\uff12\uff15").replace("0.5\n", "\x1b[32m0.5\x1b[0m\n"),
        'run,f1,f2,note\n1,0.25,1.0,"one\n\n2,0,0,""two"""\n1,0.75,0.5,x\n2,0.5,0.75,y\n',
        CLEAN.replace("\n1,", "\né,").encode() + b"# Caf\xe9\n",
        CLEAN.replace("1,0.75", "1.0,0.75"),
        b"Caf\xe9\n" + CLEAN.replace("\n1,", "\n\u2160,").replace("0.25", "\u00a00.25").encode(),
        "# " + CLEAN,
        "Results of 2 runs, ZDT1\n\n" + CLEAN,
        ("Résumé,,\n" + CLEAN).encode("cp1252"),
        'run,f1,f2\n"a, b","0,25","1,0"\n"a, b","0,75","0,5"\nc,"0,5","0,75"\n',
        ",f2,seed,f1,note\n0,1,7,.25,\n1,7.5E-1,8,+0.5,x\n2,0.5,7,0.75,\n",
        "f0,f1\n0.25,1\n0.75,0.5\nf0,f1\n0.5,0.75",
        "0.25 1.0\n0.75 0.5\n\n\n0.5 0.75\n",
        "# a comment\n0.25\t1.0\n 0.75 0.5\n#\n0.5 0.75\n#\n",
        "My results for today\n0,25;1,0\n0,75;0,5\n;\n0,5;0,75\n",
        "evaluations raw_y F2\n1 0.25 1\n2 0.75 0.5\nevaluations raw_y F2\n1 0.5 0.75\n",
    ],
)
def test_a_file_as_people_save_it(content):
    assert volumes(content) == VOLUMES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("0.5\n", "NaN\n"), "line 3: column 'f2' is 'NaN'"),
        (CLEAN.replace("0.25", "inf"), "line 2: column 'f1' is 'inf'"),
        (CLEAN.replace("0.25,1.0", "n/a,n/a"), "line 2: column 'f1' is 'n/a'"),
        (CLEAN.replace(",0.5\n", "\n"), "line 3: column 'f2' is empty"),
        (CLEAN.replace(".", ","), "line 2 has 5 values, but the header has 3"),
        (CLEAN.replace("2,0.5", ",0.5"), "line 4: the run is empty"),
        ("1\t2\n#DIV/0!\t2\n3\t4\n", "line 2: column 'column 1' is '#DIV/0!'"),
        ("f1,f2\n#N/A,2\n3,4\n", "line 2: column 'f1' is '#N/A'"),
        ("[[NaN, 2], [3, 4]]", "row 1: column 'column 1' is 'NaN'"),
        ("f1,f2,f3\n1,2,3\n", "it has 3 objectives"),
        ("run,f1\n1,2\n", "it has 1 objective"),
        ("\n1 2 3\n4 5 6\n", "it has 3 objectives"),
        ("0.5\n0.6\n", "it has 1 objective"),
        ("1 2\n3 4\n5 6 7\n", "line 3 has 3 values"),
        ("0.1\n1 2\n3 4\n", "line 1 has 1 value"),
        ("nan nan\n1 2\n3 4\n", "line 1: column 'column 1' is 'nan'"),
        ("oops 2\n1 2\n3 4\n", "line 1: 'oops 2' may be a title or a damaged row"),
        ("f1;f2\n1,250;2,500\n", "line 2: '1,250' is ambiguous"),
        ("f1;f2\n0,5;1\n0.5;2\n", "line 3: '0.5' has another decimal mark"),
        ("f1,y1,f2\n1,2,3\n", "'f1' and 'y1' could each be f1"),
        ("evals,f1,f2\n1,1,1\n2,1,1\n1,1,1\n", "line 4: the evaluations go down"),
        ("evals,f1,f2\n1.5,1,1\n", "line 2: 1.5 is not a count"),
        ("problem,f1,f2\nzdt2,1,1\n", "no row is for ZDT1"),
        ("f1,f2\n", "a header but no rows"),
        ("", "no rows of numbers"),
        ("hello\n", "no numbers"),
        (b"PK\x03\x04...", "damaged or cut short"),
        (b"\x01\x02\x00\x03\x04", "not a text file"),
    ],
)
def test_a_wrong_file_is_refused_with_its_line(content, message):
    with pytest.raises(InputError, match=f"results.csv: .*{message}"):
        scored(content)


@given(
    st.text('0123456789.,;" \t\n#-ef|x', max_size=60),
    st.sampled_from(["", "f1,f2\n", "run f1 f2\n"]),
)
def test_any_text_gives_a_result_or_a_message(text, header):
    try:
        assert scored(header + text).runs
    except InputError as error:
        assert "results.csv" in str(error)


def test_the_user_settles_what_is_unclear():
    unclear = "trial no,cost,weight,time\n1,0.25,1.0,9\n1,0.75,0.5,9\n2,0.5,0.75,9\n"
    with pytest.raises(Unclear):
        scored(unclear)
    assert volumes(unclear, columns={"f1": "Cost", "f2": "3", "run": "trial no"}) == VOLUMES
    assert volumes("f1;f2\n1,250;2,500\n", decimal="comma") == [0.75 * 8.5]
    assert volumes("f1;f2\n1,250;2,500\n", decimal="point") == [0]


def test_thousands_marks_in_evaluation_counts():
    for content in ("evals;f1;f2\n20.000;0,5;1\n", 'evals,f1,f2\n"20,000",0.5,1\n'):
        assert scored(content).runs[0].record.last_checkpoint == 20_000


@pytest.mark.parametrize(
    ("rows", "expected"),
    [("auto", [17.5, 13.125]), ("evaluations", [17.5, 17.5, 18.125]), ("final", [18.125])],
)
def test_rows_can_be_read_three_ways(rows, expected):
    imported = scored("evals,f1,f2\n1,0.25,1\n1,0.3,2\n3,0.75,0.5\n", rows=rows)
    assert imported.runs[0].record.column("trace", "hypervolume").tolist() == expected
    assert rows.replace("auto", "snapshots") in imported.readings[0]


def test_runs_of_unequal_length_share_checkpoints_for_percentiles():
    runs = scored("run,evals,f1,f2\n1,50,1,1\n1,700,0,1\n2,60,1,2\n2,90,1,1\n", align=True).runs
    counts = [run.record.column("trace", "evaluations").tolist() for run in runs]
    assert counts == [[100, 200, 500, 700]] * 2


def test_p_distance_needs_the_variables():
    with_x = scored("f1,f2,x1,x2\n0,5.5,0,0.5\n1,0,1,0\n")
    assert with_x.runs[0].record.column("trace", "p_distance").tolist() == [2.25]
    without = scored(CLEAN)
    assert np.isnan(without.runs[0].record.column("trace", "p_distance")).all()
    assert any("needs the decision variables" in note for note in without.notes)


def test_points_beyond_the_front_warn_and_those_outside_the_reference_are_counted():
    imported = scored("0.5 0.2929\n0.25 0.1\n3 0\n0 11\n")
    assert "1 point beyond the true front of ZDT1, the first on line 2" in imported.warnings[0]
    assert any("2 of 4 points are outside the reference" in note for note in imported.notes)


def test_identical_runs_are_one_observation():
    assert [run.record.stochastic for run in scored("1 1\n0 2\n\n1 1\n0 2\n").runs] == [
        False,
        False,
    ]


def test_score_reads_several_fun_files_and_ignores_the_files_own_indicators(tmp_path, h2ma_cli):
    (tmp_path / "FUN0.tsv").write_text("0.25,1.0\n\n0.75,0.5\n0.8,0.9\n")
    (tmp_path / "FUN1.csv").write_text("0.5 0.75 \n")
    (tmp_path / "own.csv").write_text("algorithm,hypervolume,f1,f2\n=cmd(),999,1,1\n")
    status, out, err = h2ma_cli("score", *sorted(tmp_path.glob("*.*")), "--problem ZDT1 --csv -")
    table = pd.read_csv(io.StringIO(out))
    assert (status, table["hypervolume"].tolist()) == (0, [*VOLUMES, 10])
    assert table["algorithm"].tolist() == ["Yours", "Yours", "'=cmd()"]
    assert "read as final sets" in err
