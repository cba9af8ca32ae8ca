import csv
import random
from collections import Counter
from fractions import Fraction
from functools import cache

import pandas as pd
import pytest
from ucell.instances import InputError
from ucell.solver.sequencing import sequence
from ucell.solver.sequencing.levelling import best_rotation, squared

COMBINE = {"squared": lambda gaps, rest: sum(gap**2 for gap in gaps) + rest, "maximum": lambda g, rest: max(*g, rest)}


def least(counts, objective):
    """By Miltenburg, Steiner and Yeomans's dynamic program over the units made so far."""

    @cache
    def best(made):
        gaps = [abs(x - Fraction(sum(made) * d, sum(counts))) for x, d in zip(made, counts, strict=True)]
        before = [best((*made[:i], x - 1, *made[i + 1 :])) for i, x in enumerate(made) if x]
        return COMBINE[objective](gaps, min(before, default=0))

    return best(tuple(counts))


def value(units, objective):
    total, counts = 0, Counter(units)
    for k in range(1, len(units) + 1):
        total = COMBINE[objective](
            [abs(units[:k].count(p) - Fraction(k * d, len(units))) for p, d in counts.items()], total
        )
    return total


@pytest.mark.parametrize("objective", COMBINE)
def test_level_schedules_match_dynamic_programming(objective):
    rng = random.Random(0)
    for _ in range(40):
        factor = rng.choice([1, 1, 2, 3])
        demand = {name: factor * rng.randint(1, 6 // factor) for name in "ABCD"[: rng.randint(1, 4)]}
        found = sequence(demand=demand, objective=objective)
        assert (found.status, Counter(found.sequence)) == ("optimal", demand)
        assert found.exact[objective] == value(found.sequence, objective) == least(demand.values(), objective)


def test_published_values():
    assert sequence(demand="A=6,B=6,C=1").exact["squared"] == Fraction(60, 13)
    assert sequence(demand="A=7,B=6,C=4,D=2,E=1", objective="maximum").maximum == 0.65


def test_known_values(shared):
    rows = list(csv.DictReader((shared / "sequences" / "known.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        objective = row["objective"].split()[-1]
        found = sequence(demand=dict(enumerate(row["instance"].split())), objective=objective)
        assert (found.status, found.exact[objective]) == ("optimal", Fraction(row["value"]))


def test_the_best_rotation_is_the_most_level():
    rng = random.Random(1)
    for _ in range(20):
        order = tuple(rng.choices(range(3), k=9))
        rotations = [order[k:] + order[:k] for k in range(9)]
        assert best_rotation(order) in rotations
        assert squared(best_rotation(order)) == min(value(each, "squared") for each in rotations)


@pytest.mark.parametrize(
    ("demand", "period", "units", "error", "left_out"),
    [
        ("A=60000,B=30000,C=10000", None, [6, 3, 1], 0, ()),
        ("A=0.5,B=0.25,C=0", None, [2, 1, 0], 0, ()),
        ("A=66667,B=33334", None, [2, 1], Fraction(1, 300003), ()),
        ("A=700,B=299,C=1", 10, [7, 3, 0], Fraction(1, 1000), ("C",)),
        ("A=999999,B=1", None, [1, 0], Fraction(1, 10**6), ("B",)),
        ("A=2,B=1", 6, [4, 2], 0, ()),
    ],
)
def test_demands_are_scaled_to_a_period(demand, period, units, error, left_out):
    found = sequence(demand=demand, period=period)
    assert (list(found.period.units.values()), found.period.error, found.period.left_out) == (units, error, left_out)
    mix = found.tables["mix"]
    assert mix.error.abs().sum() / 2 / mix.demand.sum() == pytest.approx(float(error), abs=1e-12)


@pytest.mark.parametrize(
    "demand", ['"a, b"=2, x=y = 1', ' "a, b" = 2;x=y=1;', '"a, b"=2\r\nx=y=1.0', pd.Series({"a, b": 2, "x=y": 1})]
)
def test_ways_to_give_demands(demand):
    assert sequence(demand=demand).sequence == ("a, b", "x=y", "a, b")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "nothing to sequence"),
        ({"source": "bikes", "demand": "A=1"}, "has its own"),
        ({"demand": "A=1,000"}, "no comma inside a number"),
        ({"demand": "A=1,A=2"}, "given twice"),
        ({"demand": "A=-1"}, 'demand of "A": -1 is negative'),
        ({"demand": "A=0"}, "nothing is demanded"),
        ({"demand": [1, 2]}, "names no products"),
        ({"demand": dict.fromkeys(range(10_001), 1)}, "at most 10,000"),
        ({"demand": "A=1", "period": 5001}, "from 1 to 5,000"),
        ({"demand": "A=1", "objective": "square"}, 'Did you mean "squared"'),
        ({"demand": "A=1", "objective": "imbalance"}, "load no stations"),
        ({"demand": "A=1", "design": "design.json"}, "needs the plant"),
        ({"demand": "A=1", "max_cells": 2}, "max_cells: it is a setting"),
        ({"source": "rack-problem"}, "no products"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        sequence(**arguments)
