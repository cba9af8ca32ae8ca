"""What pyproject.toml cannot say: the three folders install under one name, with all their files."""

import shutil
from pathlib import Path

from setuptools import find_packages, setup
from setuptools.command.build_py import build_py

# The folder of `ucell` itself has another name, so that a checkout never hides an installed copy.
FOLDERS = {"ucell": "api"} | {f"ucell.{layer}": layer for layer in ("instances", "decomposition", "solver")}


class FreshBuild(build_py):
    """setuptools would pack whatever an earlier version left in `build/`."""

    def run(self) -> None:
        shutil.rmtree(Path(self.build_lib, "ucell"), ignore_errors=True)
        super().run()


setup(
    packages=[*FOLDERS, *(f"{name}.{room}" for name, folder in FOLDERS.items() for room in find_packages(folder))],
    package_dir=FOLDERS,
    package_data={"": ["py.typed", "**/*.csv", "**/*.json", "**/*.toml", "templates/*"]},
    include_package_data=False,
    cmdclass={"build_py": FreshBuild},
)
