"""The report in Chromium, opened from a local file. Skipped where there is no browser."""

import re
import shutil
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest
import ucell
from drawn import HOSTILE, filled, numbered, routed, scattered
from ucell.decomposition.model.ledger import Progress
from ucell.solver.report import notebook_html

OVERLAPS = Path(__file__).with_name("overlaps.js").read_text()
PATIENCE = 600_000  # milliseconds: a busy machine must not fail a test
UNFOLD = "document.querySelectorAll('details').forEach(each => each.open = true)"
LONG = [f"Machine {number} - Turning & Milling centre, north hall"[: 12 + 2 * number] for number in range(1, 21)]


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    program = shutil.which("chromium") or shutil.which("chromium-browser") or pytest.skip("Chromium is not installed")
    with (
        playwright.sync_playwright() as driver,
        driver.chromium.launch(executable_path=program, timeout=PATIENCE) as browser,
    ):
        yield browser


@pytest.fixture(scope="module")
def page(browser):
    # The page's own policy is set aside, so that the tests see what its content would do without it.
    page = browser.new_page(viewport={"width": 1100, "height": 800}, offline=True, bypass_csp=True)
    page.set_default_timeout(PATIENCE)
    return page


@pytest.fixture
def show(page, tmp_path):
    def show(result):
        result.write(tmp_path / "report.html")
        page.goto((tmp_path / "report.html").as_uri())
        return page

    return show


@contextmanager
def on_paper(page):
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 703, "height": 1016})  # A4 within the report's margins
    try:
        yield
    finally:
        page.emulate_media(media="null")
        page.set_viewport_size({"width": 1100, "height": 800})


def searched():
    history = (Progress(0.1, None, 0), Progress(0.2, 9e8, 1e6), Progress(0.2, 2e6, 1e6), Progress(59, 1234567, 1234567))
    return replace(scattered(numbered(3), 2, 1), history=history, seconds=60)


@pytest.mark.parametrize(
    "make",
    [
        pytest.param(lambda: scattered(["only"], 1, 1), id="one machine"),
        pytest.param(lambda: scattered(numbered(40), 6, 4, stray=0.4), id="operators in many cells"),
        pytest.param(lambda: scattered(numbered(70, "{}"), 70, 4), id="a long line"),
        pytest.param(lambda: scattered(numbered(344, "M{}#12"), 8, 1), id="344 machines"),
        pytest.param(lambda: scattered(["W" * 90, "m" * 90, "i" * 200, *HOSTILE], 5, 3), id="wide letters"),
        pytest.param(lambda: filled(routed(LONG, numbered(30, "Work order {} for the spur gears"))), id="long names"),
        pytest.param(lambda: filled(routed(numbered(70), numbered(70, "P{}"))), id="a matrix in parts"),
        pytest.param(lambda: filled(routed(numbered(6), numbered(5, "P{}"), cycles="split")), id="campaigns"),
        pytest.param(searched, id="a search"),
    ],
)
def test_nothing_overlaps_or_is_too_small_to_read(show, make):
    page = show(make())
    page.evaluate(UNFOLD)
    assert page.locator(".diagram .machine").count() > 0
    assert page.evaluate(OVERLAPS) == []


def test_the_search_for_overlaps_finds_them(show):
    page = show(scattered(numbered(8), 4, 3))
    page.add_style_tag(content=".machine text { font-size: 40px } .figure { transform: translate(60px, 100px) }")
    faults = " ".join(page.evaluate(OVERLAPS))
    assert "overlaps" in faults
    assert "spills out of its box" in faults


def test_hostile_names_appear_as_typed_and_nothing_is_loaded(page, show):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    show(filled(routed(HOSTILE, HOSTILE, name=HOSTILE[0])))
    assert requests == [page.url]
    assert page.title().startswith(HOSTILE[0])
    assert page.locator("script, img, b").count() == 0
    assert page.locator("style").count() == 1
    assert page.locator("h1").inner_text() == HOSTILE[0]
    assert set(HOSTILE) <= set(page.locator(".name").all_inner_texts())
    assert {"=1+1", "[bold]", "007"} <= set(page.locator(".machine text").all_text_contents())


def test_it_prints_within_the_width_of_a4(page, show):
    show(filled(routed(LONG, numbered(12, "P{}"))))
    sheets = len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4")))
    with on_paper(page):
        width, height = page.evaluate("[document.body.scrollWidth, document.body.scrollHeight]")
    assert width <= 703
    assert height / 1016 <= sheets <= height / 1016 + 3 + page.locator(".sheet").count()


def test_the_first_page_and_each_cell_print_on_one_sheet_though_folded(page, tmp_path):
    plant = routed([*LONG, *numbered(45)], numbered(150, "Work order {} for the spur gears"), name="A long name " * 20)
    given = filled(plant).design
    ucell.propose(plant, design=given, period=20, time_limit=1, threads=1).write(tmp_path / "report.html")
    page.goto((tmp_path / "report.html").as_uri())
    assert page.locator("details[open]").count() == 0 and page.evaluate("document.body.scrollHeight") < 2500
    with on_paper(page):
        spill = page.locator(".first").evaluate("first => first.scrollHeight - first.clientHeight")
        heights = [each.bounding_box()["height"] for each in page.locator(".first, .sheet").all()]
        assert page.locator(".glance svg").bounding_box()["height"] > 150
    assert spill <= 1 and len(heights) == 1 + len(given.cells)
    assert [height for height in heights if not 200 < height < 948] == []  # Letter is shorter than A4


def test_a_phone_scrolls_only_pictures_and_tables_sideways(page, show):
    show(filled(routed(LONG, numbered(12, "P{}")))).evaluate(UNFOLD)
    page.set_viewport_size({"width": 360, "height": 740})
    width = page.evaluate("document.documentElement.scrollWidth")
    page.set_viewport_size({"width": 1100, "height": 800})
    assert width <= 360


def test_a_notebook_keeps_its_own_style(page):
    look = "e => { const s = getComputedStyle(e); return [s.fontSize, s.color, s.margin, s.padding] }"
    around = "<h2 id=other>Notes</h2>"
    page.set_content(f"<!doctype html>{around}")
    before = page.locator("#other").evaluate(look)
    page.set_content(f"<!doctype html>{around}{notebook_html(scattered(HOSTILE, 5, 3))}")
    assert page.locator("#other").evaluate(look) == before
    assert page.locator(".machine").count() == len(HOSTILE)
    assert page.locator("script, img, b").count() == 0
