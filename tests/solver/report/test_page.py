import re
from dataclasses import replace
from fractions import Fraction
from html import unescape
from xml.etree import ElementTree

import pytest
from drawn import filled, numbered, routed, scattered
from ucell.decomposition.model.ledger import Progress
from ucell.instances import Design, Plant, Problem, Station
from ucell.instances.model.products import MachineType, Operation, Product
from ucell.instances.model.settings import Settings
from ucell.solver import evaluate, prepare
from ucell.solver.report import fitting, notebook_html, page
from ucell.solver.report.drawings.history import history_chart
from ucell.solver.report.proposal import Proposal


def report_html(result):
    return page.report_html(Proposal(result))


def words(html):
    return " ".join(unescape(re.sub(r"<style>.*?</style>|<[^>]+>", " ", html, flags=re.DOTALL)).split())


def headings(html):
    return re.findall(r"<h2>(.*?)</h2>", html)


@pytest.fixture(scope="module")
def shop():
    """Frames go saw, press, weld; ten brackets go back from press to saw. The saw needs two machines."""

    def product(name, demand, *steps):
        route = (Operation(kind, Fraction(time), (at - 1,) * bool(at)) for at, (kind, time) in enumerate(steps))
        return Product(name, Fraction(demand), tuple(route))

    plant = Plant(
        products=(
            product("frame", 30, ("saw", 4), ("press", 1), ("weld", 1)),
            product("bracket", 10, ("press", 1), ("saw", 1)),
        ),
        machines=(
            MachineType("saw", present=1, simultaneous=True),
            MachineType("press", present=1),
            MachineType("weld"),
        ),
        settings=Settings(horizon=Fraction(100), station_cost=Fraction(7), min_cell_size=1),
    )
    stations = (Station(("saw",)), Station(("press",)), Station(("weld",)))
    return evaluate(plant, Design((("saw", "press"), ("weld",)), stations))


def test_loads_are_shares_of_the_whole_cycle_under_a_cap(shop):
    html = report_html(evaluate(shop.preparation.plant, shop.design, max_load="80%"))
    assert "1 saw – 1 1.625 0.875 65.0%" in words(html)
    assert "Operator 1: cell 1, busy for 65% of the cycle" in html
    assert "Cycle time 2.5 Operator Load" in words(html)


def test_a_plant_shows_its_cost_flows_backflow_purchases_and_defaults(shop):
    text = words(report_html(shop))
    assert "Cost Transport 60, and 1 operator above the 2 that the work needs, at 7 each 67 cost units" in text
    assert re.search(r"1 ↔ 2 60 100.0% (saw ↔ weld |press ↔ weld ){2}", text)
    assert "From Back to Units press saw 10" in text
    assert "1 saw – 1 1.625 0.875 65.0% 2 press – 1 1.000 1.500" in text
    assert "In all, 1 machine to buy and 0 spare." in text
    assert "Machines to buy 1 × saw. Not known for 1 type 1 machine Parts" in text
    assert "A steady demand of 40 units in 100 time units, at a cycle time of 2.5 time units." in text
    assert "station_cost 7 a cost of 7 for each extra operator given" in text
    assert "max_cell_size 8 at most 8 machines in a cell default" in text


def test_the_matrix_crosses_out_the_exceptional_elements(shop):
    html = report_html(shop)
    marks = {kind: path.count("M") for path, kind in re.findall(r'd="([^"]*)"[^>]* class="(visits|exceptions)"', html)}
    assert marks == {"visits": 4, "exceptions": 1}


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"status": "optimal", "exact_bound": Fraction(67)}, "Proven best."),
        ({"exact_bound": Fraction(60)}, "At most 10.45% from the best."),
        ({"exact_bound": 67 - Fraction(1, 10**9)}, "At most 0.01% from the best."),
        ({"exact_bound": 67 - Fraction(1, 10**9)}, "No design can cost less than 66.9999 cost units."),
        ({"exact_bound": Fraction(0), "interrupted": True}, "a cheaper one may exist. The search was interrupted."),
        ({"reason": "these are the fewest stations"}, "a cheaper one may exist. These are the fewest stations."),
    ],
)
def test_the_verdict_claims_no_more_than_is_proven(shop, changes, said):
    text = words(report_html(replace(shop, **changes)))
    assert said in text
    assert ("Proven best" in text) == (changes.get("status") == "optimal")


@pytest.mark.parametrize(
    ("status", "said"), [("infeasible", "No design is possible"), ("unknown", "No design was found")]
)
def test_a_result_without_a_design_says_why_and_keeps_the_stages(shop, status, said):
    bare = replace(shop, status=status, design=None, exact_cost=None, families=(), metrics={}, reason="the saw is slow")
    html = report_html(bare)
    assert headings(html) == ["Machines to buy and spare", "Backflow", "Settings"]
    for text in (words(html), words(notebook_html(bare))):
        assert said in text
        assert "The saw is slow." in text


def test_a_line_leaves_out_what_needs_cells_products_or_a_search():
    html = report_html(scattered(numbered(6), 6, 2))
    assert headings(html) == ["What could go wrong", "The line", "Loads", "Operators", "Measures", "Settings"]
    assert "For 6 machines along one U" in words(html) and "Operator Front Back Load" in words(html)


def test_a_search_shows_its_last_cost_and_bound(shop):
    text = words(report_html(replace(shop, history=(Progress(0, None, 0), Progress(1, 90, 5), Progress(2, 67, 60)))))
    assert "Best cost 67" in text
    assert "Bound 60" in text


def test_a_small_gap_fills_the_chart_of_the_search():
    chart = history_chart((Progress(0, 1020, 0), Progress(1, 1010, 1000)), 2)
    cost, bound = map(float, re.findall(r'<circle[^>]* cy="(.*?)"', chart))
    assert bound - cost > 50
    assert history_chart((Progress(0, 0, 0),), 1) is None


def test_flows_come_dearest_first_and_the_rest_are_summed():
    names = numbered(9)
    pairs = [(a, b) for at, a in enumerate(names) for b in names[at + 1 :]]
    transport = tuple((a, b, cost) for cost, (a, b) in enumerate(pairs, 1))
    times = dict.fromkeys(names, 1)
    problem = Problem(machines=times, cycle_time=1, station_cost=0, transport=transport, limits={"min_cell_size": 1})
    design = Design(tuple((name,) for name in names), tuple(Station((name,)) for name in names))
    text = words(report_html(evaluate(problem, design)))
    assert [int(cost) for cost in re.findall(r" \d ↔ \d (\d+) ", text)] == list(range(36, 11, -1))
    assert "And 11 smaller flows: 66 cost units together." in text


def test_each_campaign_is_drawn():
    result = filled(routed(numbered(6), numbered(5, "P{}"), cycles="split"))
    html = report_html(result)
    assert len(result.campaigns) > 1
    assert [title for title in headings(html) if title.startswith("Campaign ")] == numbered(
        len(result.campaigns), "Campaign {}"
    )
    assert html.count('class="machine"') == 2 * sum(len(campaign.problem.machines) for campaign in result.campaigns)
    assert f"The sum of {len(result.campaigns)} campaigns" in words(notebook_html(result))
    fewest, *_, most = sorted(len(campaign.design.stations) for campaign in result.campaigns)
    assert f"Operators {fewest}{f'–{most}' * (most > fewest)} In a campaign" in words(notebook_html(result))
    assert f"Operators In the campaign that needs most {most} people" in words(html)
    assert words(html).count("a cycle time of") >= len(result.campaigns)


def test_characters_that_steer_or_cannot_be_stored_are_spelt_out():
    result = scattered(["bell", "other"], 2, 1)
    problem = replace(result.problem)
    object.__setattr__(problem, "name", "a\x07b\u202ec\ud800")
    assert r"a\x07b\u202ec\ud800" in report_html(replace(result, problem=problem)).encode().decode()


def test_150_machines_stay_under_3_mb_with_more_products_than_can_be_named():
    plant = routed(numbered(150, "Machining centre {} of the north hall"), numbered(2500, "Work order {}"), visits=3)
    html = report_html(filled(plant))
    assert len(html.encode()) < 3_000_000
    assert "Only the whole matrix, without names, shows the last" in html
    for svg in re.findall(r"<svg.*?</svg>", html):
        ElementTree.fromstring(svg)


def test_campaigns_past_the_pages_budget_are_listed_but_not_drawn(monkeypatch):
    result = filled(routed(numbered(6), numbered(9, "P{}"), cycles="split"))
    monkeypatch.setattr(page, "MACHINES_DRAWN", 2 * (6 + page.CAMPAIGN_OVERHEAD))
    html = report_html(result)
    assert html.count("<article") == 2 < len(result.campaigns) == html.count("<td>feasible</td>")
    assert "draws only the first 2 campaigns" in html


def test_each_link_of_the_contents_leads_to_its_section(shop):
    html = report_html(shop)
    links = re.findall(r'<a href="#(.*?)">(.*?)</a>', html)
    assert links == re.findall(r'<section id="(.*?)"><details[^>]*><summary><h2>(.*?)</h2>', html)
    assert [title for _, title in links] == headings(html)


def test_a_proven_bound_is_not_shown_below_its_cost(shop):
    assert "Best cost 1.704 Bound 1.704" in words(
        report_html(replace(shop, history=(Progress(1, 1.7039999, 1.7039999),)))
    )


def test_the_room_for_more_demand_is_where_the_design_stops_being_valid(shop):
    """Two saws have 130 of work in 200, and their operator 65 in 100."""
    assert "There is room for 53.8% more demand before machine saw is full." in words(report_html(shop))
    plant = shop.preparation.plant

    def grown(factor):
        more = tuple(replace(item, demand=item.demand * Fraction(factor)) for item in plant.products)
        return prepare(replace(plant, products=more)).machines

    assert [count.needed for count in grown("1.538")] == [count.needed for count in shop.preparation.machines]
    assert [count.needed for count in grown("1.539")] != [count.needed for count in shop.preparation.machines]


def test_a_cycle_time_too_long_for_the_demand_is_said_to_be(shop):
    slow = evaluate(
        shop.preparation.plant, Design(shop.design.cells, (Station(("saw", "press", "weld")),)), cycle_time=4
    )
    assert "At this cycle time operator 1 makes only 74.0% of the demand." in words(report_html(slow))


@pytest.mark.parametrize(
    ("bounds", "said"),
    [
        ({}, "One operator fewer is not ruled out, and might save at most 17 cost units (25.38%)."),
        ({}, "Fewer than 2 – Ruled out: the work does not fit 2 50 cost units Open"),
        (
            {2: None, 3: Fraction(60)},
            "2 – Ruled out: no such design keeps the limits 3 60 cost units As in",
        ),
        ({2: None, 3: Fraction(60)}, "No design has one operator fewer."),
        ({2: Fraction(67), 3: Fraction(50)}, "One operator fewer would save nothing."),
        (
            {2: Fraction(200, 3), 3: Fraction(67)},
            "0.3334 cost units (0.5%) 3 67 cost units This design is the best",
        ),
    ],
)
def test_an_open_gap_is_explained_by_operators(shop, bounds, said):
    result = replace(shop, exact_bound=Fraction(50), bounds_by_stations=bounds)
    assert said in words(report_html(result))


def test_the_from_to_chart_has_each_direction_and_adds_up_to_the_parts_moved(shop):
    result = evaluate(shop.preparation, Design((("saw",), ("press", "weld")), shop.design.stations))
    assert "Cell 1 Cell 2 All out Cell 1 30 30 Cell 2 10 10 All in 10 30 40" in words(report_html(result))
    assert result.metrics["parts_moved"] == 40


def test_each_cell_has_a_sheet_with_its_rounds_and_routes(shop):
    first, second = map(words, report_html(shop).split('<details class="sheet"')[1:])
    assert "1 saw 1.625 time units 65% 2 press 1 time units 40%" in first
    assert "frame 30 saw → press → cell 2 bracket 10 press → saw" in first
    assert "frame 30 cell 1 → weld" in second and "bracket" not in second


def test_a_page_that_would_be_too_large_leaves_out_its_largest_sections(shop, monkeypatch):
    monkeypatch.setattr(fitting, "MOST_BYTES", 5000)
    html = report_html(shop)
    assert "too large for the page" in html and len(html[html.index("<section") :].encode()) < 8000
