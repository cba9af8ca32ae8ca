import os
import subprocess
import sys

import pytest
from ucell.solver.studies.fingerprints import fingerprint

SCRIPT = """
import functools, math
import numpy as np
WIDTH, WEIGHTS = 3, np.zeros(2000)
class Model:
    def __init__(self, depth):
        self.depth = depth
    def build(self):
        return helper(self.depth)
    def __len__(self):
        return 17
    @functools.cached_property
    def size(self):
        return 19
def helper(n, rule="first"):
    return helper(n - 1) if rule in {"first", "best", "last"} else math.floor(WIDTH + WEIGHTS[0])
def make(model):
    return lambda search, effort: model.build()
method = functools.partial(make(Model(4)), effort=10)
"""


def of(script):
    names = {"__name__": "__main__"}
    exec(script, names)
    return fingerprint(names["method"])


def test_comments_and_unused_code_change_nothing():
    assert of("# a remark\nunused = 1\n" + SCRIPT.replace("def make", "\n\ndef make")) == of(SCRIPT)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("= 3,", "= 4,"),
        ("class Model", "WEIGHTS[1000] = 1\nclass Model"),
        ("n - 1", "n - 2"),
        ("floor", "ceil"),
        ('rule="first"', 'rule="best"'),
        ("helper(self.depth)", "-helper(self.depth)"),
        ("return 17", "return 18"),
        ("return 19", "return 20"),
        ("Model(4)", "Model(5)"),
        ("effort=10", "effort=11"),
    ],
)
def test_whatever_a_method_uses_counts(old, new):
    assert of(SCRIPT.replace(old, new)) != of(SCRIPT)


def test_another_process_agrees():
    code = SCRIPT + "from ucell.solver.studies.fingerprints import fingerprint\nprint(fingerprint(method))"
    printed = subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": "7"}, text=True)
    assert printed.strip() == of(SCRIPT)
