import math

import pandas as pd
import pytest
from ucell.solver.studies import plot_gap_profile, plot_time_against_size, summarise, write_table

TABLE = pd.DataFrame(
    [
        ("a-1", "quick", 1, "optimal", 0, 1, 10, 0.1, 0, "a"),
        ("a-1", "quick", 2, "optimal", 0, 3, 10, 0.1, 30, "a"),
        ("a-2", "quick", 1, "infeasible", None, 7, 10, None, None, "a"),
        ("a-2", "quick", 2, "feasible", 0.2, 14.5, 10, 0.4, 70, "a"),
        ("b-1", "quick", 1, "optimal", 0, 2, 20, 0, 1, "b"),
        ("a-1", "slow", 1, "unknown", None, 15.4, 10, None, None, "a"),
        ("b-1", "slow", 1, "crashed", None, 0.1, None, None, None, "b"),
    ],
    columns=["source", "method", "seed", "status", "gap", "seconds", "machines", "root_gap", "nodes", "class"],
).assign(time_limit=15, gap_limit=0)


def test_a_row_for_each_class_and_method():
    summary = summarise(TABLE)
    assert summary[["class", "method"]].to_numpy().tolist() == [[c, m] for c in "ab" for m in ("quick", "slow")]
    quick, slow, _, crashed = summary.iloc[:, 2:].to_numpy().tolist()
    # Shifted, the times are 2 and 8 for one seed and 4 and 16 for the other, and the nodes are 10, 40 and 80.
    assert quick == pytest.approx([4, 3, 1024**0.25 - 1, 3, 7, 0.2, 0.05, round(32000 ** (1 / 3) - 10)])
    for row in (slow, crashed):
        assert row == pytest.approx([1, 0, 15, math.nan, math.nan, math.nan, 1, math.nan], nan_ok=True)


def test_a_run_that_reaches_the_gap_asked_for_counts_at_its_own_time():
    table = TABLE.iloc[[3]].rename(columns={"gap": "final_gap"}).assign(gap_limit=0.25)
    table.insert(1, "gap", 0.25)
    assert summarise(table)[["gap", "proven", "mean_seconds", "final_gap"]].to_numpy().tolist() == [
        [0.25, 0, 14.5, 0.2]
    ]


def test_a_table_of_the_first_release_has_a_class_for_each_source():
    summary = summarise(TABLE.drop(columns=["class", "time_limit", "gap_limit", "root_gap"]))
    assert list(summary["class"].unique()) == ["a-1", "a-2", "b-1"]


@pytest.mark.parametrize(
    ("suffix", "gap", "caption"), [(".md", "20.00%", "\nEach"), (".tex", r"20.00\%", r"\caption{Each")]
)
def test_the_caption_states_the_conventions(tmp_path, suffix, gap, caption):
    write_table(summarise(TABLE), path := tmp_path / f"summary{suffix}")
    assert all(words in path.read_text() for words in (gap, caption, "shifted by 1 s", "time limit"))


def test_the_profile_of_final_gaps():
    quick, slow = plot_gap_profile(TABLE).axes[0].lines
    assert (quick.get_xydata().tolist(), slow.get_xydata().tolist()) == ([[0, 0.8], [0.2, 1], [1, 1]], [[0, 0], [1, 0]])


def test_time_against_size_keeps_the_runs_that_failed():
    quick, hollow, _, slow, *_ = plot_time_against_size(TABLE).axes[0].lines
    assert quick.get_xydata().ravel().tolist() == pytest.approx([10, 1024**0.25 - 1, 20, 2])
    assert (list(hollow.get_xdata()), slow.get_xydata().tolist()) == ([10], [[10, 15], [20, 15]])
