import runpy
import shutil
from pathlib import Path

import pandas as pd
import pytest

pytest.importorskip("ortools")

ROOT = Path(__file__).parents[2]


def test_a_study_replaces_its_own_part_of_the_page(tmp_path):
    script = runpy.run_path(str(ROOT / "scripts" / "summarise.py"))
    (tmp_path / "how-to").mkdir()
    page = Path(shutil.copy(ROOT / "docs" / "how-to" / "studies.md", tmp_path / "how-to"))
    before = page.read_text(encoding="utf-8")
    results = pd.DataFrame(
        [
            ("a", "columns", "", "optimal", 0, 0.5, "small"),
            ("a", "paper", "", "feasible", 0.25, 4.1, "small"),
            ("b", "columns", "", "optimal", 0, 1, "large"),
            ("b", "columns", "heuristic", "unknown", None, 4.1, "large"),
        ],
        columns=["source", "method", "without", "status", "gap", "seconds", "class"],
    ).assign(time_limit=4)
    script["publish"]("methods", lambda file: results, tmp_path)
    kept, _, summary = page.read_text(encoding="utf-8").partition("<!-- study: methods -->")
    assert before.startswith(kept)
    rows = " ".join(summary.replace("|", " ").split())
    assert "small columns 1 1 0.50 0.00% paper 1 0 4.00 25.00% ![" in rows
    assert "large 1 1 1.00 0.00% heuristic 1 0 4.00 100.00% Measured" in rows
    assert sorted(path.name for path in (tmp_path / "images").iterdir()) == ["study-gaps.svg", "study-profile.svg"]
