import csv
import io
import random
from fractions import Fraction as F

import openpyxl
import pytest
from ucell.instances import InputError, read
from ucell.instances.model.hall import USES, Door, Obstacle, Position
from ucell.instances.model.plant import Plant
from ucell.instances.model.products import MachineType, Operation, Product
from ucell.instances.tables import Sheet, csv_text, read_plant, workbook_bytes
from ucell.instances.tables.output import writing

FORMULAS = ["=1+1", "+A1", "-x", "@SUM(A1)", '="007"', "#N/A"]
NAMES = [*FORMULAS, "'=x", "'", "007", "1E5", "NA", "12.0", "1,2", 'a"b;c', "two\nlines", "_x0041_", "\x1b[1m", "旋盤"]
NUMBERS = [F(1, 3), F(9, 8), F(1200), F(11, 57600), F(1, 7), F(10**20 + 1), F("0.12345678901234567891"), F("1e-30")]


def random_plant(seed):
    rng = random.Random(seed)

    def maybe(values):
        return rng.choice([None, rng.choice(values)])

    def routing():
        share = rng.choice([0, 0.5, 1])
        return [
            Operation(
                name,
                rng.choice([0, *NUMBERS]),
                [n for n in range(step) if rng.random() < share],
                *(maybe(NUMBERS) for _ in range(3)),
            )
            for step, name in enumerate(rng.choices(NAMES, k=rng.randint(1, 5)))
        ]

    def details():
        point = rng.choice([[None, None], rng.choices([0, *NUMBERS], k=2)])
        role, share = rng.choice(["cell", "shared", "outside"]), maybe([F(17, 20), F(1, 7), 1])
        return role, share, maybe(NAMES), maybe(NUMBERS), maybe(NUMBERS), *point

    return Plant(
        obstacles=[Obstacle(name, *rng.choices(NUMBERS, k=4)) for name in rng.sample(NAMES, seed % 3)],
        doors=[Door(name, 0, rng.choice(NUMBERS), rng.choice(USES)) for name in rng.sample(NAMES, seed % 4)],
        positions=[Position(f"{name}#2", *rng.choices(NUMBERS, k=2)) for name in rng.sample(NAMES, seed % 2)],
        products=[
            Product(name, rng.choice(NUMBERS), routing(), rng.choice(NUMBERS), maybe(NAMES), maybe(NUMBERS))
            for name in NAMES
        ],
        machines=[MachineType(name, maybe(NUMBERS), maybe([0, 3]), rng.random() < 0.5, *details()) for name in NAMES],
        settings={
            "horizon": rng.choice(NUMBERS),
            "station_cost": 0,
            "max_load": maybe(["85%"]),
            "currency": maybe(["€"]),
            "aisle": maybe(NUMBERS),
            "setups": maybe(["ignore"]),
            "max_shared_stations_per_cell": 0,
            "time_unit": maybe(["hours"]),
            "together": [rng.sample(NAMES, 3), rng.sample(NAMES, 2)],
        },
    )


@pytest.mark.parametrize("seed", range(8))
def test_a_plant_comes_back_as_it_was(tmp_path, seed):
    plant = random_plant(seed)
    for name in ("plant.xlsx", "plant"):
        plant.write(tmp_path / name)
        assert read_plant(tmp_path / name) == plant
    assert Plant.from_frames(**plant.to_frames()) == plant


def test_text_in_a_workbook_is_as_typed_and_no_formula():
    sheet = Sheet("cells", ["machine", "share"], [[name, F(1, 4)] for name in FORMULAS], formats={"share": "0%"})
    page = openpyxl.load_workbook(io.BytesIO(workbook_bytes([sheet])))["cells"]
    assert [(cell.value, cell.data_type) for cell in page["A"][1:]] == [(name, "s") for name in FORMULAS]
    assert (page["B2"].value, page["B2"].number_format, page.freeze_panes) == (0.25, "0%", "A2")


def test_text_in_csv_is_no_formula_and_numbers_stay_numbers():
    rows = list(csv.reader(io.StringIO(csv_text(["=a"], [*([name] for name in FORMULAS), [-1, None, True, "a-b"]]))))
    assert rows == [["'=a"], *([f"'{name}"] for name in FORMULAS), ["-1", "", "yes", "a-b"]]


def test_writing_over_a_folder_leaves_no_old_table_and_keeps_other_files(tmp_path):
    random_plant(5).write(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    read("template").write(tmp_path)
    assert read(tmp_path) == read("template")
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_a_failed_folder_leaves_nothing(tmp_path, monkeypatch):
    def fill_the_disk(path, text):
        path.write_text(text[:5])
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(writing, "write_text", fill_the_disk)
    with pytest.raises(InputError, match="No space left"):
        read("bikes").write(tmp_path / "plant")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("name", "message"), [("plant.csv", "ends in .xlsx"), ("no/plant", "does not exist")])
def test_a_bad_path_is_refused(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        read("bikes").write(tmp_path / name)


@pytest.mark.parametrize("other", ["saw", "Weld "])
def test_names_that_would_not_come_back_are_refused(tmp_path, other):
    plant = Plant(products=[Product("A", 1, [Operation("Saw", 1), Operation(other, 1)])])
    with pytest.raises(InputError, match=other):
        plant.write(tmp_path / "plant.xlsx")
