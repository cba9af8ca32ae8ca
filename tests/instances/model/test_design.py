import pytest
from ucell.instances import Design, InputError, Station


def test_lists_and_numbers_become_tuples_of_ids():
    assert Design([[1, "b"]], [Station(["b"], [1])]) == Design((("1", "b"),), (Station(("b",), ("1",)),))
    assert Station(["a"]).machines == ("a",)


@pytest.mark.parametrize(
    ("cells", "stations", "message"),
    [
        (None, (), "cells: None is not a list"),
        (["abc"], (), 'cells: "abc" is not a list'),
        ([[1.5]], (), "1.5 is not a name"),
        ([["a"]], [{"front": ["a"]}], "is not a Station"),
    ],
)
def test_what_is_no_design_is_refused(cells, stations, message):
    with pytest.raises(InputError, match=message):
        Design(cells, stations)
