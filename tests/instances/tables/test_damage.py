"""However a file is damaged, reading it gives a plant or an InputError."""

import random
import re
import zipfile
from collections import Counter

from ucell.instances import InputError, read
from ucell.instances.tables import read_plant

JUNK = [
    '"',
    ",",
    ";",
    "\n",
    "",
    "-",
    "0",
    "1e999",
    "1,200",
    "1:2:3",
    "10",
    "1/0",
    "²",
    "nan",
    "time",
    "columns",
    "9" * 5000,
]
TRIALS = 150


def outcome(path):
    try:
        read_plant(path)
    except InputError:
        return "refused"
    return "read"


def damaged(text, pattern, rng):
    pieces = re.split(f"({pattern})", text)
    for _ in range(rng.randint(1, 3)):
        pieces[rng.randrange(len(pieces))] = rng.choice([rng.choice(JUNK), rng.choice(pieces)])
    return "".join(pieces)


def test_damaged_csv_files(tmp_path):
    read("bikes").write(tmp_path)
    texts = {file: file.read_text() for file in sorted(tmp_path.iterdir())}
    rng, outcomes = random.Random(0), Counter()
    for _ in range(TRIALS):
        file = rng.choice(list(texts))
        file.write_text(damaged(texts[file], "[,\n]", rng), encoding="utf-8")
        outcomes[outcome(tmp_path)] += 1
        file.write_text(texts[file])
    assert outcomes["refused"] > outcomes["read"] > 0


def test_damaged_workbooks(tmp_path):
    path = tmp_path / "plant.xlsx"
    read("template").write(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist() if "theme" not in name}
    rng, outcomes = random.Random(0), Counter()
    for _ in range(TRIALS):
        name = rng.choice([name for name in parts if re.search(r"sheet\d.xml$|workbook|styles", name)])
        text = re.sub(
            r'(?<==")[^"]*|(?<=<[vt]>)[^<]*',
            lambda old: rng.choice(JUNK) if rng.random() < 0.02 else old[0],
            parts[name],
        )
        with zipfile.ZipFile(path, "w") as archive:
            for part, content in (parts | {name: text}).items():
                archive.writestr(part, content)
        outcomes[outcome(path)] += 1
    assert outcomes["refused"] and outcomes["read"]
