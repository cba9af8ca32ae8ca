import runpy
from fractions import Fraction
from pathlib import Path

from groupings import matrix_text, random_matrix

script = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "check_families.py"))
holds = script["holds"]
holds.__globals__["_exceeds"] = script["_exceeds"].py_func  # compiling it would take longer than the test


def test_a_true_certificate_holds_and_a_false_one_does_not(tmp_path):
    (tmp_path / "m.txt").write_text(matrix_text(random_matrix(3, 7, 6)))
    ones, [certificate], efficacy = script["certify"](tmp_path / "m.txt")
    assert holds(ones, certificate, efficacy)
    assert not holds(ones, certificate, efficacy - Fraction(1, 1000))
    for place in range(13):
        for change in (-certificate.one, certificate.one):
            prices = [price + change * (at == place) for at, price in enumerate(certificate.prices)]
            assert not holds(ones, certificate._replace(prices=prices), efficacy)
