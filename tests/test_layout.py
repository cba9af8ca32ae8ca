"""The shape of the code: few rooms, and imports that run one way."""

import re
from collections import Counter

import networkx as nx
import pytest
from sources import LAYERS, MODULES, every_import, imports

MOST_ROOMS = 12
QUESTIONS = {"whatif", "routing", "families", "floor", "sequencing"}  # the rooms of solver that stand side by side
CONVENIENCE = re.compile(r"\.[A-Z]\w*\.(write|from_frames|to_frames|tables|_repr_html_)")


@pytest.fixture(scope="module")
def graph():
    """Which module imports which, but for the conveniences of the data types."""
    own = (found for found in every_import() if found.target in MODULES and not CONVENIENCE.fullmatch(found.scope))
    return nx.DiGraph((found.source, found.target) for found in own)


def between_rooms(graph, layer):
    inside = (edge for edge in graph.edges if all(module.startswith(f"ucell.{layer}.") for module in edge))
    rooms = ((source.split(".")[2], target.split(".")[2]) for source, target in inside)
    return nx.DiGraph((source, target) for source, target in rooms if source != target)


def circles(graph):
    return [nx.find_cycle(graph.subgraph(part)) for part in nx.strongly_connected_components(graph) if len(part) > 1]


def test_no_modules_import_in_a_circle(graph):
    assert circles(graph) == []


@pytest.mark.parametrize("layer", LAYERS)
def test_no_rooms_import_in_a_circle(graph, layer):
    assert circles(between_rooms(graph, layer)) == []


def test_imports_run_from_solver_to_decomposition_to_instances():
    def height(module):
        return [*LAYERS, ""].index(f"{module}.".split(".")[1])

    own = (found for found in every_import() if found.target in MODULES)
    assert [found for found in own if height(found.target) > height(found.source)] == []


def test_no_question_imports_its_neighbour(graph):
    assert list(between_rooms(graph, "solver").subgraph(QUESTIONS).edges) == []


def test_only_the_command_line_imports_the_studies(graph):
    assert set(between_rooms(graph, "solver").predecessors("studies")) == {"cli"}


def test_a_convenience_is_one_import():
    targets = {found for found in every_import() if found.target in MODULES and CONVENIENCE.fullmatch(found.scope)}
    assert set(Counter((found.source, found.scope) for found in targets).values()) == {1}


@pytest.mark.parametrize("layer", LAYERS)
def test_a_package_has_few_rooms(layer):
    rooms = {module.split(".")[2] for module in MODULES if module.startswith(f"ucell.{layer}.")} - {"__main__"}
    assert len(rooms) <= MOST_ROOMS, sorted(rooms)


@pytest.mark.parametrize(
    "text",
    [
        "from ..instances.errors import InputError",
        "from ..instances import errors",
        "import ucell.instances.errors",
        "def late():\n    from ..instances.errors import InputError",
        "if TYPE_CHECKING:\n    from ..instances.errors import InputError",
        "import_module('..instances.errors', __package__)",
    ],
)
def test_every_kind_of_import_is_counted(text):
    assert [found.target for found in imports(text, "ucell.solver.room")] == ["ucell.instances.errors"]
