from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder of benchmarks and outside data beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the outside data is not here")
    return folder
