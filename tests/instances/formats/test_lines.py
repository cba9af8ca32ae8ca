import csv
from fractions import Fraction

import pytest
from ucell.instances import InputError, read

ALB = """<number of tasks>
3
<cycle time>
10
<order strength>
0,667
<task times>
1 6
2 2.5
3 5
<precedence relations>
1,2
1,3
<end>"""
IN2 = "3\n6\n2.5\n5\n1,2\n1,3\n-1,-1\n"


@pytest.fixture
def load(tmp_path):
    def load(name, text, **settings):
        (tmp_path / name).write_bytes(text.encode())
        return read(tmp_path / name, **settings)

    return load


def test_a_line_is_one_cell_with_stations_that_cost_one(load):
    line = load("toy.alb", ALB)
    assert (line.name, line.cycle_time, line.station_cost) == ("toy", 10, 1)
    assert line.times == {"1": 6, "2": Fraction(5, 2), "3": 5}
    assert (line.precedence, line.transport) == ((("1", "2"), ("1", "3")), ())
    assert (line.limits.max_cells, line.limits.max_cell_size, line.limits.max_stations) == (1, 3, 3)
    assert load("toy.alb", ALB, cycle_time="7").cycle_time == 7


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("toy.alb", ALB.replace("\n", " \r\n\r\n")),
        ("toy.alb", ALB.replace("\n", "\r").upper()),
        ("toy.alb", ALB.replace("1,2", " 1 , 02").replace("1 6", "1\t6").replace("3 5", "3:5")),
        ("toy.alb", ALB.replace("<number of tasks>\n3\n", "").replace("<end>", "")),
        ("toy.alb", ALB.replace("<order strength>\n0,667", "<linked tasks>")),
        ("toy.alb", ALB.replace("<cycle time>\n10", "<number of stations>\n2")),
        ("toy.alb", "A title\n" + ALB.replace(">\n3", "> 3") + "\nnotes"),
        ("toy.txt", ALB),
        ("toy.IN2", IN2),
        ("toy.in2", IN2.replace("\n", "\r\n") + "\r\n1960, p. 385\x1a"),
        ("toy.IN2", IN2.replace("-1,-1", "Someone (1960)")),
        ("toy.IN2", IN2.replace("-1,-1", "").replace(",", " ")),
        ("toy", IN2),
    ],
    ids=lambda value: value[:7],
)
def test_untidy_files_give_the_same_line(load, name, text):
    assert load(name, text, cycle_time=10) == load("toy.alb", ALB)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.alb", ALB.replace("3 5\n", ""), "line 2: there should be 3 tasks, but it has 2 times"),
        ("a.alb", ALB.replace("3 5", "2 5"), "line 10: task 2 is repeated"),
        ("a.alb", ALB.replace("3 5", "3 -5"), "line 10: -5 is negative"),
        ("a.alb", ALB.replace("2.5", "2,5"), "line 9: .* is not a task and its time"),
        ("a.alb", ALB.replace("1,3", "1,4"), 'line 13: there is no task "4"'),
        ("a.alb", ALB.replace("1,3", "2,1"), "there is a cycle"),
        ("a.alb", ALB.replace("relations", "relation"), 'Did you mean "precedence relations"'),
        ("a.alb", ALB.replace("<end>", "<linked tasks>\n1,2"), '"linked tasks" is not one that ucell knows'),
        ("a.alb", ALB.replace("\n3\n", "\n999999999\n"), "limit of 2,000"),
        ("a.alb", "<task times>\n" + "1 1\n" * 2001, "limit of 2,000"),
        ("a.alb", "", "no <task times>"),
        ("a.IN2", IN2, "--cycle-time"),
        ("a.IN2", IN2.replace("2.5\n", ""), "there should be 3 tasks, but it has 2 times"),
        ("a.IN2", "2\n5\n", "there should be 2 tasks, but it has 1 time."),
        ("a.IN2", IN2.replace("1,2", "4\n1,2"), 'line 5: "4" is not an arc'),
        ("a.IN2", IN2.replace("1,2", "l,2"), 'line 5: there is no task "l"'),
        ("a.IN2", "2001\n", "limit of 2,000"),
    ],
    ids=lambda value: value[:7],
)
def test_bad_lines_are_explained(load, name, text, message):
    with pytest.raises(InputError, match=message):
        load(name, text)


def test_the_public_files_give_their_known_work_bounds(shared):
    with (shared / "lines" / "known.csv").open() as file:
        known = list(csv.DictReader(file))
    assert len(known) == 273
    for row in known:
        assert read(shared / "lines" / "alb" / f"{row['name']}.alb").fewest_stations == int(row["work_bound"])


def test_both_public_formats_agree(shared):
    for path in (shared / "lines" / "in2").glob("*.IN2"):
        line = read(path, cycle_time=1)
        twin = read(next((shared / "lines" / "alb").glob(f"P{len(line.machines)}_*{path.stem[:6]}*")))
        assert (line.times, set(line.precedence)) == (twin.times, set(twin.precedence))
