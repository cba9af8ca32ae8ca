import pandas as pd
import pytest
from ucell.instances import InputError
from ucell.solver.studies import write_table


@pytest.fixture
def written(tmp_path):
    def write(suffix, name, gap=0.125):
        table = pd.DataFrame(
            {"source": [name, "b"], "status": ["feasible", "unknown"], "cost": [1 / 3, None], "gap": [gap, None]}
        )
        write_table(table, tmp_path / f"table{suffix}")
        return (tmp_path / f"table{suffix}").read_text(encoding="utf-8").splitlines()

    return write


def test_csv_has_every_digit_and_no_formula(written):
    assert written(".csv", "=1+1,é") == [
        "source,status,cost,gap",
        '"\'=1+1,é",feasible,0.3333333333333333,0.125',
        "b,unknown,,",
    ]


def test_markdown(written):
    assert written(".md", "a|<b>_c_d\n") == [
        r"| source           | status   |     cost |    gap |",
        r"| ---------------- | -------- | -------: | -----: |",
        r"| a\|\<b\>\_c_d\\n | feasible | 0.333333 | 12.50% |",
        r"| b                | unknown  |          |        |",
    ]


def test_latex(written):
    lines = [" ".join(line.split()) for line in written(".tex", r"[R&D]_5%#$\x{~^}--")]
    assert lines[1] == r"\begin{tabular}{llrr}"
    assert lines[5:] == [
        r"{[}R\&D{]}\_5\%\#\$\textbackslash{}x\{\textasciitilde{}\textasciicircum{}\}-{}-"
        r" & feasible & 0.333333 & 12.50\% \\",
        r"b & unknown & & \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]


def test_a_tiny_gap_does_not_read_as_a_proof(written):
    assert r"\<0.01%" in written(".md", "a", gap=1e-9)[2]


def test_another_format_is_refused(written):
    with pytest.raises(InputError, match=r"\.csv or \.md or \.tex"):
        written(".doc", "a")
