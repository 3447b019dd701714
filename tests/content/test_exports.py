"""Exported tables under a real pdflatex, and the names of downloads."""

import os
import re
import shutil
import subprocess
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from h2ma._util.tex import escaped
from h2ma.content import exports, latex, results_table, whole
from h2ma.content.blocks import Chart, Grid, Table
from h2ma.experiments.results import LabelledRun, Results
from h2ma.experiments.scoring import score_sets, scorer_of
from h2ma.experiments.spec import PAPER, PARAMETERS, Experiment
from h2ma.experiments.sweep import sweep_study
from h2ma.paper.studies import preset
from h2ma.sharing import links
from h2ma.storage.store import Store
from tests.support import SMALL, computed

NAMES = [
    "\u03b5-MOEA (\u03bc+\u03bb) ΓΩ \u03ac",
    r"a_b&c%d#e{f}g~h^i\input{j}$",
    '[1] *"x" <y> |z| !` -- ok',
    "Müller, Çelik, Dvořák, Nguyễn, Łoś",
    "x² ≠ 10⁻³ ½ ™",
    "多目的最適化アルゴリズム Алгоритм 🙂",
    "W" * 80,
    "a very long name, " * 5,
    "}\\\\\n\n\\end{table*}\x00",
    "Problem",
    "@" * 60,
]
DOCUMENT = r"""\documentclass{article}\usepackage{booktabs}\setlength{\textwidth}{516pt}
\begin{document}
%s
\end{document}"""


@pytest.fixture
def compiled(tmp_path):
    """Gives LaTeX's complaints about tables that are too wide or tall. An error fails the test."""
    if not shutil.which("pdflatex"):
        message = "No pdflatex: install it with booktabs, as in texlive-latex-recommended."
        pytest.fail(message) if os.environ.get("CI") else pytest.skip(message)

    def complaints(files):
        (tmp_path / "paper.tex").write_text(DOCUMENT % "\\clearpage\n".join(files), "ascii")
        command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "paper.tex"]
        done = subprocess.run(command, cwd=tmp_path, stdin=subprocess.DEVNULL, capture_output=True)
        log = (tmp_path / "paper.log").read_text("latin-1")
        assert done.returncode == 0, log[-2000:]
        return re.findall(r"(?:Overfull|Float too large|Missing character).*", log)

    return complaints


def with_uploads(results, names):
    sets = [(400, np.array([[0.25, 0.5]]), np.full(1, np.nan))]
    record = score_sets(sets, scorer_of(results.study.run_specs[0]))
    runs = [
        LabelledRun(f"{n} (imported)", 1, record, "1", (f"{n}: {'a warning. ' * 20}",))
        for n in names
    ]
    return Results(results.study, results.records, runs)


def tables(results, options=None):
    return [block for block in whole.everything(results, options) if isinstance(block, Table)]


def test_the_check_sees_a_table_that_is_too_wide(compiled, monkeypatch):
    monkeypatch.setattr(latex, "WIDTH", 700)
    rows = pd.DataFrame([["0.123456789"] * 12])
    assert "Overfull" in compiled([latex.tables(rows, "Wide.", [True] * 12)])[0]


@pytest.mark.slow
def test_one_to_twelve_series_with_any_names_compile_and_fit(compiled):
    alone = computed(SMALL.changed(algorithms="spea2", problem="zdt1,zdt3", population=20))
    files = []
    for count in (0, 1, 5, 11):
        results = with_uploads(alone, NAMES[:count])
        against = list(results.series)[-1]
        for table in results_table.tables(results, against, "hypervolume"):
            files.append(exports.table_latex(table).decode())
            assert "n = 4, 400 evaluations, 3 runs from seed 0, population 20" in files[-1]
    assert "Part 1 of" not in files[0]
    assert all(escaped(name.split()[0][:5]) in files[-2] for name in NAMES)
    assert "Part 2 of" in files[-2]
    assert files[-1].count("Problem & Series") == files[-1].count(r"\toprule") > 1
    assert not compiled(files)


@pytest.mark.slow
def test_every_table_of_every_study_compiles_fits_and_states_its_settings(compiled):
    studies = [preset(kind, PAPER) for kind in ("claims", "gradients", "fairness", "landscapes")]
    everything = [Results(study, Store().find(study.run_specs)) for study in studies]
    everything.append(with_uploads(computed(SMALL), NAMES[:3]))
    everything.append(computed(sweep_study(SMALL, "population", "8;12")))
    found = [table for results in everything for table in tables(results)]
    files = [exports.table_latex(table).decode() for table in found]
    settings = r"\\caption\{.*n = \d+, [\d,]+ evaluations"
    bare = [t.name for t, file in zip(found, files, strict=True) if not re.search(settings, file)]
    assert bare == ["listings"]  # which is about code
    assert not compiled(files)


@pytest.mark.parametrize(
    ("text", "tex"),
    [
        (r"\input{x} 50%_&", r"$\backslash$input\{x\} 50\%\_\&"),
        ("\u03bc+\u03bb Ω", r"$\mu$+$\lambda$ $\Omega$"),
        ("Dvořák", r"Dvo\v{r}\'{a}k"),
        ("x²", r"x\textsuperscript{2}"),
        ("a--b", "a-{}-b"),
        ("≮", r"(U+226E)\allowbreak{}"),
    ],
)
def test_text_keeps_its_meaning(text, tex):
    assert escaped(text) == tex


def test_a_caption_leaves_out_the_settings_that_its_runs_do_not_have():
    form = PAPER.changed(population=20, reference="3,9", start=0.5001)
    assert exports.settings_text(preset("gradients", form)).endswith("seed 0, start 0.5001")
    assert "reference 3,9" in exports.settings_text(preset("comparison", form))


def test_other_settings_give_another_file_name():
    changes = [{name: value} for name, p in PARAMETERS.items() for value in p.examples or p.words]
    changes += [{"problem": p} for p in ("all", "zdt2", "zdt1,zdt2")]
    changes += [{"pin": p} for p in ("h2ma", "h2ma:gradient=analytic", "h2ma:start=0.5001")]
    changes += [{"runs": 3}, {"seed": 3}, {"algorithms": "h2ma"}, {}]
    pairs = [one | other for one, other in combinations(changes[-14:], 2)]
    forms = {Experiment().changed(**one) for one in [*changes, *pairs, {"reference": "3,9"}]}
    assert len({exports.file_stem(preset("comparison", f), "gap") for f in forms}) == len(forms)


def test_long_names_uploads_and_unsafe_labels_give_another_file_name():
    results = computed(SMALL.changed(runs=1))
    stems = [exports.file_stem(results.study, n) for n in ("a/b", "a b", "x" * 200, "x" * 201, "a")]
    for names in (["Mine"], ["Yours"]):
        stems.append(exports.file_stem(results.study, "a", with_uploads(results, names).imported))
    assert len(set(stems)) == len(stems)
    assert all(re.fullmatch(r"[\w.-]{1,160}", stem) for stem in stems)


@pytest.mark.slow
def test_downloads_that_share_a_name_hold_the_same_whatever_the_view():
    results = computed(SMALL.changed(problem="zdt1,zdt2", algorithms="spea2,sms1"))
    views = [{}, {"show": "best"}, {"show": "worst"}, {"at": 100}, {"apart": False}, {"on": "zdt2"}]
    views += [{"axis": "log"}, {"target": 2}, {"against": "SMS1"}, {"indicator": "igd_plus"}]
    contents = {}
    for view in views:
        for block in whole.everything(results, view):
            for part in block.charts if isinstance(block, Grid) else [block]:
                if isinstance(part, Chart | Table):
                    is_table = isinstance(part, Table)
                    content = exports.table_csv(part) if is_table else part.drawing.figure.to_json()
                    name = exports.stem(part, links.view_words(view)), is_table
                    assert contents.setdefault(name, content) == content, (name, view)
