"""Files that a release wrote. Every later release must open them: add new ones, and never edit these."""

from fractions import Fraction
from pathlib import Path

from ucell.instances import Design, Limits, Machine, Station, read, read_design
from ucell.instances.audit import audit, cost

STORED = Path(__file__).parent / "stored"


def test_a_problem_file_of_version_1_opens():
    problem = read(STORED / "problem-1.json")
    assert (problem.name, problem.cycle_time, problem.station_cost) == ("demo", Fraction(3, 20), Fraction(9, 20))
    assert problem.machines == (
        Machine("saw", Fraction(1, 10), "cutting"),
        Machine("press", Fraction(1, 30)),
        Machine("weld", Fraction(3, 25)),
        Machine("Prüfung", Fraction(123456789012345678901, 10**41)),
    )
    assert problem.limits == Limits(
        min_cells=1,
        max_cells=3,
        min_cell_size=1,
        max_cell_size=2,
        max_stations=4,
        max_cells_per_station=2,
        max_shared_stations_per_cell=0,
    )
    assert problem.precedence == (("saw", "press"), ("press", "weld"))
    assert problem.transport == (("saw", "press", Fraction(5, 2)), ("press", "weld", 1))
    assert (problem.together, problem.apart) == ((("weld", "Prüfung"),), (("saw", "weld"),))


def test_a_design_file_of_version_1_opens():
    problem, design = read(STORED / "problem-1.json"), read_design(STORED / "design-1.json")
    stations = (Station(("saw", "press")), Station(("weld",), ("Prüfung",)))
    assert design == Design((("saw", "press"), ("weld", "Prüfung")), stations)
    assert (audit(problem, design), cost(problem, design)) == ([], 1)


def test_version_1_is_still_what_is_written(tmp_path):
    read(STORED / "problem-1.json").write(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text("utf-8") == (STORED / "problem-1.json").read_text("utf-8")
