import subprocess
import sys
from pathlib import Path


def test_the_benchmark_prints_a_row_for_each_size():
    script = Path(__file__).parents[2] / "scripts" / "benchmark_stages.py"
    command = [sys.executable, script, "--operations", "200", "--cycles", "split"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    operations, cycles, machines, *figures = done.stdout.splitlines()[-1].strip("| ").split(" | ")
    assert (operations, cycles) == ("200", "split")
    assert int(machines) > 100 and all(float(figure) >= 0 for figure in figures)
    assert not done.stderr
