import numpy as np

from h2ma._util.caching import Memo
from h2ma.content.blocks import Chart
from h2ma.dashboard.sizes import sizes
from h2ma.experiments.record import Record
from h2ma.experiments.results import Results
from h2ma.paper.studies import preset
from tests.support import SMALL, specs_of


def results_of(megabytes):
    record = Record({"fronts": np.zeros(megabytes * 125_000)}, objectives=2)
    return Results(preset("comparison", SMALL), {specs_of(SMALL)[0]: record})


def kept(memo, keys):
    return "".join(key for key in keys if memo.peek(key))


def test_the_least_recently_used_bytes_go_first():
    memo = Memo(2_500, sizes)
    for key in "abac":
        memo.get(key, lambda: bytes(1_000))
    assert kept(memo, "abc") == "ac"


def test_a_value_larger_than_the_memo_is_kept_alone():
    memo = Memo(2_500, sizes)
    memo.get("a", lambda: bytes(1_000))
    memo.get("b", lambda: bytes(9_000))
    assert kept(memo, "ab") == "b"


def test_a_chart_counts_the_results_that_it_keeps_alive_and_shared_ones_count_once():
    memo, shared = Memo(5_000_000, sizes), results_of(3)
    for key in "ab":
        memo.get(key, lambda: [Chart("name", "title", "reading", lambda: None, shared)])
    assert kept(memo, "ab") == "ab"
    memo.get("c", lambda: results_of(3))
    assert kept(memo, "abc") == "c"
