import runpy
from fractions import Fraction
from pathlib import Path

from groupings import matrix_text, random_matrix

script = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "check_families.py"))
confirms = script["confirms"]
confirms.__globals__["_exceeds"] = script["_exceeds"].py_func  # compiling it would take longer than the test


def test_a_true_certificate_holds_and_a_false_one_does_not(tmp_path):
    (tmp_path / "m.txt").write_text(matrix_text(random_matrix(3, 7, 6)))
    ones, [certificate], efficacy = script["certify"](tmp_path / "m.txt")
    assert confirms(ones, [certificate], efficacy)
    assert not confirms(ones, [certificate], efficacy - Fraction(1, 1000))
    halves = [certificate._replace(pairs=((0, 1, joined),)) for joined in (True, False)]
    assert confirms(ones, halves, efficacy)
    assert not confirms(ones, halves[:1], efficacy)
    for place in range(13):
        for change in (-certificate.one, certificate.one):
            duals = [dual + change * (at == place) for at, dual in enumerate(certificate.duals)]
            assert not confirms(ones, [certificate._replace(duals=duals)], efficacy)
