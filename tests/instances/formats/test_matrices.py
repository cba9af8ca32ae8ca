import pytest
from ucell.instances import InputError, read, read_design
from ucell.instances.model.audit import cell_faults
from ucell.solver import prepare

MATRIX = "# three machines, four parts\n3 4\n1 1 2\n2 2 1 4\n3 3 4\n"


@pytest.fixture
def load(tmp_path):
    def load(text, name="m.txt"):
        (tmp_path / name).write_text(text)
        return read(tmp_path / name)

    return load


def test_each_shared_part_costs_one_and_stations_do_not_matter(load):
    problem = prepare(load(MATRIX)).problem
    assert {frozenset(pair): cost for *pair, cost in problem.transport} == {frozenset("12"): 2, frozenset("23"): 1}
    assert (len(problem.machines), problem.precedence, problem.station_cost, problem.fewest_stations) == (3, (), 0, 1)
    assert problem.limits.max_cells_per_station >= problem.limits.max_cells


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("3  4\r\n\r\n3\t3 4 \r\n2 1 2 4 4\r\n1 1 2", "m.txt"),
        ("3 4\n1 1 0 0\n1 1 0 1\n0 0 1 1\n", "m.dat"),
        ("1,1,0,0\n1,1,0,1\n0,0,1,1\n", "m.csv"),
    ],
)
def test_other_layouts_give_the_same_plant(load, text, name):
    assert load(text, name) == load(MATRIX)


def test_a_part_on_no_machine_stays_with_a_warning(load):
    plant = load(MATRIX.replace("\n3 4\n", "\n3 5\n"))
    assert len(plant.products) == 5 and "1 of the 5 parts" in plant.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MATRIX.replace("3 3 4", "3 3 5"), "line 5: there is no part 5"),
        (MATRIX.replace("3 3 4", "2 3 4"), "line 5: machine 2 is repeated"),
        (MATRIX.replace("3 3 4", "3 3 x"), 'line 5: "x" is not a number'),
        (MATRIX.replace("3 3 4", ""), "there should be 3 machines, but it goes on for 2 lines"),
        ("1 1 2\n2 1\n", "is not the size of a matrix"),
        ("2 3\n1 0 1\n1 0\n", "line 3: it has 2 values for 3 parts"),
        ("2001 5\n1 1\n", "limit of 2,000"),
        ("0 1\n" * 2001, "limit of 2,000"),
        ("2 2\n1\n2\n", "no machine makes any part"),
    ],
    ids=lambda value: value[:12],
)
def test_bad_matrices_are_explained(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_a_grouping_gives_its_machine_cells(tmp_path):
    (tmp_path / "m.solution.txt").write_text("# machines - parts\n1  2 - 1 2\n3 - 3\nEMPTY - 4\n")
    assert read_design(tmp_path / "m.solution.txt").cells == (("1", "2"), ("3",))


@pytest.mark.parametrize("name", ["askin-14x24", "chandrasekharan-40x100"])
def test_published_groupings_keep_the_default_limits(shared, name):
    problem = prepare(read(shared / "matrices" / f"{name}.txt")).problem
    assert list(cell_faults(problem, read_design(shared / "matrices" / f"{name}.solution.txt"))) == []
