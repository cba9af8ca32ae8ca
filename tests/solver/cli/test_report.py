"""`ucell report`, and the summary that it shares with `solve`."""

import json
import re
from html import unescape
from pathlib import Path

import pytest
import ucell
from drawn import HOSTILE, filled, numbered, routed, scattered
from rich.cells import cell_len
from typer.testing import CliRunner
from ucell.solver.cli.app import app
from ucell.solver.cli.summary import show_proposal
from ucell.solver.report.proposal import Proposal
from ucell.solver.whatif import Improvement, Move

SHOP = "product,demand,machine,time\nP,30,a,1\nP,30,b,1\nQ,10,c,3\nQ,10,d,3\n"
FLAGS = ["--horizon", "60", "--station-cost", "5", "--max-cell-size", "2", "--currency", "EUR", "--threads", "1"]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shop.csv").write_text(SHOP)


def run(*arguments, status=0):
    done = CliRunner().invoke(app, ["report", "shop.csv", *FLAGS, *arguments], catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done


def first_page(path="report.html"):
    header = re.search("<header.*</header>", Path(path).read_text(encoding="utf-8"), re.DOTALL)[0]
    return " ".join(unescape(re.sub("<[^>]+>", " ", header)).split())


def test_one_command_gives_the_whole_report_against_today():
    Path("today.csv").write_text("cell,machine\n1,a\n1,c\n2,b\n2,d\n")
    shown = run("--from", "today.csv", "-o", "report.html", "-o", "all.json", "-o", "all.xlsx", "-o", "plan.svg").stdout
    saved, page = json.loads(Path("all.json").read_text()), first_page()
    assert "to another 40 0 parts 40 fewer (100%)" in page and " 40 0 EUR 40 less (100%)" in page
    assert f"{saved['layout']['today']['cost']:,.0f} {saved['layout']['cost']:,.0f} part-metres" in page
    assert "The hall, " in page and "No design within those limits costs less." in page
    assert saved["sequence"]["sequence"].count("P") == 30 and "Parts moved between cells: 0" in shown
    assert ucell.read_design("all.json") == ucell.read_design("all.xlsx")
    assert json.loads(run("--design", "all.json", "--json").stdout)["design"]["cells"] == saved["design"]["cells"]


def test_too_small_a_hall_costs_only_the_plan():
    done = run("--hall-length", "3", "--hall-width", "3")
    assert "There is no floor plan" in done.stderr and "There is no floor plan" in first_page()
    assert "heijunka" in Path("report.html").read_text(encoding="utf-8")


def test_the_default_name_replaces_only_a_report():
    run("--max-stations", "1", status=3)
    assert "No design is possible" in first_page()
    run("--max-stations", "1", status=3)
    Path("report.html").write_text("mine")
    assert "not ucell's" in run(status=2).stderr and Path("report.html").read_text() == "mine"


def test_ctrl_c_in_the_sequence_keeps_the_design():
    def press(progress):
        if "Sequencing" in (progress.remark or ""):
            raise KeyboardInterrupt

    with pytest.raises(ucell.Interrupted) as caught:
        ucell.propose("shop.csv", horizon=60, station_cost=5, threads=1, progress=press)
    assert caught.value.result.result.status == "optimal" and caught.value.result.to_dict()["interrupted"]


@pytest.mark.parametrize(
    "make",
    [
        lambda: scattered(numbered(344, "Machining centre {} of the north hall"), 8, 3),
        lambda: scattered(["W" * 300, *HOSTILE], 5, 3),
        lambda: filled(routed(numbered(70), numbered(300, "Work order {}"), name="plant " * 90)),
        lambda: filled(routed(numbered(6), numbered(40, "P{}"), cycles="split")),
    ],
)
def test_the_summary_fits_a_screen(make, capsys):
    result = make()
    moves = tuple(Move(machine, 1, 2) for machine in result.problem.times)
    proposal = Proposal(result, Improvement(result, 1, ("a fault " * 60,) * 20, moves))
    show_proposal(proposal, full=False)
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) <= 40 and max(map(cell_len, lines)) <= 100 and lines[-1].startswith("Finished")
    assert any(line.startswith("Parts moved") for line in lines) == bool(result.preparation)
    show_proposal(proposal, full=True)
    whole = capsys.readouterr().out
    assert all(machine in whole for machine in result.problem.times)
