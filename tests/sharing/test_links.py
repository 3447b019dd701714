import pytest

from h2ma._util.parameters import spell
from h2ma.dashboard.routes import ROUTES
from h2ma.experiments.spec import PAPER
from h2ma.sharing import links
from tests.support import specs_of

CHANGED_DEFAULT = "A default has changed. Give links a new version, and leave the old ones alone."


def test_a_link_spells_out_only_what_differs():
    experiment = PAPER.changed(problem="zdt3", mutation_probability="1/n")
    query = links.query(experiment, {"show": "worst", "at": "end"})
    assert links.query_string(query) == "v=2&problem=zdt3&mutation-probability=1/n&show=worst"


def test_todays_version_has_todays_defaults():
    options = {n: spell(o.default) for route in ROUTES.values() for n, o in route.options.items()}
    spelled = set(links.query(PAPER, options))
    assert spelled == {"v", "problem", "sweep", "values", "step"}, CHANGED_DEFAULT


def test_what_the_word_default_means_in_version_2():
    experiment = PAPER.changed(mutation_eta=links.defaults("2")["mutation-eta"])
    specs = specs_of(experiment)[1:5]
    indices = [spec.to_json()["parameters"]["mutation_eta"] for spec in specs]
    assert indices == [10, 50, 10, 10], CHANGED_DEFAULT


def test_a_newer_link_is_refused():
    with pytest.raises(ValueError, match="needs a newer h2ma"):
        links.defaults("99")
