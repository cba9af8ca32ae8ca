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


@pytest.mark.parametrize(
    ("reshape", "lines"),
    [
        (lambda t: t.groupby(["method", "seed"]).sum(), "method,seed,cost a,1,3 b,2,4"),
        (lambda t: t.groupby("seed")["cost"].max(), "seed,cost 1,2 2,4"),
        (lambda t: t.groupby("method").agg({"cost": ["min", "max"]}), "method,cost min,cost max a,1,2 b,4,4"),
        (lambda t: t.groupby("seed").agg({"seed": "count"}), "seed,seed 1,2 2,1"),
        (lambda t: t.pivot_table("cost", "seed", "method"), "seed,a,b 1,1.5, 2,,4"),
        (lambda t: t[["cost"]].describe().head(1), ",cost count,3"),
        (lambda t: t.set_index("method", drop=False).tail(1), "method,seed,cost b,2,4"),
        (lambda t: t[t["cost"] > 2], "method,seed,cost b,2,4"),
    ],
)
def test_the_labels_in_an_index_are_kept(tmp_path, reshape, lines):
    table = reshape(pd.DataFrame({"method": list("aab"), "seed": [1, 1, 2], "cost": [1, 2, 4]}))
    for name in ("table.csv", "table.md"):
        write_table(table, tmp_path / name)
    rows = (tmp_path / "table.csv").read_text().splitlines()
    assert " ".join(rows) == lines
    header, _, *cells = (line.split("|")[1:-1] for line in (tmp_path / "table.md").read_text().splitlines())
    assert [",".join(map(str.strip, row)) for row in (header, *cells)] == rows


def test_another_format_is_refused(written):
    with pytest.raises(InputError, match=r"\.csv or \.md or \.tex"):
        written(".doc", "a")
