import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from ucell.instances import InputError
from ucell.instances.model.numbers import check_common_denominator, parse_count, parse_number, write_number

TENTH = Fraction(1, 10)


@pytest.mark.parametrize(
    "value",
    [0.1, "0.1", " .10 ", "+1e-1", "100E-3", "1/10", "2 / 20", Decimal("0.1"), np.float64(0.1), np.float32(0.1), TENTH],
)
def test_a_tenth_is_exactly_a_tenth(value):
    assert parse_number(value, "here") == TENTH


def test_numpy_integers_do_not_overflow():
    assert parse_number(np.int64(2**62), "here") * 4 == 2**64


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (float("nan"), "not a finite number"),
        (Decimal("Infinity"), "not a finite number"),
        ("-1/3", "is negative"),
        ("1/0", "divides by zero"),
        ("0,15", "decimal point"),
        ("1_000", "not a number"),
        (".", "not a number"),
        (True, "not a number"),
        (1j, "not a number"),
        (None, "missing"),
        ("2e100", "outside the limits"),
        ("9e-101", "outside the limits"),
        ("1e" + "9" * 500, "outside the limits"),
        (-(10**250), "outside the limits"),
        ("0." + "3" * 201, "more than 200 digits"),
        ("1/" + "3" * 201, "more than 200 digits"),
        (Fraction(7**250, 11**200), "more than 200 digits"),
        (Fraction(10**5000), "more than 200 digits"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_bad_numbers_are_refused(value, message):
    with pytest.raises(InputError, match=f"^here: .*{message}"):
        parse_number(value, "here")


def test_the_limits_themselves_are_allowed():
    for text in ("1e100", "1e-100", "0." + "3" * 200):
        assert parse_number(text, "here") == Fraction(text)
    assert parse_number("0e999999999", "here") == parse_number("-0.0", "here") == 0


def test_counts_are_whole():
    assert parse_count("8.0", "here") == parse_count(8.0, "here") == 8
    for value in (8.5, 0, 10**10):
        with pytest.raises(InputError, match="whole number from 1"):
            parse_count(value, "here", least=1)


def test_written_numbers_are_decimals_where_they_can_be():
    numbers = [Fraction(0), Fraction(100), Fraction(3, 20), Fraction(-1, 1024), Fraction(1, 30)]
    assert list(map(write_number, numbers)) == ["0", "100", "0.15", "-0.0009765625", "1/30"]


def test_written_numbers_read_back():
    rng = random.Random(0)
    for _ in range(500):
        number = Fraction(rng.randrange(10**90), rng.choice([2, 5, 6, 10]) ** rng.randrange(100))
        assert parse_number(write_number(number), "here") == Fraction(write_number(number)) == number


def test_awkward_denominators_pass_until_their_product_is_huge():
    check_common_denominator([Fraction(1, 10**9 + i) for i in range(300)], "times")
    with pytest.raises(InputError, match="common denominator has more than 4,000 digits"):
        check_common_denominator([Fraction(1, 10**9 + i) for i in range(2000)], "times")
