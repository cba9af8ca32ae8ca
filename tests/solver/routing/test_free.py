import json
import os
import signal
from dataclasses import replace
from fractions import Fraction

import openpyxl
import pytest
from all_routings import least_cost, tiny
from small_plants import plant, product
from typer.testing import CliRunner
from ucell.instances import InputError, Problem, read, read_design
from ucell.instances.model.audit import audit, cost
from ucell.instances.model.design import Route
from ucell.instances.model.products import MachineType
from ucell.solver import Autosave, Interrupted, evaluate, prepare, solve
from ucell.solver.cli.app import app
from ucell.solver.routing import rounds
from ucell.solver.routing.audit import RouteAudit
from ucell.solver.routing.parameters import PARAMETERS
from ucell.solver.whatif import check, improve, tradeoff

OPTIONS = {"engine": "scip", "threads": 1}

# Fig. 2 gives a and b the first saw, but a and c the first drill.
CROSSED = plant(
    product("a", 10, "Saw:5 Drill:5 Polish:1"),
    product("b", 10, "Saw:4.5 Drill:4 Weld:1"),
    product("c", 10, "Saw:4 Drill:4.5 Polish:1"),
    product("d", 10, "Saw:3 Drill:3 Paint:1 Weld:1"),
    machines=[MachineType("Paint", role="outside")],
    max_cell_size=3,
    transport="moves",
    routing="free",
)


@pytest.fixture(autouse=True)
def brief(monkeypatch, tmp_path):
    monkeypatch.setattr(rounds, "PARAMETERS", replace(PARAMETERS, patience=4))
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def crossed():
    return solve(CROSSED, **OPTIONS)


def test_tiny_plants_against_every_routing():
    proven = 0
    for seed in range(10):
        result, least = solve(tiny(seed), **OPTIONS), least_cost(seed)
        levelled = solve(tiny(seed).problem, **OPTIONS)
        assert result.exact_bound <= least
        assert result.exact_cost <= min(least, levelled.exact_cost)
        if all(lot.units % 1 == 0 for lot in tiny(seed).lots):
            assert result.exact_cost == least
        proven += result.status == "optimal"
    assert proven >= 7


def test_free_routes_undo_what_levelling_crossed(crossed):
    levelled = solve(CROSSED, routing="levelled", **OPTIONS)
    assert (crossed.status, crossed.metrics["parts_moved"], levelled.metrics["parts_moved"] > 0) == ("optimal", 0, True)
    assert [lot.id for lot in crossed.preparation.lots] == ["a", "b", "c", "d"]
    assert "--routing free" in levelled.to_dict()["routing_note"]
    assert "routing_note" not in crossed.to_dict()
    assert "problem" not in levelled.to_dict()


def test_a_proof_for_the_chosen_lots_alone_is_not_optimal():
    """Thirds of a unit would do better than whole ones."""
    shop = plant(product("a", 5, "Saw:30 Drill:5"), max_cell_size=2, min_cell_size=1, station_cost=0, routing="free")
    result = solve(shop, **OPTIONS)
    assert (result.status, result.exact_cost, result.exact_bound) == ("feasible", 2, Fraction(5, 3))
    assert solve(result.problem, **OPTIONS).status == "optimal"


def test_units_are_broken_only_where_they_must_be_and_are_stored_exactly():
    shop = plant(product("a", 1, "Saw:300 Drill:5"), product("b", 3, "Drill:1"), max_cell_size=2, routing="free")
    result = solve(shop, **OPTIONS)
    assert sorted(lot.units for lot in result.preparation.lots) == [*[Fraction(1, 3)] * 3, 3]
    for name in ("design.json", "design.xlsx"):
        result.write(name)
        assert read_design(name).routes == result.design.routes


def test_work_is_gathered_to_save_an_operator():
    items = [product(f"p{k}", 10, "Saw:1.2 Drill:1.3") for k in range(10)]
    shop = plant(*items, max_cell_size=2, max_stations=3)
    assert solve(shop, **OPTIONS).status == "infeasible"
    result = solve(shop, routing="free", engine="scip", threads=2)
    assert (result.status, result.cost, len(result.design.stations)) == ("optimal", 0, 3)
    assert "whatever the routes" in solve(shop, routing="free", max_stations=2, **OPTIONS).reason


def test_groups_set_ups_and_the_load_cap_hold():
    setup = replace(CROSSED.products[0].operations[0], setup_time=Fraction(4), lot_size=Fraction(5))
    first = replace(CROSSED.products[0], operations=(setup, *CROSSED.products[0].operations[1:]))
    shop = replace(CROSSED, products=(first, *CROSSED.products[1:]))
    result = solve(shop, max_load="90%", apart="Saw,Weld", together="Drill#2,Polish", **OPTIONS)
    work = [sum(lot.work.get(f"Saw#{k}", 0) for lot in result.preparation.lots) for k in (1, 2)]
    assert (sum(work), max(work) <= 90) == (173, True)
    assert not any("Weld" in cell and {"Saw#1", "Saw#2"} & {*cell} for cell in result.design.cells)
    assert any({"Drill#2", "Polish"} <= {*cell} for cell in result.design.cells)


def test_the_audit_finds_each_kind_of_fault(crossed):
    good = crossed.preparation
    first, *rest = good.lots
    other = next(lot for lot in rest if lot.route[0] != first.route[0])

    def faults(*lots, **fields):
        return " ".join(
            RouteAudit(replace(good, lots=lots or good.lots, whole=replace(good.whole, **fields)))(crossed.design)
        )

    def on(machine):
        return replace(first, operations=(replace(first.operations[0], machine=machine), *first.operations[1:]))

    assert faults() == ""
    assert "do not add up" in faults(replace(first, units=Fraction(9)), *rest)
    assert "machines of its types" in faults(on("Weld"), *rest)
    assert "over its capacity" in faults(on(other.route[0]), *rest)
    assert "transport is not" in faults(transport=good.whole.transport[1:])
    assert "time of machine" in faults(machines=tuple(replace(m, time=m.time / 2) for m in good.whole.machines))
    upstream = replace(crossed.design, stations=crossed.design.stations[::-1])
    assert "flow back" in RouteAudit(replace(good, whole=replace(good.whole, precedence=())))(upstream)[0]


@pytest.mark.parametrize("name", ["design.json", "design.xlsx"])
def test_a_saved_design_is_checked_and_improved_on_its_own_routes(crossed, name):
    crossed.write(name)
    assert check(CROSSED, name).result.exact_cost == check(CROSSED, name, cells_only=True).result.exact_cost == 0
    assert "--routing free" in check(CROSSED, name, routing="levelled").changes[0]
    again = improve(CROSSED, name, **OPTIONS)
    assert (again.start_cost, again.saving, again.moves, again.start_faults) == (0, 0, (), ())
    assert again.result.design.routes == crossed.design.routes


def test_a_design_that_needs_its_own_routes_is_refused_with_the_flag_to_add(crossed):
    crowded = replace(crossed.design, stations=crossed.design.stations[::-1])
    with pytest.raises(InputError, match="add --routing free"):
        evaluate(CROSSED, crowded, routing="levelled")
    with pytest.raises(InputError) as refusal:
        evaluate(CROSSED, crowded)
    assert "--routing free" not in str(refusal.value)


def test_the_design_file_holds_the_problem_that_any_checker_needs(crossed, tmp_path):
    (tmp_path / "problem.json").write_text(json.dumps(crossed.to_dict()["problem"]))
    problem = read("problem.json")
    assert isinstance(problem, Problem)
    assert problem == evaluate(CROSSED, crossed.design).problem != prepare(CROSSED).problem
    assert (audit(problem, crossed.design), cost(problem, crossed.design)) == ([], crossed.exact_cost)


def test_a_planners_edits_to_the_routes_are_checked(crossed):
    def edited(row, column, value):
        crossed.write("design.xlsx")
        book = openpyxl.load_workbook("design.xlsx")
        book["routes"].cell(row, [cell.value for cell in book["routes"][1]].index(column) + 1).value = value
        book.save("design.xlsx")
        return "design.xlsx"

    CROSSED.write("plant.xlsx")
    other = "Saw#1" if crossed.design.routes[0].machines[0] == "Saw#2" else "Saw#2"
    done = CliRunner().invoke(app, ["check", "plant.xlsx", edited(2, "machine", other)])
    assert (done.exit_code, "more work than it can do" in " ".join(done.stdout.split())) == (1, True)
    with pytest.raises(InputError, match=r"row 2.*2 values for units"):
        read_design(edited(3, "units", 7))
    with pytest.raises(InputError, match="are not 1 to 3"):
        read_design(edited(3, "operation", 1))


def test_a_start_whose_routes_no_longer_fit_lends_its_cells(crossed):
    start = replace(crossed.design, routes=(Route("a", Fraction(1), ("Saw#1", "Drill#1", "Polish")),))
    found = improve(CROSSED, start, **OPTIONS)
    assert (found.result.cost, found.moves, "under its demand" in found.start_faults[0]) == (0, (), True)


def test_each_point_of_the_tradeoff_has_routes_of_its_own():
    curve = tradeoff(CROSSED, max_cells_per_station=1, **OPTIONS)
    for point in (point for point in curve.points if point.design):
        assert evaluate(CROSSED, point.design).metrics["transport_cost"] == point.transport
    assert (curve.points[-1].transport, len(curve.to_dict()["points"][-1]["lots"])) == (0, 4)


def test_ctrl_c_keeps_the_best_so_far_with_its_routes():
    def press(progress):
        if progress.cost is not None:
            os.kill(os.getpid(), signal.SIGINT)

    with pytest.raises(Interrupted) as caught, Autosave("so-far.json") as autosave:
        solve("bikes", routing="free", max_cell_size=3, progress=press, autosave=autosave, **OPTIONS)
    assert check("bikes", "so-far.json", routing="free", max_cell_size=3).result.cost == caught.value.result.cost


def test_with_too_little_time_for_other_routes_the_levelled_ones_get_it_all(monkeypatch):
    monkeypatch.setattr("ucell.solver.solving.run.prepare_within", lambda plant, _: (prepare(plant), 100.0))
    result, levelled = solve(CROSSED, time_limit=400, **OPTIONS), solve(CROSSED, routing="levelled", **OPTIONS)
    assert (result.status, result.cost, result.bound) == ("feasible", levelled.cost, 0)
    assert "too short" in result.remarks[-1] + result.remarks[0]
