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
        [("small", "columns", "optimal", 0, 0.5), ("small", "paper", "feasible", 0.25, 10)],
        columns=["source", "method", "status", "gap", "seconds"],
    )
    script["publish"]("formulations", lambda file: results, tmp_path)
    kept, _, summary = page.read_text(encoding="utf-8").partition("<!-- study: formulations -->")
    assert before.startswith(kept)
    assert "| small | 0.50 s | gap 25.0% | | Proven | 1 of 1 | 0 of 1 |" in " ".join(summary.split())
    assert sorted(path.name for path in (tmp_path / "images").iterdir()) == ["study-profile.svg", "study-solved.svg"]
