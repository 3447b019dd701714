"""The main paths in real Chromium, against a real server on loopback."""

import os
import re
import shutil
import signal
import subprocess
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from itertools import pairwise

import psutil
import pytest
from playwright.sync_api import Error, expect

from benchmarks.server import chromium, find_chromium, free_port, serve, streamlit_run
from h2ma.dashboard.routes import ROUTES
from tests.support import FIXTURES, ROOT, is_at_rest, is_gone, wait_until, without_pygmo

PATIENCE = 120_000  # milliseconds; it only keeps a fault from hanging the suite
TINY = "dimension=5&budget=600&runs=3&algorithms=h2ma,spea2"
# Half an hour of work, so that it cannot end before a slow browser has cancelled it.
LONG = "algorithms=sms1&runs=50&budget=1000000&dimension=1000&population=2000"
WINDOW = {"width": 1400, "height": 1000}
pytestmark = pytest.mark.slow
# We turn this option off, and Streamlit Community Cloud forces it on.
with_and_without_fast_reruns = pytest.mark.parametrize("server", ["false", "true"], indirect=True)


@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        message = "No Chromium: install it, or set H2MA_CHROMIUM to its path."
        pytest.fail(message) if os.environ.get("CI") else pytest.skip(message)
    expect.set_options(timeout=PATIENCE)
    with chromium("--disable-gpu-compositing") as launched:  # an emulated GPU is slower
        yield launched


@pytest.fixture(scope="module")
def servers(browser, tmp_path_factory):
    """One for each value of the option, started when it is first needed."""
    with ExitStack() as stack:

        @cache
        def started(fast_reruns):
            folder = tmp_path_factory.mktemp("server")
            return stack.enter_context(serve(folder, STREAMLIT_RUNNER_FAST_RERUNS=fast_reruns))

        yield started


@pytest.fixture
def server(request, servers):
    running = servers(getattr(request, "param", "false"))
    yield running
    assert "Traceback" not in running.log.read_text()


@pytest.fixture(scope="module")
def shared_context(browser):
    """Its cache spares each test the download of Streamlit's scripts."""
    return browser.new_context(viewport=WINDOW)


@pytest.fixture
def open_page(browser, shared_context):
    """Each call is another visitor, since every tab has its own session."""
    with ExitStack() as stack:

        def opened(address, **options):
            context = shared_context
            if options:
                context = stack.enter_context(browser.new_context(viewport=WINDOW, **options))
            page = stack.enter_context(context.new_page())
            page.set_default_timeout(PATIENCE)
            page.goto(address)
            return page

        yield opened


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def go_to(page, title):
    page.get_by_role("link", name=title, exact=True).click()
    expect(page).to_have_title(re.compile(title))
    idle(page)


def idle(page):
    expect(page.locator('[data-test-script-state="notRunning"]')).to_be_attached()
    expect(page.locator('[data-stale="true"]')).to_have_count(0)


def gap_chart(page):
    """In the dashboard or in a report. Streamlit keeps a replaced chart hidden for a moment."""
    return page.locator(
        ":is(.st-key-chart-hypervolume-gap, #hypervolume-gap) .js-plotly-plot"
    ).first


def curves(page):
    chart = gap_chart(page)
    read = "chart => chart._fullData?.map(t => [t.name, t.visible, Array.from(t.y)])"
    while not (drawn := chart.evaluate(read)):  # it may be replaced at any moment
        expect(chart.locator(".trace").first).to_be_attached()
    return drawn


def legend(page):
    return gap_chart(page).locator(".legendtext")


def download(page, label, path):
    with page.expect_download() as pending:
        page.get_by_role("button", name=label).first.click()
    pending.value.save_as(path)
    return path


def test_a_cold_link_without_pygmo_then_back_reload_and_ctrl_c(open_page, tmp_path):
    with serve(tmp_path, PYTHONPATH=without_pygmo(tmp_path)) as fresh:
        page = open_page(
            f"{fresh.url}/convergence?problem=ZDT3&algorithms=H2MA,NSGA-II&budget=20,000"
        )
        expect(legend(page)).to_have_text(["H2MA", "NSGA-II"])
        expect(page.get_by_test_id("stSidebar")).to_contain_text("A front in five pieces")
        first = curves(page)

        go_to(page, "Fronts")
        expect(page).to_have_url(re.compile(r"\?v=2&problem=zdt3&algorithms=h2ma%2Cnsga2$"))
        expect(page.get_by_text("ZDT3 · n = 30")).to_be_visible()
        page.get_by_role("spinbutton", name="Dimension").fill("7")
        page.keyboard.press("Enter")
        expect(page.get_by_text("NSGA-II (built-in)").first).to_be_visible()
        page.go_back()
        expect(page.get_by_role("spinbutton", name="Dimension")).to_have_value("30")
        page.go_back()
        expect(page.get_by_role("heading", name="Convergence", exact=True)).to_be_visible()
        page.reload()
        assert curves(page) == first

        workers = psutil.Process(fresh.process.pid).children()
        fresh.process.send_signal(signal.SIGINT)
        wait_until(lambda: fresh.process.poll() is not None and all(map(is_gone, workers)))
        assert workers
        assert "Traceback" not in fresh.log.read_text()


def test_run_share_and_check(server, open_page, tmp_path):
    page = open_page(f"{server.url}/convergence?{TINY}")
    page.get_by_role("spinbutton", name="Seed").fill("9")
    page.keyboard.press("Enter")
    expect(page.get_by_text("3 runs from seed 9")).to_be_visible()
    expect(page.get_by_text("Showing all 3 runs")).to_be_visible()
    idle(page)
    page.get_by_role("button", name="Share").click()
    expect(page.get_by_text("It works only on this computer")).to_be_visible()
    report = download(page, "Report (HTML)", tmp_path / "report.html")
    bundle = download(page, "Bundle (ZIP)", tmp_path / "bundle.zip")
    link = page.locator("code", has_text=server.url).inner_text()
    page.keyboard.press("Escape")
    assert download(page, "PDF", tmp_path / "chart.pdf").read_bytes().startswith(b"%PDF")
    assert "<svg" in download(page, "SVG", tmp_path / "chart.svg").read_text()
    assert download(page, "CSV", tmp_path / "summary.csv").read_text().startswith("problem,label,")
    ours = curves(page)
    assert "seed=9" in link

    gap_chart(page).locator(".legendtoggle").nth(1).click()
    wait_until(lambda: [visible for _, visible, _ in curves(page)].count("legendonly") == 3)

    reviewer = open_page(link)
    assert curves(reviewer) == ours
    go_to(reviewer, "Your results")
    reviewer.locator("input[type=file]").first.set_input_files(bundle)
    expect(gap_chart(reviewer).locator(".trace").first).to_be_attached()
    assert reviewer.evaluate(WORDS_ABOVE, gap_chart(reviewer).bounding_box()["y"]) <= 30
    reviewer.get_by_role("button", name="Verify all").click()
    expect(reviewer.get_by_text("Identical: reran all 4")).to_be_visible()

    offline = open_page("about:blank", offline=True)
    requests = []
    offline.on("request", lambda request: requests.append(request.url))
    offline.goto(report.as_uri())
    assert curves(offline) == ours
    expect(offline.locator(".js-plotly-plot")).to_have_count(offline.locator("figure").count())
    assert requests == [report.as_uri()]


def type_in(page, name, value):
    page.get_by_role("spinbutton", name=name).fill(value)
    page.keyboard.press("Enter")


@with_and_without_fast_reruns
def test_a_long_job_shows_progress_and_can_be_cancelled_after_a_change_and_a_reload(
    server, open_page
):
    page = open_page(f"{server.url}/convergence?{LONG}")
    expect(button(page, "Run")).to_be_visible()
    page.get_by_role("spinbutton", name="Seed").fill("9")
    button(page, "Run").click()  # straight after typing, with no Enter
    expect(page.get_by_test_id("stMain").get_by_text(re.compile(r"% done, about"))).to_be_visible()
    type_in(page, "Dimension", "999")
    sidebar = page.get_by_test_id("stSidebar")
    expect(sidebar).to_contain_text(
        re.compile("In the background: SMS1, on ZDT1.*n = 1,000.*from seed 9")
    )
    expect(page).to_have_url(re.compile("dimension=999"))
    page.reload()
    button(sidebar, "Cancel").click()
    expect(sidebar).not_to_contain_text("In the background")
    workers = psutil.Process(server.process.pid).children
    wait_until(lambda: all(map(is_at_rest, workers())))


def test_zoom_and_hidden_entries_survive_a_change_and_the_chart_stays_put(server, open_page):
    def view():
        return gap_chart(page).evaluate("chart => chart.layout?.xaxis.range")

    page = open_page(f"{server.url}/convergence?algorithms=h2ma,spea2&runs=3")
    first, box = curves(page), gap_chart(page).bounding_box()
    gap_chart(page).locator(".legendtoggle").nth(1).click()
    wait_until(lambda: curves(page)[0][1] == "legendonly")
    page.mouse.move(box["x"] + 150, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 300, box["y"] + 250, steps=5)
    page.mouse.up()
    wait_until(lambda: view()[1] < 19_000)
    zoomed = view()
    type_in(page, "Dimension", "6")
    wait_until(lambda: curves(page)[-1][2] != first[-1][2])
    expect(page.get_by_text("Showing all 3 runs")).to_be_visible()
    wait_until(lambda: view() == zoomed and curves(page)[0][1] == "legendonly")
    assert gap_chart(page).bounding_box() == box


CHART = ".map, .js-plotly-plot"
# The words of the page above a height, without navigation, controls and charts.
WORDS_ABOVE = """bottom => {
  const skipped = "a[data-testid], button, label, style, script, .st-key-navigation,"
    + ".js-plotly-plot, .stSelectbox, .stSlider, .stFileUploader";
  const texts = document.createTreeWalker(document.querySelector(".stMain"), NodeFilter.SHOW_TEXT);
  let words = 0;
  while (texts.nextNode()) {
    const part = texts.currentNode.parentElement;
    const shows = part.checkVisibility() && part.getBoundingClientRect().top < bottom;
    if (shows && !part.closest(skipped))
      words += texts.currentNode.data.split(/\\s+/).filter((word) => /\\w/.test(word)).length;
  }
  return words;
}"""


def check_that_the_chart_leads(page, path):
    for part in ('[data-testid="stAlertContentInfo"]', CHART, ".st-key-share"):
        expect(page.locator(part).first).to_be_in_viewport(ratio=0.99)
    top = page.locator(CHART).first.bounding_box()["y"]
    assert page.evaluate(WORDS_ABOVE, top) <= (30 if path else 50)
    if not path:
        assert page.evaluate(WORDS_ABOVE, 768) <= 200
        heights = "panels => panels.map(panel => panel.getBoundingClientRect().height >= 200)"
        assert page.locator(".nsewdrag").evaluate_all(heights) == [True] * 5


def test_a_change_on_the_home_page_opens_its_result_and_back_returns(server, open_page):
    page = open_page(server.url)
    page.get_by_text("Every solution is Pareto-optimal").first.click()
    expect(page.locator("#claim-4")).to_be_in_viewport()
    idle(page)
    page.get_by_role("button", name="Caption").first.click(trial=True)  # nothing covers it
    page.get_by_role("spinbutton", name="Dimension").fill("6")
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile(r"/convergence\?.*problem=all&dimension=6"))
    expect(page.get_by_text("Not the paper's settings")).to_be_visible()
    expect(gap_chart(page).locator(".trace").first).to_be_attached()
    page.go_back()
    expect(page.locator("#claim-4")).to_be_attached()
    expect(page.get_by_role("spinbutton", name="Dimension")).to_have_value("6")
    page.go_back()
    expect(page.get_by_role("spinbutton", name="Dimension")).to_have_value("30")
    page.go_back()
    expect(page).to_have_url("about:blank")


def test_back_twice_in_a_row_leaves_the_sidebar_with_the_address(server, open_page):
    page = open_page(f"{server.url}/convergence?{TINY}")
    for name, value in [("Dimension", "6"), ("Seed", "7"), ("Runs", "2")]:
        type_in(page, name, value)
        expect(page).to_have_url(re.compile(f"{name.lower()}={value}"))
        idle(page)
    page.evaluate("history.back(); setTimeout(() => history.back(), 100)")
    expect(page.locator(".st-key-scope")).to_contain_text(re.compile("n = 6 .* 3 runs from seed 0"))
    idle(page)
    for name, value in [("Dimension", "6"), ("Seed", "0"), ("Runs", "3")]:
        expect(page.get_by_role("spinbutton", name=name)).to_have_value(value)
    expect(page).to_have_url(re.compile("dimension=6&budget=600&algorithms=h2ma%2Cspea2&runs=3$"))


def test_a_link_to_a_section_of_method_keeps_its_anchor(server, open_page):
    page = open_page(f"{server.url}/method#the-map")
    expect(page.get_by_role("heading", name="Glossary")).to_be_attached()
    expect(page.get_by_test_id("stSkeleton")).to_have_count(0)
    expect(page.get_by_role("heading", name="The map")).to_be_in_viewport()
    assert page.url.endswith("#the-map")


def test_the_companion_plays_offline_and_fits_a4(companion_file, open_page):
    page, faults = open_page("about:blank", offline=True), []
    page.on("pageerror", faults.append)
    page.goto(companion_file.as_uri())
    button(page, "Play").click()
    expect(page.locator(".frame:not([hidden]) figcaption")).to_contain_text(
        re.compile(r"Step ([4-9]|\d\d)")
    )
    expect(page.locator(".frame:not([hidden]) .trace").first).to_be_attached()
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 688, "height": 1000})  # A4 within its margins
    right_edges = "parts => Math.max(...parts.map(part => part.getBoundingClientRect().right))"
    assert page.locator("table, img, pre").evaluate_all(right_edges) <= 688
    assert 10 < len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) <= 16
    assert not faults


def test_a_link_to_one_of_the_papers_figures_brings_it_into_view(server, open_page):
    page = open_page(f"{server.url}/?figure=10")
    expect(page.locator(".st-key-chart-figure-10b .trace").first).to_be_attached()
    expect(page.locator(".st-key-chart-figure-10a")).to_be_in_viewport(ratio=0.9)
    page.get_by_text("Fig. 13", exact=True).click()
    expect(page.locator(".st-key-chart-figure-13 .legendtext").last).to_have_text("30-fold")
    expect(page).to_have_url(re.compile("figure=13"))


def test_an_upload_joins_the_charts_as_text_and_stays_private(server, open_page):
    name = "<b>Mine</b> *x*"
    content = f"algorithm;cost;weight;time\n{name};0,25;0,6;1\n{name};0,75;0,2;2\n".encode("utf-16")
    page = open_page(f"{server.url}/your_results?algorithms=h2ma")
    file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": content}
    page.locator("input[type=file]").first.set_input_files(file)
    expect(page.get_by_text("is named like an objective")).to_be_visible()
    button(page, "Use 'cost' and 'weight'").click()
    expect(page.get_by_text(f"{name}: 1 run, 2 points, read as final sets")).to_be_visible()
    go_to(page, "Convergence")
    expect(legend(page)).to_have_text(["H2MA", f"{name} (imported)"])
    expect(page.get_by_text("P-distance needs the decision variables")).to_be_visible()
    expect(legend(open_page(page.url))).to_have_text(["H2MA"])


def test_a_folder_keeps_its_paths(server, open_page, tmp_path):
    for folder in ("de/ZDT1", "de/ZDT2", "es/ZDT1"):
        (tmp_path / "all" / folder).mkdir(parents=True)
        (tmp_path / "all" / folder / "FUN.0.tsv").write_text("0.5 1\n")
    page = open_page(f"{server.url}/your_results?problem=all")
    page.locator("input[webkitdirectory]").set_input_files(tmp_path / "all")
    expect(page.get_by_text("Scored 3 runs of 2 series on 2 problems")).to_be_visible()


@with_and_without_fast_reruns
def test_controls_that_load_late_keep_their_settings_and_an_upload_arrives(server, open_page):
    """A busy browser may get a control's script only after the page has been drawn twice."""
    page, held = open_page("about:blank"), []
    page.route(
        re.compile(r"/(NumberInput|Selectbox|Radio)\..*js"), lambda route: held.append(route)
    )
    page.goto(f"{server.url}/method?problem=zdt3&dimension=7&gradient=analytic&seed=4")
    go_to(page, "Your results")
    assert held
    page.unroute_all()
    for route in held:
        with suppress(Error):  # unrouting may already have let it through
            route.continue_()
    expect(page.get_by_role("spinbutton", name="Dimension")).to_have_value("7")
    page.locator("input[type=file]").first.set_input_files(FIXTURES / "bundle-v1.zip")
    expect(page.get_by_role("button", name="Verify all")).to_be_visible()
    expect(page).to_have_url(re.compile("problem=zdt3&dimension=7&gradient=analytic&seed=4$"))


def test_a_folded_parameter_shows_the_links_value_and_can_be_changed(server, open_page):
    page = open_page(f"{server.url}/convergence?{TINY}&population=20")
    page.get_by_text("Baselines' parameters").click()
    expect(page.get_by_role("spinbutton", name="Population")).to_have_value("20")
    type_in(page, "Population", "24")
    expect(page).to_have_url(re.compile("population=24"))
    go_to(page, "Fronts")
    expect(page.get_by_role("spinbutton", name="Population")).to_have_value("24")


@with_and_without_fast_reruns
def test_the_step_through_plays(server, open_page):
    page = open_page(f"{server.url}/how_it_works")
    expect(page.get_by_text("Step 3, after")).to_be_visible()
    entries = page.evaluate("history.length")
    page.get_by_role("button", name="Play").click()
    expect(page).to_have_url(re.compile(r"step=([5-9]|\d\d)"))
    assert page.evaluate("history.length") == entries
    page.get_by_role("button", name="Pause").click()
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    idle(page)
    step = re.search(r"step=(\d+)", page.url)[1]
    expect(page.get_by_text(f"Step {step}, after")).to_be_visible()


@with_and_without_fast_reruns
def test_no_change_is_lost_in_a_burst_of_typing_and_clicks(server, open_page):
    page = open_page(f"{server.url}/convergence?{TINY}")
    expect(page.get_by_text("Showing all 3 runs")).to_be_visible()
    for number in (6, 7, 8):
        type_in(page, "Dimension", str(number))
        type_in(page, "Seed", str(10 * number))
        type_in(page, "Budget", str(100 * number))
        page.get_by_role("link", name="Fronts" if number % 2 else "Convergence", exact=True).click()
        scope = re.compile(f"n = {number} · {100 * number} evaluations.*from seed {10 * number}")
        expect(page.locator(".st-key-scope")).to_contain_text(scope)
    expect(page).to_have_url(re.compile("convergence.*dimension=8&budget=800.*seed=80"))


@pytest.mark.parametrize("path", [route.path for route in ROUTES.values()])
def test_a_page_leads_with_its_chart_keeps_still_and_calls_nobody_else(server, open_page, path):
    page, requests = open_page("about:blank"), []
    page.set_viewport_size({"width": 1366, "height": 768})
    page.on("request", lambda request: requests.append(request.url))
    page.add_init_script(
        """window.places = new Set();
        (function look() {
          for (const control of document.querySelectorAll(".stSidebar input[type=number]"))
            if (control.checkVisibility({visibilityProperty: true}))
              places.add(`${control.ariaLabel}: ${Math.round(control.getBoundingClientRect().y)}`);
          requestAnimationFrame(look);
        })();"""
    )
    page.goto(f"{server.url}/{path}")
    expect(page.get_by_role("heading", level=1)).to_be_attached()
    expect(page.get_by_test_id("stSkeleton")).to_have_count(0)
    idle(page)
    if path not in ("your_results", "method", "bundle"):
        expect(page.locator(".js-plotly-plot .trace").first).to_be_attached()
        check_that_the_chart_leads(page, path)
    headings = page.get_by_test_id("stMain").locator("h1, h2, h3, h4")
    levels = headings.evaluate_all("all => all.map(heading => +heading.tagName[1])")
    assert levels[0] == 1 and all(after <= before + 1 for before, after in pairwise(levels))
    assert page.locator("thead th:empty").count() == 0
    assert [url for url in requests if url.startswith("http") and server.url not in url] == []
    places = page.evaluate("[...places]")
    assert len(places) == page.get_by_test_id("stSidebar").get_by_role("spinbutton").count(), places


@pytest.fixture
def read_only_checkout(tmp_path):
    copy, ignored = tmp_path / "checkout", shutil.ignore_patterns("__pycache__")
    for folder in ("h2ma", "pages", "data", "docs", ".streamlit"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=ignored)
    shutil.copy(ROOT / "app.py", copy)
    for path in (copy, *copy.rglob("*")):
        path.chmod(0o555 if path.is_dir() else 0o444)
    yield copy
    for path in (copy, *copy.rglob("*")):
        path.chmod(0o755)


@contextmanager
def reverse_proxy(folder, server):
    """nginx with the location block of docs/hosting.md."""
    block = re.search(r"```nginx\n(.*?)```", (ROOT / "docs" / "hosting.md").read_text(), re.S)[1]
    port = free_port()
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; events {} http { access_log off; "
        + "".join(f"{kind}_temp_path {kind}; " for kind in kinds)
        + f"server {{ listen 127.0.0.1:{port}; {block.replace('8501', str(server.port))} }} }}"
    )
    process = subprocess.Popen(["nginx", "-p", folder, "-c", "nginx.conf", "-e", "stderr"])
    try:
        wait_until((folder / "nginx.pid").exists)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.terminate()
        process.wait()


@pytest.mark.skipif(not shutil.which("nginx"), reason="nginx is not installed")
def test_a_shared_host_behind_a_proxy_and_a_prefix(open_page, read_only_checkout, tmp_path):
    as_a_host = {
        "STREAMLIT_SERVER_BASE_URL_PATH": "h2ma",
        "STREAMLIT_RUNNER_FAST_RERUNS": "true",
        "STREAMLIT_SERVER_RUN_ON_SAVE": "true",
        "H2MA_MEMORY_MB": "690",
        "H2MA_CACHE_DIR": "",
        "NUMBA_CACHE_DIR": "",
        "XDG_CACHE_HOME": str(tmp_path / "vanishing"),
    }
    # Root would write to the checkout whatever its permissions say.
    wrapper = ["setpriv", "--bounding-set", "-dac_override"] if os.geteuid() == 0 else []
    with (
        streamlit_run(tmp_path, read_only_checkout, wrapper, **as_a_host) as host,
        reverse_proxy(tmp_path, host) as public,
    ):
        page = open_page(f"{public}/h2ma/convergence?problem=zdt3")
        assert curves(page)
        page.get_by_role("button", name="Share").click()
        link = page.locator("code", has_text="http://").inner_text()
        assert link.startswith(f"{public}/h2ma/convergence?v=") and "problem=zdt3" in link
        assert download(page, "Bundle (ZIP)", tmp_path / "bundle.zip").stat().st_size
        page.keyboard.press("Escape")
        type_in(page, "Budget", "2000")
        expect(page.get_by_text(re.compile("Showing (all|[0-9]+ of)"))).to_be_visible()
        expect(page.locator(".st-key-scope")).to_contain_text("2,000 evaluations")
        go_to(page, "Your results")
        page.locator("input[type=file]").first.set_input_files(tmp_path / "bundle.zip")
        expect(page.get_by_role("button", name="Verify all")).to_be_visible()
        go_to(page, "Verdicts")
        page.get_by_role("button", name="Share").click()
        expect(page.locator("code", has_text=f"{public}/h2ma/?v=")).to_be_visible()
        page.goto(f"{public}/h2ma/convergence?gradient=analytic&budget=1000000")
        expect(page.get_by_text("this server has 140 MB to spare")).to_be_visible()
        assert "Traceback" not in host.log.read_text()
    assert not list(read_only_checkout.rglob("__pycache__"))
