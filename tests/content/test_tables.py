import csv
import re

import pandas as pd
import pytest

from h2ma.content import tables, whole
from h2ma.content.blocks import Table
from tests.support import SMALL, computed


def test_a_csv_keeps_text_as_text():
    table = pd.DataFrame({"Name": [r"\input{x} 50%_&", "=1+1"], "Gap": [-0.5, 0.00123]})
    assert tables.to_csv(table).decode().endswith(",-0.5\n'=1+1,0.00123\n")


def test_equal_values_look_alike_in_every_column():
    table = pd.DataFrame({"Gap": [0.393, 0.5], "Best gap": [0.393, 1e-6], "Points": [3000, 2]})
    assert tables.as_text(table).to_numpy().tolist() == [
        ["0.393", "0.393", "3,000"],
        ["0.5", "1.00e-6", "2"],
    ]


@pytest.mark.slow
def test_no_csv_holds_a_number_as_text():
    results = computed(SMALL.changed(budget=3000))
    files = [tables.to_csv(b.rows) for b in whole.everything(results) if isinstance(b, Table)]
    cells = [c for file in files for row in csv.reader(file.decode().splitlines()) for c in row]
    assert "3000" in cells
    assert not [cell for cell in cells if re.fullmatch(r"\d+(,\d{3})+", cell)]
