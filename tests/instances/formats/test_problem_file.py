import json
import random
from fractions import Fraction

import pytest
from ucell.instances import InputError, Problem, read

DEMO = """{"format": "ucell-problem", "version": 1, "name": "demo", "cycle_time": 0.15, "station_cost": 0.45,
 "limits": {"min_cells": 1, "max_cell_size": 2},
 "machines": [{"id": "saw", "time": 0.1}, {"id": "press", "time": "1/30"}, {"id": "weld", "time": 0.12}],
 "precedence": [["saw", "press"], ["press", "weld"]],
 "transport": [["saw", "press", 2.5], ["press", "weld", 1]]}"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(text):
        (tmp_path / "p.json").write_text(text, encoding="utf-8")
        return read("p.json")

    return load


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('0.45,\n "limits"', '0.45\n "limits"', r"p.json, line 2, column 2: this is not valid JSON .* missing comma"),
        ("1]]}", "1],]}", "Remove the comma"),
        ("1]]}", "1]]", "ends too soon"),
        ('"1/30"', "1/30", "fraction in quotes"),
        ('"demo"', "'demo'", "double quotes"),
        ('"demo",', '"demo", // ours', "comment"),
        ('"time": 0.12', '"time": 0.12, "time": 0.1', 'starts with "id": "weld": the key "time" is repeated'),
        ('"id": "weld"', '"id": "saw"', 'machines, entry 3: the id "saw" is repeated'),
        ('"id": "weld"', '"id": null', "entry 3, id: the name is missing"),
        ('"id": "weld"', '"id": " "', "is not a name"),
        ('"id": "weld"', r'"id": "\ud800"', r"\\ud800.* half of a Unicode character"),
        (', "time": 0.12', "", 'machine "weld", time: the number is missing'),
        ('"weld"]]', '"wled"]]', 'precedence, entry 2: there is no machine "wled". Did you mean "weld"'),
        ('"weld", 1]', '"Weld", 1]', 'transport, entry 2: there is no machine "Weld". Did you mean "weld"'),
        ('"weld", 1]', '"weld"]', "transport, entry 2: .* is not a list of 3 items"),
        ('"weld", 1]', '["weld"], 1]', "transport, entry 2: .* is not a name"),
        ('"weld"]]', '"weld"], ["weld", "saw"]]', '"press" -> "weld" -> "saw"'),
        ('"weld"]]', '"weld"], ["weld", "weld"]]', 'cycle, "weld" -> "weld"'),
        ("0.12", "-0.12", 'machine "weld", time: -0.12 is negative'),
        ("2.5", "-2.5", r'entry 1 \("saw" to "press"\): -2.5 is negative'),
        ("0.12", "NaN", "NaN is not a finite number"),
        ("0.45", "-Infinity", "station_cost: -Infinity is not a finite number"),
        ("0.12", "true", "is not a number"),
        ("0.12", "1e999999999", "outside the limits"),
        ("0.12", "1" * 5000, "more than 200 digits"),
        ("0.15", "0", "cycle_time: it is zero"),
        ('"cycle_time": 0.15,', "", "cycle_time: it is not given"),
        ('"cycle_time"', '"cycletime"', '"cycletime" is not a key. Did you mean "cycle_time"'),
        ('"precedence"', '"precedences"', 'Did you mean "precedence"'),
        ('"max_cell_size"', '"max_cel_size"', 'limits: .* Did you mean "max_cell_size"'),
        ('"time": 0.12', '"tme": 0.12', 'machines, entry 3: .* Did you mean "time"'),
        ('size": 2', 'size": 2.5', "limits, max_cell_size: 2.5 is not a whole number"),
        ('size": 2', 'size": 0', "from 1 to"),
        ('"version": 1', '"version": 2, "new_key": 1', "version 2, and this ucell reads up to version 1. Upgrade"),
        ('"version": 1', '"version": "one"', "is not a version"),
        ("ucell-problem", "ucell-design", "it is a design file. Give a problem file"),
        ('"demo"', "[" * 21 + "]" * 21, "nesting"),
        ('"demo"', "[" * 100_000 + "]" * 100_000, "nesting"),
        ('"demo"', '"demo", "apart": [["saw", "saw"]]', "apart from itself"),
        ('"demo"', '"demo", "together": [["saw", "pres"]]', 'together: .* Did you mean "press"'),
        (DEMO, "", "it is empty"),
        (DEMO, "[]", "it is not a problem file"),
    ],
    ids=lambda value: value[:25],
)
def test_bad_input_gets_its_place_cause_and_remedy(load, old, new, message):
    assert old in DEMO
    with pytest.raises(InputError, match=message) as caught:
        load(DEMO.replace(old, new))
    assert all(fault.place.startswith("p.json") and fault.remedy for fault in caught.value.faults)


def test_all_faults_are_reported_at_once(load):
    with pytest.raises(InputError) as caught:
        load(DEMO.replace("0.12", "-1").replace("0.45", '"x"').replace('"weld", 1', '"lathe", 1'))
    places = [fault.place.removeprefix("p.json, ") for fault in caught.value.faults]
    assert places == ["station_cost", 'machine "weld", time', "transport, entry 2"]


def test_a_flood_of_faults_is_cut_short(load):
    with pytest.raises(InputError, match="stopped here, after 50 faults") as caught:
        load(DEMO.replace('["saw", "press", 2.5]', ",".join(['["saw", "lathe", 1]'] * 1000)))
    assert len(caught.value.faults) == 51


@pytest.mark.parametrize("count", [2001, 150_000])
def test_too_many_machines_are_refused(load, count):
    document = {"cycle_time": 1, "station_cost": 1, "machines": [{"id": i, "time": 1} for i in range(count)]}
    with pytest.raises(InputError, match="limit of 2,000"):
        load(json.dumps(document))
    assert len(load(json.dumps(document | {"machines": document["machines"][:2000]})).machines) == 2000


def test_too_many_values_are_refused_unparsed(load):
    with pytest.raises(InputError, match="more than 20,000,000 values"):
        load("[" + "," * 20_000_000)


def test_a_value_of_any_other_type_never_crashes(load):
    def mutations(node):
        yield from (None, True, -1, 1.5, "", "x", [], [[]], [None], {}, {"id": {}})
        for key in range(len(node)) if isinstance(node, list) else node if isinstance(node, dict) else ():
            for other in mutations(node[key]):
                copy = node.copy()
                copy[key] = other
                yield copy

    refused = 0
    for document in mutations(json.loads(DEMO) | {"together": [["saw", "press"]], "apart": [["saw", "weld"]]}):
        try:
            load(json.dumps(document))
        except InputError:
            refused += 1
    assert refused > 400


def test_writing_loses_nothing(tmp_path):
    rng = random.Random(0)

    def number():
        return Fraction(rng.randrange(10 ** rng.choice([1, 17, 60])), rng.choice([1, 3, 10**20, 2**300, 7**50]))

    ids = ['a "quoted", one', "007", "1E5", "Säge\n", " x "]
    for _ in range(40):
        problem = Problem(
            machines=[(name, number(), rng.choice([None, "type"])) for name in ids],
            cycle_time=1 + number(),
            station_cost=number(),
            precedence=[ids[:2]],
            transport=[(*rng.sample(ids, 2), number()) for _ in range(4)],
            together=[ids[:2]],
            apart=[ids[1:]],
        )
        problem.write(tmp_path / "p.json")
        assert read(tmp_path / "p.json") == problem
        with_floats = json.loads((tmp_path / "p.json").read_text("utf-8"))
        assert [Fraction(str(entry["time"])) for entry in with_floats["machines"]] == list(problem.times.values())
