import sys
from functools import partial

import pytest
from exhaustive import optimum, small_problem
from ucell.decomposition.model.ledger import FalseClaimError
from ucell.instances import Design, InputError, Station
from ucell.solver import solve
from ucell.solver.solving.methods import find_method, method_name, method_names, needs_kernels

SCRIPT = """
from dataclasses import dataclass

from ucell.solver import solve

@dataclass
class Options:
    method: "str" = "milp"

def borrowed(search):
    search.offer(solve(search.problem, method=Options().method).design)

if __name__ == "__main__":
    raise SystemExit("this is for running the script itself")
"""


def test_every_name_but_p_median_is_found_without_products():
    pytest.importorskip("ortools")
    assert all(callable(find_method(name)) for name in method_names() if name != "p-median")
    with pytest.raises(InputError, match="lists no products"):
        solve(small_problem(1), method="p-median")


def test_only_methods_that_run_kernels_wait_for_them():
    assert [name for name in method_names() if not needs_kernels(name)] == ["paper", "milp", "cpsat"]
    assert needs_kernels(find_method("columns"))
    assert not needs_kernels(lambda search: None)
    assert not needs_kernels("mine.py:mine")


def test_cpsat_without_or_tools_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools", None)
    with pytest.raises(InputError, match=r'pip install "ucell\[cpsat\]"'):
        solve(small_problem(1), method="cpsat")


def test_a_misspelt_name_gets_a_guess():
    with pytest.raises(InputError, match='Did you mean "p-median"'):
        find_method("pmedian")


def test_a_function_in_a_script_is_a_method(tmp_path):
    (tmp_path / "mine.py").write_text(SCRIPT)
    result = solve(small_problem(1), method=f"{tmp_path / 'mine.py'}:borrowed")
    assert (result.status, result.exact_cost) == ("feasible", optimum(small_problem(1)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "no script"),
        ("def mine(", "SyntaxError"),
        ("mine = 3", "no function"),
        ("raise SystemExit(0)", "SystemExit"),
    ],
)
def test_a_script_that_gives_no_function_is_refused(text, cause, tmp_path):
    if text:
        (tmp_path / "mine.py").write_text(text)
    with pytest.raises(InputError, match=cause):
        find_method(f"{tmp_path / 'mine.py'}:mine")


def test_a_users_design_is_audited():
    def crowded(search, crew):
        search.offer(Design((crew,), (Station(crew),)))

    method = partial(crowded, crew=tuple(small_problem(1).times))
    assert method_name(method) == "crowded"
    with pytest.raises(FalseClaimError, match="over the cycle time"):
        solve(small_problem(1), method=method)
