from fractions import Fraction

import pytest
from ucell.solver.wording import gap_percent, number, plain_number, staffed


@pytest.mark.parametrize("write", [number, plain_number])
def test_a_bound_is_never_rounded_up(write):
    assert (write(Fraction(2, 3)), write(Fraction(2, 3), down=True)) == ("0.666667", "0.666666")
    assert (write(1.704, down=True), write(1e-30)) == ("1.704", "1e-30")


def test_only_a_proof_has_no_gap():
    assert [gap_percent(gap) for gap in (0, 1e-15, 0.07, 0.07001)] == ["0%", "0.01%", "7%", "7.01%"]


def test_large_numbers_keep_every_whole_digit():
    assert (number(12345678.912), plain_number(12345678.912)) == ("12,345,679", "12345678.91")


def test_a_station_is_explained():
    assert [staffed(1), staffed(1200)] == ["1 station (one operator)", "1,200 stations (one operator each)"]
