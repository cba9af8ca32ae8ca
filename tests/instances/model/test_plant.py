from fractions import Fraction as F

import pytest
from ucell.instances import InputError
from ucell.instances.model import plant_rules
from ucell.instances.model.plant import Plant
from ucell.instances.model.products import MachineType, Operation, Product

SAW = Operation("Saw", F(1))


def test_loose_values_become_exact():
    operations = [Operation(7, 0.1), Operation("Saw", "1/3"), Operation("Saw", 2, [1, 0, 1], 0.5)]
    plant = Plant(products=[Product("A", 5, operations)], settings={"horizon": 0.3})
    exact = (Operation("7", F(1, 10)), Operation("Saw", F(1, 3)), Operation("Saw", F(2), (0, 1), F(1, 2)))
    assert plant.products == (Product("A", F(5), exact),)
    assert plant.machines == (MachineType("7"), MachineType("Saw"))
    assert plant.settings.horizon == F(3, 10)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"products": []}, "there are none"),
        ({"products": [{"id": "A"}]}, "not a list of Product objects"),
        ({"products": [Product("A", 1, [])]}, "operations: there are none"),
        ({"products": [Product("A", 0, [SAW])]}, "demand: it is zero"),
        ({"products": [Product("A", 1, [SAW])] * 2}, '"A" is repeated'),
        ({"products": [Product("A", 1, [Operation("Saw", F(-1))])]}, "negative"),
        ({"products": [Product("A", 1, [Operation(" ", F(1))])]}, "not a name"),
        ({"products": [Product("A", 1, [Operation("Saw", F(1), (0,))])]}, "earlier operations"),
        ({"machines": [MachineType("Saws")]}, 'Did you mean "Saws"'),
        ({"machines": [MachineType("Saw", capacity=0)]}, "capacity: it is zero"),
        ({"machines": [MachineType("Saw", simultaneous="no")]}, "True or False"),
        ({"settings": {"horizon": float("nan")}}, "not a finite number"),
    ],
)
def test_a_bad_plant_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        Plant(**{"products": [Product("A", 1, [SAW])]} | fields)


def test_too_many_operations_are_refused(monkeypatch):
    monkeypatch.setattr(plant_rules, "MAX_OPERATIONS", 3)
    with pytest.raises(InputError, match="more than 3 operations"):
        Plant(products=[Product(name, 1, [SAW, SAW]) for name in "AB"])
