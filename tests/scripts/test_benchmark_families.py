import runpy
from pathlib import Path

import pytest

main = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "benchmark_families.py"))["main"]


@pytest.mark.parametrize(
    ("known", "status", "words"),
    [
        ("9/11,optimal", 0, "| All | 1 | 1 | 1 |"),
        ("3/4,best known", 0, "| m | 4 × 5 | 3/4 | 9/11 | 2 | optimal |"),
        ("3/4,optimal", 1, "above the known optimum"),
        ("9/10,best known", 1, "false proof"),
    ],
)
def test_the_benchmark_compares_with_known_values(known, status, words, tmp_path, capsys):
    (tmp_path / "m.txt").write_text("4 5\n1 1 3\n2 2 4 5\n3 1 3 4\n4 2 5\n")
    (tmp_path / "known.csv").write_text(f"instance,value,status\nm,{known}\n")
    assert main([str(tmp_path)]) == status
    assert words in capsys.readouterr().out
