import pandas as pd
import pytest
from ucell.solver.solving.figures import save_plot
from ucell.solver.studies import plot_against_setting, plot_performance_profile, plot_solved_over_time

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


def test_a_run_with_no_design_is_not_marked_as_proven():
    table = TABLE.assign(status=TABLE["status"].replace("feasible", "unknown"))
    _, _, hollow, _ = plot_against_setting(table, "cycle_time", "seconds").axes[0].lines
    assert (hollow.get_markerfacecolor(), hollow.get_xydata().tolist()) == ("white", [[0.1, 0.1], [0.25, 0.5]])


def test_each_source_has_a_panel_in_which_a_method_keeps_its_look():
    dear = TABLE[TABLE["method"] == ODD].assign(source="b", cost=1000)
    first, second = plot_against_setting(pd.concat([TABLE, dear]), "cycle_time").axes
    assert (first.get_title(), second.get_title()) == ("a", "b")
    assert first.get_ylim()[1] < 10 < second.get_ylim()[0]
    assert [len(line.get_xdata()) for line in second.lines[:2]] == [0, 3]
    assert second.lines[1].get_color() == first.lines[1].get_color()


@pytest.mark.parametrize("factor", [1, 3, 7, 8, 100, 600, 10**5])
def test_the_labels_of_a_time_axis_stand_apart(factor):
    figure = plot_solved_over_time(TABLE.head(2).assign(seconds=[0.018, 0.018 * factor]))
    figure.draw_without_rendering()
    least, most = figure.axes[0].get_xlim()
    labels = [each for each in figure.axes[0].get_xticklabels(which="both") if least <= each.get_position()[0] <= most]
    boxes = [label.get_window_extent() for label in labels if label.get_text()]
    assert boxes and all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_a_table_with_no_proof_still_plots():
    crashed = TABLE.tail(1)
    assert rises(plot_performance_profile(crashed).axes[0].lines[0]) == []
    assert rises(plot_solved_over_time(crashed).axes[0].lines[0]) == []
