import pytest
from small_plants import random_plant
from typer.testing import CliRunner
from ucell.instances import Design
from ucell.solver.cli.app import app
from ucell.solver.whatif import improve, tradeoff
from ucell.solver.whatif.tradeoff_files import SUFFIXES


@pytest.fixture(scope="module")
def plant():
    return random_plant(0, products=500, roomy=True)


def test_an_improvement_has_stages_1_to_3_under_its_deadline(plant):
    change = improve(plant, Design(((plant.machines[0].id,),)), time_limit=1e-6)
    assert (change.result.status, change.result.preparation, change.saving) == ("unknown", None, None)
    assert "stages 1-3" in change.result.reason


def test_a_tradeoff_has_stages_1_to_3_under_its_deadline(plant, tmp_path):
    curve = tradeoff(plant, time_limit=1e-6)
    assert (curve.points, curve.cheapest, curve.levels_off) == ((), None, False)
    for suffix in SUFFIXES:
        curve.write(tmp_path / f"curve{suffix}")
    assert (tmp_path / "curve.csv").read_text("utf-8-sig").split() == ["operators,transport,bound,cost,status,proven"]


@pytest.mark.parametrize("command", ["tradeoff plant", "solve plant --from today.csv --out a.html --out a.xlsx"])
def test_the_commands_then_find_no_design_in_time(command, plant, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plant.write("plant")
    (tmp_path / "today.csv").write_text(f"cell,machine\n1,{plant.machines[0].id}\n")
    done = CliRunner().invoke(app, [*command.split(), "--time-limit", "1e-6"])
    assert done.exit_code == 4
    assert "before stages 1-3 were finished" in " ".join(done.output.split())
