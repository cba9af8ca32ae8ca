from fractions import Fraction

import pytest
from ucell.instances import InputError
from ucell.instances.formats.layouts import QuadraticAssignment, SingleRow, read_facilities

FLOWS = ((0, 1, 2), (1, 0, 3), (2, 3, 0))


@pytest.fixture
def read(tmp_path):
    def read(text, name="file.txt"):
        (tmp_path / name).write_bytes(text.encode())
        return read_facilities(tmp_path / name)

    return read


def test_two_matrices_may_wrap_anywhere(read):
    assert read(" 2\r\n\r\n0 1\r\n2 0\r\n\r\n0 5 6\r\n0") == QuadraticAssignment(
        "file", ((0, 1), (2, 0)), ((0, 5), (6, 0))
    )


@pytest.mark.parametrize("flows", ["0 1 2\n1 0 3\n2 3 0", '"0","1","2"\n0,0,3\n0,0,0', "9\t0\t0\n1\t9\t0\n2\t3\t9\n"])
def test_a_rows_flows_may_fill_one_triangle(read, flows):
    assert read(f"3\n4 5 6\n{flows}") == SingleRow("file", (4, 5, 6), FLOWS)


def test_decimals_stay_exact(read):
    assert read("2\n0.5 1.25\n0 0.1\n0.1 0") == SingleRow("file", (2, 5), ((0, 1), (1, 0)), Fraction(1, 40))


@pytest.mark.parametrize(
    "text", ["", "2 3\n1 1 2\n2 3", "3\n4\n5\n6\n1,2\n-1,-1", "product,machine\nA,saw", "2024\nproduct,time"]
)
def test_other_files_are_left_to_other_readers(read, text):
    assert read(text) is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3\n4 5 6\n0 1 2\n1 0 3", r"line 1: 9 numbers follow the size 3\. Give two matrices \(18 numbers\)"),
        ("2\n1 1\n0 x\n1 0", 'line 3: "x" is not a number'),
        ("2\nNaN 1\n0 1\n1 0", "line 2: NaN is not a finite number"),
        ("2\n1 1\n0 -1\n-1 0", "line 3: -1 is negative"),
        ("2\n1 0\n0 1\n1 0", "facility 2: its length is zero"),
        ("2\n1 1\n0 1\n2 0", "facilities 1 and 2: the flow is 1 one way and 2 the other"),
        ("501\n1 1", "from 1 to 500"),
        ("2\n0 1e9\n1e9 0\n0 1e9\n1e9 0", "too many digits for exact sums"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
