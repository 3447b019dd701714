"""The pages, through Streamlit's AppTest."""

from urllib.parse import parse_qsl, urlsplit

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from h2ma.dashboard import display, gathering, jobs, share, state
from h2ma.dashboard.routes import ROUTES
from h2ma.experiments.spec import PAPER
from tests.dashboard.support import tables
from tests.support import ROOT, wait_until

pytestmark = pytest.mark.slow
TINY = "dimension=4&budget=300&runs=2&algorithms=h2ma,spea2"


@pytest.fixture(scope="module", autouse=True)
def _one_server(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("H2MA_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("H2MA_DEBUG", "1")
        st.cache_resource.clear()  # an earlier module may have left its server
        jobs.board()
        yield
    st.cache_resource.clear()


def visit(page, query=""):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    app.switch_page(f"pages/{page}.py")
    app.query_params.update(parse_qsl(query))
    assert not app.run().exception
    return app


def unfold(app):
    titles = "H2MA's parameters", "Baselines' parameters"
    app.session_state["visit"].unfolded |= dict.fromkeys(titles, True)
    return app.run()


def charts(app):
    return app.get("plotly_chart")


def labels(app):
    return [button.label for button in app.button]


def settled(app):
    """Waits on the jobs themselves, since running the page again and again would starve them."""

    def done():
        if any(shared.active for shared in app.session_state["watched"].following):
            return False
        return not app.get("progress") or not app.run().get("progress")

    wait_until(done)
    assert not app.exception
    return app


def press(app, label):
    return settled(next(b for b in app.button if b.label.startswith(label)).click().run())


def finished(app):
    return press(app, "Run") if "Run" in labels(settled(app)) else app


def html(app):
    return " ".join(element.proto.body for element in app.get("html"))


def said(elements):
    return " ".join(element.value for element in elements).replace("\u2060", "")


@pytest.mark.parametrize("page", ROUTES)
def test_at_the_papers_settings_every_page_shows_at_once(page):
    app = visit(page)
    assert (list(app.error), "Run" in labels(app)) == ([], False)
    assert bool(charts(app)) == (page not in ("method", "your_results", "bundle"))
    assert not app.query_params, "writing it would add a history entry"


def test_the_home_page_explains_each_verdict_and_has_the_robustness_table():
    shown = html(visit("verdicts"))
    assert shown.count('<details class="claim">') == 7
    assert "2 claims depend on the reading</span><small>because of steps that we added" in shown
    for label in ("Our criterion", "We measured", "If the set-up changes", "The paper says"):
        assert shown.count(f">{label}</dt>") == 7
    for part in ("unrefined anchors", "not affected", "(Section IV)", "start=random"):
        assert part in shown


def test_method_has_the_one_glossary_and_a_chart_has_its_terms_as_a_tooltip():
    app = visit("convergence")
    assert ("SMS1 drops" in html(app), "SMS1 drops" in html(visit("method"))) == (False, True)
    assert "SMS1 drops" in app.header[0].help


def test_the_home_page_leads_to_the_map_and_each_cell_to_its_runs():
    assert "Where it is fragile" in html(visit("verdicts"))
    assert "landscape=moved-kink" in html(visit("fairness"))
    assert "With analytic gradients" in said(visit("fairness", "map=analytic").info)


def test_a_change_on_the_home_page_keeps_all_five_problems_and_the_other_settings():
    app = visit("verdicts", "budget=200&dimension=4")
    assert (app.number_input(key="budget").value, "Not the paper" in html(app)) == (200, False)
    settled(app.number_input(key="runs").set_value(2).run())
    assert app.title[0].value == "Convergence"
    assert [app.query_params[name] for name in ("problem", "budget", "runs")] == ["all", "200", "2"]
    assert tables(app)[0]["Problem"].tolist()[:5] == ["ZDT1", "ZDT2", "ZDT3", "ZDT4", "ZDT6"]
    assert "Not the paper" in html(app)


def test_a_refused_change_on_the_home_page_leaves_the_verdicts():
    app = visit("verdicts").number_input(key="dimension").set_value(5000).run()
    assert "H2MA_MAX_DIMENSION" in said(app.error)
    assert (app.number_input(key="dimension").value, len(charts(app))) == (5000, 1)


@pytest.mark.parametrize("page", ROUTES)
def test_no_page_rewrites_or_locks_a_setting(page, monkeypatch):
    monkeypatch.setenv("H2MA_AUTO_SECONDS", "0")
    app = visit(page, "problem=dtlz2&dimension=5&runs=40&algorithms=sms1&gradient=analytic")
    sidebar = app.sidebar
    widgets = [*sidebar.selectbox, *sidebar.number_input, *sidebar.radio, *sidebar.multiselect]
    assert [w.value for w in widgets] == ["dtlz2", 5, 20_000, 40, 0, "analytic", ["sms1"]]
    assert not any(widget.disabled for widget in widgets)


def test_pinning_keeps_the_current_series_beside_the_next_change():
    app = press(finished(visit("convergence", TINY)), "Pin these")
    assert list(tables(app)[0])[1:] == ["H2MA", "SPEA2"]
    finished(app.radio(key="gradient").set_value("analytic").run())
    assert list(tables(app)[0])[1:] == ["H2MA, analytic", "H2MA, numeric", "SPEA2"]
    assert "includes a Jacobian" in said(app.caption)
    assert tables(visit("convergence", urlsplit(app.code[0].value).query))[0].equals(tables(app)[0])
    (pinned,) = (box for box in app.multiselect if box.label == "Pinned")
    assert list(tables(pinned.unselect("h2ma").run())[0])[1:] == ["H2MA", "SPEA2"]


def test_any_list_of_problems_can_be_chosen():
    app = visit("convergence").selectbox(key="problem").set_value("several").run()
    app.multiselect(key="problems").select("zdt3").run()
    assert app.query_params["problem"] == "zdt1,zdt3"
    assert tables(app)[0]["Problem"].tolist()[:2] == ["ZDT1", "ZDT3"]
    assert (
        app.multiselect(key="problems").set_value([]).run().query_params["problem"] == "zdt1,zdt3"
    )


def test_a_cancelled_job_does_not_start_again_after_a_reload(monkeypatch):
    monkeypatch.setenv("H2MA_AUTO_SECONDS", "100000")
    query = "dimension=901&budget=900000&runs=4&algorithms=sms1"
    press(visit("convergence", query), "Cancel")
    reloaded = visit("convergence", query)
    assert (list(reloaded.get("progress")), "Run" in labels(reloaded)) == ([], True)
    assert "Cancelled" in said(reloaded.caption)


def test_a_change_runs_by_itself():
    app = settled(visit("convergence", TINY).number_input(key="seed").set_value(41).run())
    assert (len(charts(app)), "Run" in labels(app)) == (2, False)
    assert tables(app)[1]["Distinct runs"].tolist() == ["1", "2"]
    assert "one run stands for every seed" in said(app.caption)


def test_only_the_first_seeds_start_by_themselves_and_the_page_says_so():
    app = settled(visit("convergence", "dimension=3&budget=200&runs=1000&algorithms=spea2"))
    assert "Showing **10 of 1,000 runs**" in said(app.caption)
    assert "10 of 1,000 runs so far" in said(app.info)
    assert "runs=10" in app.code[0].value.split("&")
    assert "Run" in labels(app)


def test_a_host_can_turn_it_off_and_the_last_chart_stays_as_outdated(monkeypatch):
    monkeypatch.setenv("H2MA_AUTO_SECONDS", "0")
    app = visit("convergence", "algorithms=sms1&runs=2")
    before = charts(app)[0].proto.spec
    app.number_input(key="dimension").set_value(3).run()
    assert (charts(app)[0].proto.spec, list(app.get("progress"))) == (before, [])
    assert "Outdated" in said(app.caption) and "ZDT1 · n = 30" in said(app.caption)
    assert charts(press(app, "Run"))[0].proto.spec != before
    assert "Outdated" not in said(app.caption)


def test_a_further_change_drops_the_automatic_work(monkeypatch):
    monkeypatch.setenv("H2MA_AUTO_SECONDS", "100000")
    app = visit("convergence", "dimension=900&budget=900000&runs=4&algorithms=sms1")
    (first,) = app.session_state["watched"].following
    assert first.active
    settled(app.number_input(key="budget").set_value(200).run())
    assert first.job.cancelled
    assert "Showing all 4 runs" in said(app.caption)


def test_an_interrupted_click_is_carried_out_by_the_next_run(monkeypatch):
    monkeypatch.setenv("H2MA_AUTO_SECONDS", "0")
    app, supply = visit("convergence", f"{TINY}&seed=555"), gathering.supply

    def interrupt(*_):
        monkeypatch.setattr(gathering, "supply", supply)
        st.rerun()

    monkeypatch.setattr(gathering, "supply", interrupt)
    assert charts(press(app, "Run"))


def test_a_released_link_keeps_its_mutation_index():
    released = (
        "problem=zdt2&dimension=30&budget=20000&gradient=numeric&algorithms=sms1&runs=100&seed=0"
        "&reference=default&solutions=none&start=centre&fd-step=1e-08&ftol=2.220446049250313e-09"
        "&gtol=1e-05&min-region-volume=0&refine-anchors=true&strict-dominance=false"
        "&stochastic-population=20&crossover-probability=0.95&crossover-eta=10"
        "&mutation-probability=0.01&mutation-eta=50&population=100&quality=hypervolume_gap"
        "&distance=p_distance&target=auto"
    )
    old, new = (visit("convergence", q) for q in (released, "problem=zdt2&algorithms=sms1"))
    assert float(tables(old)[1]["Median"][0]) > 0.5
    assert float(tables(new)[1]["Median"][0]) < 0.01
    assert "Showing all 100 runs" in said(old.caption)
    assert "mutation-eta=50" in old.code[0].value


def test_a_link_keeps_its_meaning_when_a_default_changes(monkeypatch):
    monkeypatch.setattr(state, "PAPER", PAPER.changed(seed=5))
    seeds = [visit("method", q).number_input(key="seed").value for q in ("v=2", "problem=zdt1")]
    assert seeds == [0, 5]


def test_an_indicator_that_cannot_be_drawn_is_not_selected():
    app = finished(visit("convergence", f"{TINY}&problem=quadratics"))
    assert app.session_state["option-distance"] == "igd_plus"
    assert "P-distance needs" in said(app.caption)


@pytest.mark.parametrize(
    ("host", "local"),
    [("localhost:8501", True), ("127.0.0.1", True), ("[::1]:80", True), ("example.org", False)],
)
def test_which_links_open_on_this_machine_only(host, local):
    assert share.is_local(f"http://{host}/fronts") == local


def test_settings_survive_a_page_change():
    app = visit("convergence")
    app.selectbox(key="problem").set_value("zdt3").run()
    app.switch_page("pages/fronts.py").run()
    assert (app.title[0].value, app.selectbox(key="problem").value) == ("Fronts", "zdt3")


def test_the_link_restores_the_view():
    app = finished(visit("fronts", f"{TINY}&Problem=ZDT6&show=worst&at=100&mutation_eta=7"))
    link = urlsplit(app.code[0].value)
    assert "mutation-eta=7" in link.query
    assert charts(visit("fronts", link.query))[0].proto.spec == charts(app)[0].proto.spec


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("problem=zdt9", "'zdt9'"),
        ("v=9", "newer h2ma"),
        ("budgte=5", "'budgte'"),
        ("dimension=9999", "H2MA_MAX_DIMENSION"),
        ("quality=best", "'best'"),
        ("population=50", "multiple of 4"),
        ("problem=zdt5&gradient=analytic", "binary"),
        ("dimension=1000&budget=1e6", "H2MA_MAX_WORK"),
    ],
)
def test_a_wrong_link_is_named_and_shows_no_results(query, message):
    app = visit("convergence", query)
    assert message in said(app.error)
    assert (len(charts(app)), "Run" in labels(app)) == (0, False)


def test_a_widget_past_its_limit_is_refused_and_keeps_its_value():
    app = visit("convergence")
    app.number_input(key="runs").set_value(5000).run()
    assert "over the limit of 1,000 (H2MA_MAX_RUNS)" in said(app.error)
    assert app.number_input(key="runs").value == 5000
    assert charts(press(app, "Back to the paper"))


def test_a_problem_without_landscapes_drops_them():
    app = visit("your_results", "landscape=moved&noise=1e-6")
    assert not app.selectbox(key="problem").set_value("dtlz2").run().error
    assert "landscape" not in app.query_params
    assert "reset: Landscape and Noise." in app.sidebar.warning[0].value


def test_a_binary_problem_says_what_does_not_apply():
    app = visit("convergence", "gradient=analytic")
    unfold(app)
    app.selectbox(key="problem").set_value("zdt5").run()
    assert app.radio(key="gradient").value == "numeric"
    assert app.number_input(key="dimension").value == 11
    assert "ZDT5 is binary" in said(app.sidebar.caption)


@pytest.mark.parametrize("page", ["convergence", "fronts", "gradients", "how_it_works"])
@pytest.mark.parametrize(
    "query", ["problem=dtlz2", "problem=quadratics", "problem=zdt4-shifted", "budget=1"]
)
def test_added_problems_and_hopeless_budgets(page, query):
    app = visit(page, f"{TINY}&{query}")
    finished(app)
    assert not app.error
    assert "Verify all" in " ".join(labels(app))


def test_fronts_that_are_not_shipped_are_recomputed_on_demand():
    app = visit("fronts", "algorithms=spea2&show=best&at=2000")
    assert "SPEA2" in charts(settled(app))[0].proto.spec


def test_claims_on_the_visitors_own_settings():
    app = finished(visit("verdicts", "dimension=4&budget=200&runs=1&algorithms=spea2&judge=mine"))
    assert "against SPEA2 only" in html(app)
    assert "n = 4" in said(app.caption)


@pytest.mark.parametrize("name", ["reference", "refine-anchors", "budget&values=100;200"])
def test_a_sweep_in_a_link_is_drawn_with_its_warning(name):
    app = finished(visit("what_if", f"{TINY}&sweep={name}"))
    assert charts(app) and not app.error
    assert ("different reference points" in said(app.warning)) == (name == "reference")


def test_stepping_through_to_the_stochastic_switch():
    app = visit("how_it_works")
    assert "largest open region" in said(app.info)
    assert "Minimising f2" in said(press(app, "Previous").info)
    assert "stochastic search" in said(press(app, "See it turn stochastic").info)


def test_the_verify_button():
    app = visit("convergence", f"{TINY}&seed=77")
    assert said(press(finished(app), "Verify all").success).startswith("Identical")


def test_users_text_is_not_markdown():
    shown = display.literal("![x](http://a.b) **b** $c$ :red[d] www.e.f\n# g H2MA_MAX")
    assert shown.replace("\u2060", "|") == (
        r"!\[x\](http:|//a.b) \*\*b\*\* \$c\$ :|red\[d\] www|.e.f \# g H2MA_MAX"
    )


def test_our_variant_is_one_more_algorithm_to_tick_with_its_seeds_shipped():
    app = visit("convergence", "problem=zdt3")
    assert "adaptive" not in app.multiselect(key="algorithms").value
    app.multiselect(key="algorithms").select("adaptive").run()
    assert "Showing **21 of 100 runs**" in said(app.caption)
    assert "Adaptive H2MA (ours) ends first of 6" in said(app.info)
    app.session_state["visit"].set_options(target=1.0)  # which opens the fold
    app.run()
    assert "Where the evaluations went: Adaptive H2MA (ours)" in said(app.header)


def test_can_h2ma_do_better(monkeypatch):
    monkeypatch.setattr("h2ma.content.questions._RUNS", 1)
    app = settled(visit("what_if").selectbox(key="question").set_value("Can H2MA do better?").run())
    assert said(app.info).startswith("Adaptive H2MA (ours) ends first at every value")
    assert app.selectbox(key="question").value == "Can H2MA do better?"
