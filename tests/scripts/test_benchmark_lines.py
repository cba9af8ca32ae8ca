import runpy
from pathlib import Path

import pytest

main = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "benchmark_lines.py"))["main"]

CHAIN = """<number of tasks>
4
<cycle time>
10
<task times>
1 3
2 5
3 7
4 5
<precedence relations>
1,2
2,3
3,4
<end>
"""


@pytest.mark.parametrize(("known", "status", "changes"), [(4, 0, "| 1 | 0 |"), (2, 1, "| 0 | 1 |")])
def test_the_benchmark_compares_with_known_designs(known, status, changes, tmp_path):
    """The chain needs three stations: its two full loads would cross."""
    (tmp_path / "chain.alb").write_text(CHAIN)
    (tmp_path / "known.csv").write_text(f"name,stations\nchain,{known}\n")
    out = tmp_path / "table.md"
    assert main([str(tmp_path), "--known", str(tmp_path / "known.csv"), "--out", str(out)]) == status
    (total,) = (line for line in out.read_text().splitlines() if line.startswith("| All"))
    assert total.startswith("| All | 1 | 1 |")
    assert total.endswith(changes)
    assert ("false proof" in out.read_text()) == bool(status)


def test_a_folder_without_lines_is_refused(tmp_path, capsys):
    with pytest.raises(SystemExit):
        main([str(tmp_path)])
    assert "has no .alb files" in capsys.readouterr().err
