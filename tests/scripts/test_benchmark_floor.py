import runpy
from pathlib import Path

import pytest

main = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "benchmark_floor.py"))["main"]


@pytest.mark.parametrize(
    ("known", "status", "shown"), [(7, 0, "| 3 to 3 | 1 | 1 | 1 | 0.000% |"), (6, 1, "false bound")]
)
def test_the_known_value_is_held_against_the_answer(tmp_path, capsys, known, status, shown):
    (tmp_path / "three.dat").write_text("3\n0 5 0\n0 0 1\n0 0 0\n0 9 4\n2 0 9\n9 1 0\n")
    (tmp_path / "known.csv").write_text(f"instance,size,value\nthree,3,{known}\n")
    assert main([str(tmp_path), "--threads", "1"]) == status
    assert shown in capsys.readouterr().out
