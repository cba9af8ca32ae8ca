"""Solve the rack plant and draw its cells for the README: python scripts/draw_rack.py [OUT.svg]"""

import sys
from pathlib import Path

from ucell.instances import read
from ucell.solver import solve
from ucell.solver.report.drawings.poster import poster

IMAGE = Path(__file__).resolve().parents[1] / "docs" / "images" / "rack.svg"


def main(out: Path = IMAGE) -> None:
    out.write_text(f"{poster(solve(read('rack'), threads=1, engine='scip'))}\n", encoding="utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
