import json
import os
import signal
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest
from typer.testing import CliRunner
from ucell.instances import Plant, generate, read, read_design
from ucell.instances.model.settings import Settings
from ucell.solver import evaluate, prepare, solve
from ucell.solver.cli.app import app

UCELL = [sys.executable, "-m", "ucell.solver"]
NAMES = ["[bold]saw", "\x1b[2Jpress", "Schweißen 溶接 :smile:"]
CYCLIC = "product,machine,time,demand\nA,saw,1,10\nA,drill,1,10\nB,drill,2,10\nB,saw,1,10\n"
PLANT_FLAGS = ("--horizon", 100, "--station-cost", 1)
# A method that finds the best design, says so, and then never proves anything.
STUBBORN = """
import time
from ucell.instances import Design, Station

def method(search):
    ids = [machine.id for machine in search.problem.machines]
    search.offer(Design((tuple(ids[:2]), (ids[2],)), (Station(tuple(ids[:2])), Station((ids[2],)))))
    search.remark("waiting")
    while not search.deadline.passed:
        time.sleep(0.01)

def idle(search):
    pass
"""


def ucell(*arguments, status=0):
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done


def write_shop(names=("saw", "press", "weld")):
    a, b, c = names
    problem = {
        "format": "ucell-problem",
        "version": 1,
        "cycle_time": 0.15,
        "station_cost": 0.45,
        "limits": {"min_cell_size": 1, "max_cell_size": 2},
        "machines": [{"id": a, "time": 0.1}, {"id": b, "time": "1/30"}, {"id": c, "time": 0.12}],
        "precedence": [[a, b], [b, c]],
        "transport": [[a, b, 2.5], [b, c, 1]],
    }
    Path("shop.json").write_text(json.dumps(problem))


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_shop()
    Path("own.py").write_text(STUBBORN)


def lines(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_the_summary_has_the_verdict_cost_cells_and_stations():
    done = ucell("solve", "shop.json", "--method", "own.py:method", "--time-limit", 0.3)
    assert {
        "shop: feasible. The design is valid, but a better one may exist.",
        "Cost 1 = transport 1 + 0 extra stations at 0.45",
        "1 saw, press",
        "1 saw, press - 0.133333 88.9% 1",
        "2 weld - 0.12 80.0% 2",
    } <= set(lines(done.stdout))
    assert "Limits by default: min_cells 2, max_cells 3," in done.stdout
    assert "best cost 1 bound 0 gap 100%" in lines(done.stderr)[-1] and "\x1b" not in done.output


def test_a_plant_shows_its_stages_and_measures():
    shown = lines(ucell("solve", "rack", "--verbose").stdout)
    assert shown[0].startswith("rack: optimal.") and shown[-1].endswith("optimal at cost 1.704")
    assert {"Grouping efficacy 60.2%", "cycle_time 0.15 default", "max_cell_size 8 given"} <= set(shown)


def test_json_is_alone_on_standard_output_and_equals_the_file():
    done = subprocess.run([*UCELL, "solve", "shop.json", "--json", "-o", "a.json", "-q"], capture_output=True)
    assert json.loads(done.stdout) == json.loads(Path("a.json").read_text())
    assert (json.loads(done.stdout)["cost"], done.stderr, done.returncode) == (1, b"", 0)


def test_every_setting_is_a_flag():
    for command in ("solve", "prepare", "check", "tradeoff"):
        shown = ucell(command, "--help").stdout
        assert all(f"--{field.name.replace('_', '-')} " in shown for field in fields(Settings))


def test_help_loads_nothing_heavy():
    code = "import sys, ucell.solver.cli.app; print({'numpy', 'pandas', 'networkx', 'jinja2'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_groups_are_repeatable():
    done = ucell("solve", "shop.json", "--json", "--apart", "saw,press", "--apart", "press,weld")
    assert json.loads(done.stdout)["cost"] == 3.5
    assert json.loads(ucell("solve", "shop.json", "--json", "--together", "press,weld").stdout)["cost"] == 2.5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve shop.json --out design.txt", ".xlsx"),
        ("solve shop.json --out missing/design.json", "folder does not exist"),
        ("solve shop.json --out ./shop.json", "overwrite the input"),
        ("solve rack --from shop.json --out shop.json", "overwrite the input"),
        ("solve shop.json --from shop.json", "problem file"),
        ("solve shopp.json", 'Did you mean "shop.json"'),
        ("solve shop.json --together saw,pres", 'Did you mean "press"'),
        ("solve shop.json --together press --together weld", "A,B"),
        ("solve shop.json --time-limit nan", "time_limit"),
        ("solve shop.json --max-cells many", "max_cells"),
        ("solve shop.json --method colums", 'Did you mean "columns"'),
        ("check shop.json missing.json", "no such file"),
        ("check rack shop.json --out shop.json", "overwrite the input"),
        ("prepare shop.json --out shop.json", "overwrite the input"),
        ("tradeoff shop.json --out curve.doc", ".png"),
        ("example rak", 'Did you mean "rack"'),
        ("example --out plant.xlsx", "name of an example"),
        ("example rack --out plant.json", "set of tables"),
        ("example rack-problem --out shop.json", "--force"),
        ("generate --kind hard", "no kind"),
        ("generate --machines 2001", "2,000"),
    ],
)
def test_bad_input_is_refused_before_any_search(arguments, message, monkeypatch):
    monkeypatch.setattr("ucell.decomposition.model.search.Search.__init__", lambda *_, **__: pytest.fail("it searched"))
    before = {path: path.read_bytes() for path in Path().iterdir()}
    done = ucell(*arguments.split(), status=2)
    assert message in done.stderr and done.stdout == ""
    assert before == {path: path.read_bytes() for path in Path().iterdir()}


def test_the_time_of_the_advice_counts(monkeypatch):
    monkeypatch.setattr("ucell.solver.whatif.budget.Budget.elapsed", 100)
    assert "Finished after 100." in ucell("solve", "shop.json", "--max-stations", 1, status=3).stdout


def test_an_infeasible_problem_says_why_and_what_to_loosen():
    shown = ucell("solve", "shop.json", "--cycle-time", 0.11, "-o", "no.html", status=3).stdout
    assert "weld" in shown and "(--cycle-time 0.12)" in shown
    assert "Raise cycle_time from 0.11 to 0.12 (--cycle-time 0.12)" in Path("no.html").read_text()
    document = json.loads(ucell("solve", "shop.json", "--max-stations", 1, "--json", status=3).stdout)
    assert document["loosen"][0] == {"setting": "max_stations", "old": 1, "new": 2, "least": True}


def test_no_design_is_not_called_infeasible():
    assert "shop: unknown." in ucell("solve", "shop.json", "--method", "own.py:idle", status=4).stdout


def test_a_file_that_fails_late_costs_nothing_else():
    Path("gone").mkdir()
    Path("own.py").write_text(STUBBORN + "\nimport os\nos.path.isdir('gone') and os.rmdir('gone')")
    arguments = ("--method", "own.py:method", "--gap", 1, "-o", "gone/a.json", "-o", "b.json")
    done = ucell("solve", "shop.json", *arguments, status=2)
    assert "Cost 1 " in done.stdout and "a.json" in done.stderr and json.loads(Path("b.json").read_text())["cost"] == 1


def test_users_text_does_nothing():
    write_shop(NAMES)
    shown = ucell("solve", "shop.json", "-o", "design.json").stdout
    assert "[bold]saw, \\x1b[2Jpress" in shown and NAMES[2] in shown and "\x1b" not in shown
    broken = ucell("check", "shop.json", "design.json", "--apart", ",".join(NAMES), status=1).stdout
    assert "[bold]saw, \\x1b[2Jpress" in broken
    assert [
        machine["id"] for machine in json.loads(ucell("prepare", "shop.json", "--json").stdout)["machines"]
    ] == NAMES


@pytest.mark.skipif(os.name == "nt", reason="needs signals and pipes")
@pytest.mark.parametrize("reader", ["ascii", "gone"])
def test_ctrl_c_shows_and_writes_the_best_so_far(reader):
    write_shop(NAMES)
    command = [*UCELL, "solve", "shop.json", "--method", "own.py:method", "--out", "design.json"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits "ignore"
    ) as process:
        assert b"waiting\n" in process.stderr
        if reader == "gone":
            process.stdout.close()
        process.send_signal(signal.SIGINT)
        assert reader == "gone" or b"Schwei\\xdfen" in process.stdout.read()
        assert b"Traceback" not in process.stderr.read() and process.wait(60) == 130
    assert json.loads(Path("design.json").read_text())["cost"] == 1


def test_ctrl_c_in_stages_1_to_3_keeps_an_earlier_design(monkeypatch):
    def interrupted(plant):
        raise KeyboardInterrupt

    monkeypatch.setattr("ucell.solver.stages.pipeline.assign_machines", interrupted)
    Path("design.json").write_text("earlier")
    ucell("solve", "bikes", "--out", "design.json", status=130)
    assert Path("design.json").read_text() == "earlier"


def test_ctrl_c_during_compilation(monkeypatch):
    def interrupt(announce):
        raise KeyboardInterrupt

    monkeypatch.setattr("ucell.decomposition.warmup.compile_kernels", interrupt)
    assert ucell("solve", "shop.json", "-o", "design.json", status=130).stderr == "Interrupted.\n"
    assert not Path("design.json").exists()


def test_a_terminal_gets_one_live_line(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setattr("ucell.solver.cli.terminal.stderr.is_interactive", True)
    monkeypatch.setattr("ucell.solver.cli.terminal.stderr._environ", os.environ)
    done = ucell("solve", "shop.json", "--method", "own.py:method", "--gap", 1)
    assert "best cost 1  bound 0  gap 100%" in done.stderr and "\x1b[2K" in done.stderr


def test_an_edited_workbook_is_checked_and_improved():
    from openpyxl import load_workbook

    ucell("solve", "shop.json", "--out", "design.xlsx")
    assert "design.xlsx: valid." in ucell("check", "shop.json", "design.xlsx", "--out", "report.html").stdout
    assert "weld" in Path("report.html").read_text()

    workbook = load_workbook("design.xlsx")
    header, *rows = workbook["cells"].rows
    cell, machine = ([title.value for title in header].index(name) for name in ("cell", "machine"))
    cell_of = {row[machine].value: row[cell] for row in rows}
    cell_of["press"].value = cell_of["weld"].value
    workbook.save("edited.xlsx")
    assert json.loads(ucell("check", "shop.json", "edited.xlsx", "--json").stdout)["cost"] == 2.5
    broken = ucell("check", "shop.json", "edited.xlsx", "--max-cells-per-station", 1, "-o", "no.html", status=1)
    assert "serves 2 cells" in broken.stdout and "--cells-only" in broken.stdout and not Path("no.html").exists()

    shown = lines(ucell("solve", "shop.json", "--from", "edited.xlsx", "-o", "new.html", "-o", "new.xlsx").stdout)
    assert "Saving 1.5 (60.0%): from 2.5 to 1." in shown and "1 machine moves:" in shown
    page, workbook = Path("new.html").read_text(), load_workbook("new.xlsx")
    assert "Saving 1.5 (60.0%): from 2.5 to 1." in page and "1 machine to move." in page
    assert ("against the start", "Saving 1.5 (60.0%): from 2.5 to 1.") in workbook["summary"].values
    assert [row[0] for row in workbook["moves"].values] == ["machine", "press"]
    ucell("check", "shop.json", "new.xlsx")


@pytest.mark.parametrize("saved", ["design.json", "design.xlsx"])
def test_a_saved_design_of_campaigns_opens_whole(saved):
    Path("plant.csv").write_text(CYCLIC)
    plant = read("plant.csv", horizon=100, station_cost=1, cycles="split")
    result = solve(plant)
    result.write(saved)
    designs = read_design(saved)
    assert designs == tuple(campaign.design for campaign in result.campaigns) and designs[0] != designs[1]
    assert evaluate(plant, designs).cost == result.cost
    assert tuple(campaign.design for campaign in solve(plant, start=designs).campaigns) == designs
    split = (*PLANT_FLAGS, "--cycles", "split")
    ucell("check", "plant.csv", saved, *split, "-o", "report.html")
    assert "Campaign 2" in Path("report.html").read_text()
    assert "No machine moves." in ucell("solve", "plant.csv", *split, "--from", saved).stdout
    assert "--cycles split" in ucell("check", "plant.csv", saved, *PLANT_FLAGS, status=2).stderr


def test_backflow_and_campaigns_are_shown_and_prepared():
    Path("plant.csv").write_text(CYCLIC)
    assert "Backflow from To Units" in lines(ucell("prepare", "plant.csv", *PLANT_FLAGS).stdout)
    split = (*PLANT_FLAGS, "--cycles", "split")
    assert "Campaign 2: optimal." in ucell("solve", "plant.csv", *split, "-o", "design.json", "-v").stdout
    printed = json.loads(ucell("prepare", "plant.csv", *split, "--json", "-o", "p.json").stdout)
    assert printed == [json.loads(Path(f"p-{campaign}.json").read_text()) for campaign in (1, 2)]


def test_tradeoff_prints_its_table():
    shown = lines(ucell("tradeoff", "shop.json", "--together", "saw,weld", "--max-cells-per-station", 1).stdout)
    assert "2 - - proven impossible" in shown and any(line.startswith("3 3.5 3.95 proven #") for line in shown)
    ucell("tradeoff", "shop.json", "--max-stations", 1, status=3)


def test_prepare_writes_the_plants_problem():
    ucell("prepare", "bikes", "--out", "problem.json")
    assert read("problem.json") == prepare("bikes").problem


@pytest.mark.parametrize("path", ["plant.xlsx", "plant"])
def test_an_example_never_replaces_other_work_unasked(path):
    for _ in range(2):
        ucell("example", "rack", "--out", path)
    ucell("example", "bikes", "--out", path, status=2)
    assert read(path).products == read("rack").products
    ucell("example", "bikes", "--out", path, "--force")
    assert read(path).products == read("bikes").products


def test_generate_makes_problems_and_plants():
    Path("printed.json").write_text(ucell("generate", "--kind", "tight", "--machines", 12, "--seed", 3).stdout)
    assert read("printed.json") == generate("tight", 12, 3)
    ucell("generate", "--machines", 12, "--out", "plant")
    assert isinstance(read("plant"), Plant) and len(read("plant").machines) == 12


@pytest.mark.parametrize("command", ["solve", "layout", "report", "sequence", "tradeoff"])
def test_the_warning_of_set_ups_comes_once_and_before_the_search(command):
    Path("shop.csv").write_text("product,demand,lot_size,machine,time,setup_time\nA,10,5,saw,1,2\nA,10,5,drill,1,\n")
    said = ucell(command, "shop.csv", *PLANT_FLAGS, "--verbose").stderr
    assert said.count("Set-ups are counted") == 1
    assert said.index("Set-ups are counted") < said.index("best cost")
