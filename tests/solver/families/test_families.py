import json
import signal
from dataclasses import replace
from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import ucell
from groupings import best_efficacy, matrix_text, random_matrix
from typer.testing import CliRunner
from ucell.solver import prepare
from ucell.solver.cli.app import app
from ucell.solver.families import sources

SMALL = "5 5\n1 1 3\n2 2 4 5\n3 1 3 4\n4 2 5\n5 2 4 5\n"


@pytest.fixture
def matrix(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(ones=None):
        (tmp_path / "m.txt").write_text(SMALL if ones is None else matrix_text(ones))
        return "m.txt"

    return write


def run(*arguments):
    return CliRunner().invoke(app, arguments)


def hard(matrix):
    return matrix(np.random.default_rng(0).random((70, 90)) < 0.4)


@pytest.mark.parametrize(("shape", "threads"), [((5, 5), 1), ((6, 4), 2), ((1, 3), 1), ((4, 1), 3)])
def test_a_matrix_gets_its_optimum(matrix, shape, threads):
    ones = random_matrix(1, *shape)
    ones[1:2] = 0  # a machine that makes nothing still needs a cell
    result = ucell.families(matrix(ones), threads=threads)
    assert (result.status, result.exact_efficacy, result.gap) == ("optimal", best_efficacy(ones), 0)
    shown = result.tables["matrix"]
    assert (shown.to_numpy() == ones[np.ix_(shown.index.astype(int) - 1, shown.columns.astype(int) - 1)]).all()
    assert shown.shape == shape


def test_a_published_optimum(shared):
    assert ucell.families(shared / "matrices" / "boe-20x35.txt").exact_bound == Fraction(109, 188)


def test_the_terminal_shows_the_reordered_matrix(matrix):
    lines = run("families", matrix(), "-q").stdout.splitlines()
    assert lines[1] == "Efficacy 0.8571 = (13 visits - 1 to other cells) / (13 + 1 void)"
    top = lines.index("  | 1 3 | 2 4 5")
    assert [line for line in lines[top + 1 : top + 8] if "+" not in line] == [
        "1 | 1 1 |",
        "3 | 1 1 |   x",
        "2 |     | 1 1 1",
        "4 |     | 1 . 1",
        "5 |     | 1 1 1",
    ]


def test_a_grouping_is_saved_and_read_back(matrix):
    done = run("families", matrix(), "--json", "-o", "g.json", "-o", "g.xlsx")
    document = json.loads(done.stdout)
    assert (done.exit_code, document["format"], document["status"]) == (0, "ucell-families", "optimal")
    assert document["efficacy"] == document["bound"] == 6 / 7
    assert (document["cells"], document["families"]) == ([["1", "3"], ["2", "4", "5"]], [["1", "3"], ["2", "4", "5"]])
    assert ucell.read_design("g.json") == ucell.read_design("g.xlsx") == ucell.Design(document["cells"])


def test_a_plants_cells_are_of_the_machines_that_solve_has():
    result, preparation = ucell.families("bikes", threads=1), prepare("bikes")
    assert sorted(result.tables["cells"].machine) == sorted(preparation.problem.times)
    listed = result.tables["families"]
    assert dict(zip(listed.lot, listed["product"], strict=True)) == {lot.id: lot.product for lot in preparation.lots}
    assert any(
        {"Welder#1", "Welder#2", "Saw"} <= {*cell} for cell in ucell.families("bikes", together="Welder,Saw").cells
    )


def test_without_a_horizon_each_type_is_one_machine():
    plant = ucell.read("bikes")
    result = ucell.families(replace(plant, settings=replace(plant.settings, horizon=None, station_cost=None)))
    assert "Welder" in set(result.tables["cells"].machine)
    assert "each type is one machine" in result.warnings[-1]


def test_names_stay_text_in_every_output(tmp_path):
    names = ["=1+1", "$x^$ <b>&", "\x1b[31m旋盤"]
    operations = pd.DataFrame({"product": names, "machine": names, "time": 1, "demand": 2})
    result = ucell.families(ucell.Plant.from_frames(operations))
    result.write(tmp_path / "g.svg")
    result.write(tmp_path / "g.xlsx")
    assert "$x^$ <b>&" in "".join(ElementTree.parse(tmp_path / "g.svg").getroot().itertext())
    assert ucell.read_design(tmp_path / "g.xlsx") == result.design


def test_a_deadline_leaves_a_grouping_and_a_bound_above_it(matrix):
    result = ucell.families(hard(matrix), time_limit=0.2)
    assert result.status == "feasible"
    assert 0.4 < result.efficacy < result.bound <= 1
    assert ucell.families("m.txt", time_limit=1e-9, start=result.design).efficacy >= result.efficacy


def test_ctrl_c_keeps_the_best_so_far(matrix):
    with pytest.raises(ucell.Interrupted) as caught:
        ucell.families(hard(matrix), progress=lambda news: news.cost and signal.raise_signal(signal.SIGINT))
    assert (caught.value.result.status, caught.value.result.interrupted) == ("feasible", True)


def test_a_start_that_breaks_a_rule_is_not_used(matrix):
    heard = []
    result = ucell.families(matrix(), max_cells=1, start=ucell.Design([[1, 3], [2, 4, 5]]), progress=heard.append)
    assert result.exact_efficacy == Fraction(13, 25)
    assert any("not used: the number of cells, 2, is outside" in (news.remark or "") for news in heard)


def test_the_heuristic_proves_nothing(matrix):
    result = ucell.families(matrix(), method="heuristic", time_limit=0.1)
    assert (result.status, result.exact_efficacy, result.bound) == ("feasible", Fraction(6, 7), 1)


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        (["--min-cells", "6", "-o", "none.json", "-o", "none.xlsx"], 3, "no number of cells keeps the limits"),
        (["--together", "1,2", "--apart", "2,1"], 3, "both together and apart"),
        (["--together", "1,7"], 2, 'there is no machine or type "7"'),
        (["--method", "paper"], 2, "Choose auto or heuristic"),
        (["-o", "g.html"], 2, "End the name in .json"),
    ],
)
def test_exit_statuses(matrix, flags, status, words):
    done = run("families", matrix(), *flags)
    assert done.exit_code == status
    assert words in done.output


def test_what_cannot_be_grouped_is_refused(matrix, monkeypatch):
    with pytest.raises(ucell.InputError, match="no products to group"):
        ucell.families(prepare("bikes").problem)
    monkeypatch.setattr(sources, "MAX_ENTRIES", 19)
    with pytest.raises(ucell.InputError, match="25 entries, over the limit of 19"):
        ucell.families(matrix())
