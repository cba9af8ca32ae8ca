import random
import re
import runpy
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest
from drawn import numbered, scattered
from ucell.instances import Design, Problem, Station
from ucell.solver.report.drawings import lettering
from ucell.solver.report.drawings.cells import TALLEST_ROW, Diagram
from ucell.solver.report.drawings.folding import BEND, LEFT, RIGHT, fold
from ucell.solver.report.drawings.scale import ticks
from ucell.solver.report.drawings.svg import PAGE_WIDTH
from ucell.solver.report.drawings.yamazumi import yamazumi
from ucell.solver.report.roster import COLOURS, Roster

SVG = "{http://www.w3.org/2000/svg}"


def roster_of(result):
    return Roster(result.problem, result.design)


def marks(pictures, kind):
    return [
        group for picture in pictures for group in ElementTree.fromstring(picture).findall(f".//*[@class='{kind}']")
    ]


def test_a_cell_runs_along_the_fronts_and_then_the_backs_in_flow_order():
    chain = list("abcdef")
    arcs = tuple(pairwise(chain))
    problem = Problem(machines=dict.fromkeys(chain, 1), cycle_time=4, station_cost=0, precedence=arcs)
    design = Design((tuple("fedcba"),), (Station(("b", "a"), ("f", "e")), Station(("c",), ("d",))))
    assert Roster(problem, design).cells[0].machines == chain


@pytest.mark.parametrize("seed", range(30))
def test_a_fold_keeps_the_flow_order_and_gives_lanes_room(seed):
    chance = random.Random(seed)
    size = chance.choice([1, 2, 7, 8, 30, 60])
    for cell in roster_of(scattered(numbered(60), size, chance.randint(1, 5), chance.choice([0, 0.2]), seed)).cells:
        folded = fold(cell.stops)
        assert tuple(place.stop for place in folded.places) == cell.stops
        along = [(place.side, {LEFT: 1, BEND: 0, RIGHT: -1}[place.side] * place.row) for place in folded.places]
        assert along == sorted(set(along))
        for lane, x in folded.lanes.items():
            assert abs(x) + lane.width / 2 <= folded.width / 2
            for other, other_x in folded.lanes.items():
                if other is not lane and lane.first <= other.last and other.first <= lane.last:
                    assert abs(x - other_x) >= (lane.width + other.width) / 2


@pytest.mark.parametrize(("cell_size", "stray"), [(7, 0), (6, 0.5), (80, 0), (40, 0.05)])
def test_each_machine_carries_the_number_of_its_operator(cell_size, stray):
    result = scattered(numbered(80), cell_size, 4, stray)
    pictures = Diagram(roster_of(result)).pictures()
    drawn = {tuple(text.text for text in box.iter(f"{SVG}text")) for box in marks(pictures, "machine")}
    stations = list(enumerate(result.design.stations, 1))
    assert drawn == {(machine, str(number)) for number, station in stations for machine in station.machines}
    assert {figure.find(f"{SVG}text").text for figure in marks(pictures, "figure")} == {str(n) for n, _ in stations}


def test_the_picture_of_a_line_grows_in_step_with_it():
    short, long = ("".join(Diagram(roster_of(scattered(numbered(size), size, 4))).pictures()) for size in (100, 400))
    assert len(long) < 4.5 * len(short)


@pytest.mark.parametrize("size", [45, 70, 297])
def test_a_long_line_stands_in_columns_that_fit_a_page(size):
    diagram = Diagram(roster_of(scattered(numbered(size, "{}"), size, 4)))
    heights = [strip.height for strip in diagram.strips()]
    assert diagram.columns > 1 and diagram.columns * diagram.width < PAGE_WIDTH
    assert sum(heights) == pytest.approx(diagram.rows[0].height)
    assert max(heights) < TALLEST_ROW
    assert size > 70 or len(heights) <= diagram.columns


def test_a_long_line_with_a_figure_between_every_two_rows_is_left_whole():
    names = numbered(42, "{}")
    groups = [names[at : at + 2] for at in range(0, 20, 2)] + [names[20:21]]
    groups += [names[at : at + 2] for at in range(21, 41, 2)] + [names[41:]]
    problem = Problem(machines=dict.fromkeys(names, 1), cycle_time=2, station_cost=0)
    diagram = Diagram(Roster(problem, Design((tuple(names),), tuple(Station(tuple(group)) for group in groups))))
    assert (diagram.rows[0].cells[0].partings(), len(diagram.pictures())) == ([], 1)


def test_cells_that_share_an_operator_stand_side_by_side():
    problem = Problem(machines=dict.fromkeys("abcdefgh", 1), cycle_time=2, station_cost=0)
    stations = tuple(Station(tuple(machines)) for machines in ("ag", "hc", "be", "d", "f"))
    diagram = Diagram(Roster(problem, Design(tuple(map(tuple, ("ab", "cd", "ef", "gh"))), stations)))
    assert [u.cell.number for u in diagram.rows[0].cells] == [2, 4, 1, 3]


def test_cards_stand_in_columns_whatever_their_names():
    names = [f"M{number}" + "x" * (number // 12) for number in range(48)]
    diagram = Diagram(roster_of(scattered(names, 6, 1)))
    first, second = diagram.rows
    assert first.lefts == pytest.approx(second.lefts)


@pytest.mark.parametrize(
    ("span", "expected"),
    [((0, 6.2), [0, 2, 4, 6]), ((0, 0.15), [0, 0.05, 0.1, 0.15]), ((104200, 106900), range(104500, 106501, 500))],
)
def test_an_axis_has_round_numbers(span, expected):
    assert ticks(*span) == pytest.approx(list(expected))


def test_a_block_of_the_yamazumi_is_as_tall_as_its_share_of_the_cycle():
    times = {"a": Fraction(1, 2), "b": Fraction(1, 4), "c": Fraction(0), "d": Fraction(1)}
    design = Design((tuple(times),), (Station(("a", "b"), ("c",)), Station(("d",))))
    (chart,) = yamazumi(Roster(Problem(machines=times, cycle_time=1, station_cost=0), design))
    a, b, d = (block.find(f"{SVG}rect").attrib for block in marks([chart], "load"))
    assert float(d["height"]) == 2 * float(a["height"]) == 4 * float(b["height"])
    assert float(b["y"]) + float(b["height"]) == float(a["y"])
    assert re.search(rf'd="M \d+ {d["y"]} H [^>]*dasharray', chart)


def test_long_names_keep_both_ends():
    lines = lettering.wrap("Machine 4 - Turning and Milling, north hall, second shift #12", 100, 12, 3)
    assert lines[0] == "Machine 4 -"
    assert len(lines) == 3
    assert lines[2].endswith("#12")
    assert max(lettering.width(line, 12) for line in lines) <= 100


@pytest.mark.parametrize("colour", COLOURS)
def test_white_numbers_can_be_read_on_each_colour(colour):
    red, green, blue = (((channel / 255 + 0.055) / 1.055) ** 2.4 for channel in bytes.fromhex(colour[1:]))
    assert 1.05 / (0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05) >= 4.5


def test_the_script_draws_the_rack_plant(tmp_path):
    root = Path(__file__).resolve().parents[3]
    runpy.run_path(str(root / "scripts" / "draw_rack.py"))["main"](tmp_path / "rack.svg")
    for path in (tmp_path / "rack.svg", root / "docs" / "images" / "rack.svg"):
        picture = path.read_text(encoding="utf-8")
        assert "31 machines in 5 cells, worked by 6 operators. Proven best: cost 1.704." in picture
        assert len(marks([picture], "machine")) == 31
