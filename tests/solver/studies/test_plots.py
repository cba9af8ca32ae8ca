import pandas as pd
import pytest
from ucell.solver.studies import plot_against_setting, plot_performance_profile, plot_solved_over_time
from ucell.solver.studies.plots.canvas import save_plot

ODD = r"_slow $\nothing$"
TABLE = pd.DataFrame(
    [
        ("a", "quick", "1/2", "optimal", 5, 1),
        ("a", "quick", "0.25", "optimal", 7, 4),
        ("a", "quick", "0.1", "infeasible", None, 2),
        ("a", ODD, "1/2", "optimal", 5, 3),
        ("a", ODD, "0.25", "feasible", 8, 0.5),
        ("a", ODD, "0.1", "crashed", None, 0.1),
    ],
    columns=["source", "method", "cycle_time", "status", "cost", "seconds"],
)


def rises(line):
    """The points of a staircase, without its two ends."""
    return line.get_xydata()[1:-1].ravel().tolist()


def test_the_profile_counts_proofs_only():
    quick, slow = plot_performance_profile(TABLE).axes[0].lines
    assert rises(quick) == pytest.approx([1, 1 / 3, 1, 2 / 3, 1, 1])
    assert rises(slow) == pytest.approx([3, 1 / 3])


def test_solved_over_time():
    quick, slow = plot_solved_over_time(TABLE).axes[0].lines
    assert (rises(quick), rises(slow)) == ([1, 1, 2, 2, 4, 3], [3, 1])


def test_cost_against_a_setting_marks_what_is_unproven(tmp_path):
    figure = plot_against_setting(TABLE, "cycle_time")
    quick, _, hollow, _ = figure.axes[0].lines
    assert quick.get_xydata()[1:].tolist() == [[0.25, 7], [0.5, 5]]
    assert hollow.get_xydata().tolist() == [[0.25, 8]]
    save_plot(figure, tmp_path / "plot.svg")
    assert ODD in (tmp_path / "plot.svg").read_text(encoding="utf-8")


def test_a_table_with_no_proof_still_plots():
    crashed = TABLE.tail(1)
    assert rises(plot_performance_profile(crashed).axes[0].lines[0]) == []
    assert rises(plot_solved_over_time(crashed).axes[0].lines[0]) == []
