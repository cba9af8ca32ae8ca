"""The plants and problems that come with the package."""

from pathlib import Path

EXAMPLES = {
    "rack": "The rack plant of Valdivia and Palominos (2019): 15 product groups on 31 machines",
    "rack-problem": "The same plant as a problem file, from the paper's Tables 5 to 8",
    "bikes": "A small bicycle workshop, with identical machines, a revisit and an assembly",
    "template": "Two products to overwrite with your own. As a workbook, it explains every column and setting",
}


def example_path(name: str) -> Path:
    """The folder of a bundled plant, or the file of a bundled problem. `name` is a key of `EXAMPLES`."""
    folder = Path(__file__).parent / name
    return folder if folder.is_dir() else folder.with_suffix(".json")
