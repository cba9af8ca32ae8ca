import pytest
from ucell.instances.model.groups import parse_groups, resolve_groups, write_groups

TYPES = {"saw 1": "saw", "saw 2": "saw", "paint": "paint", "weld": None}


@pytest.mark.parametrize("value", ["a,1;c,d", " a , 1 \n c,d;", ["a,1", "c,d"], [("a", 1), ["c", "d"]]])
def test_groups_from_text_or_lists(value):
    assert parse_groups(value, "apart") == (("a", "1"), ("c", "d"))


def test_a_flat_list_is_one_group():
    assert parse_groups(["a", "b"], "apart") == (("a", "b"),)


def test_awkward_names_survive_as_text():
    groups = (("Press, 55 t", '6" saw', " a;b "), ('"x"', "y"))
    assert parse_groups(write_groups(groups), "apart") == groups
    assert parse_groups('6" saw,8" saw', "apart") == (('6" saw', '8" saw'),)


def test_a_type_stands_for_all_its_machines():
    together, apart = resolve_groups(TYPES, (("saw", "weld", "saw 1"),), (("saw", "paint"),))
    assert together == (("saw 1", "saw 2", "weld"),)
    assert apart == (("saw 1", "paint"), ("saw 2", "paint"))


def test_a_type_alone_has_its_machines_apart():
    assert resolve_groups(TYPES, (), (("saw",),))[1] == (("saw 1", "saw 2"),)


def test_an_id_wins_over_a_type():
    assert resolve_groups(TYPES | {"saw": "saw"}, (("saw", "weld"),), ())[0] == (("saw", "weld"),)
