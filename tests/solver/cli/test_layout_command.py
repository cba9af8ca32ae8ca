import json

import pytest
from typer.testing import CliRunner
from ucell.solver.cli.app import app


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def layout(*arguments, status=0):
    done = CliRunner().invoke(app, ["layout", *map(str, arguments), "--threads", "1"], catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done


def test_a_plant_is_solved_and_placed_and_its_file_is_a_design(tmp_path):
    first = json.loads(layout("bikes", "--json", "--out", "plan.json", "--out", "plan.svg").stdout)
    assert first == json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))
    assert (first["format"], first["status"], first["bound"]) == ("ucell-layout", "optimal", first["cost"])
    assert len(first["walks"]) == len(first["design"]["stations"])
    cells = {(machine, number) for number, cell in enumerate(first["design"]["cells"], 1) for machine in cell}
    assert {(machine["id"], machine["cell"]) for machine in first["machines"]} == cells

    hall = ("--hall-length", first["hall"]["length"], "--hall-width", first["hall"]["width"])
    again = layout("bikes", "--from", "plan.json", *hall).stdout
    assert f"Travel is {first['cost']:,.0f} units" in again and "The design was given" in again


def test_the_summary_fits_a_screen_unless_it_is_verbose(tmp_path):
    names = [f"Machining centre {number} of the north hall" for number in range(48)]
    routes = "".join(f"P{number // 4},10,{name},1\n" for number, name in enumerate(names))
    (tmp_path / "shop.csv").write_text(f"product,demand,machine,time\n{routes}")
    flags = ("--horizon", 100, "--station-cost", 1, "--max-cell-size", 4, "--time-limit", 1)
    lines = layout("shop.csv", *flags, "--out", "plan.json").stdout.splitlines()
    assert len(lines) <= 40 and max(map(len, lines)) <= 100 and lines[-1].startswith("Finished")
    whole = layout("shop.csv", *flags, "--from", "plan.json", "--verbose").stdout
    assert all(name in whole for name in names)


def test_without_a_design_nothing_is_drawn(tmp_path):
    done = layout("bikes", "--max-stations", 1, "--json", "--out", "plan.svg", status=3)
    assert json.loads(done.stdout)["cost"] is None and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "cost", "orders"),
    [
        ("3\n0 5 0\n0 0 1\n0 0 0\n\n0 9 4\n2 0 9\n9 1 0\n", 7, [[3, 2, 1]]),
        ("3\n1 2 4\n0 1 5\n1 0 0\n5 0 0\n", 14, [[2, 1, 3], [3, 1, 2]]),
    ],
)
def test_a_benchmark_file(tmp_path, text, cost, orders):
    (tmp_path / "three.dat").write_text(text)
    answer = json.loads(layout("three.dat", "--json").stdout)
    assert (answer["status"], answer["cost"], answer["bound"]) == ("optimal", cost, cost) and answer["order"] in orders
    assert f"Cost {cost}, for 3 facilities" in layout("three.dat").stdout
    assert "End the name in .json." in layout("three.dat", "--out", "plan.svg", status=2).stderr
    assert "aisle: a benchmark file has no use for it" in layout("three.dat", "--aisle", 2, status=2).stderr
