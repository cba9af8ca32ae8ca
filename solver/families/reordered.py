"""The matrix in the order of a grouping, as tables and pictures show it."""

import numpy as np

from .grouping import Blocks, Incidence, numbered

EMPTY, VOID, EXCEPTION, VISIT = range(4)

Rows = tuple[list[str], list[tuple[int | str, ...]]]


class Reordered:
    """Machines down and products across, block after block. `marks` says what each entry is."""

    def __init__(self, incidence: Incidence, blocks: Blocks) -> None:
        self.incidence, self.blocks = incidence, blocks
        self.cell_of, self.home_of = numbered(blocks.cells), numbered(blocks.families)
        self.machines, self.products = list(self.cell_of), list(self.home_of)
        row_of = {machine: row for row, machine in enumerate(self.machines)}
        self.ones = np.zeros((len(self.machines), len(self.products)), np.bool_)
        for column, product in enumerate(self.products):
            self.ones[[row_of[machine] for machine in incidence.visits[product]], column] = True
        inside = np.equal.outer(list(self.cell_of.values()), list(self.home_of.values()))
        self.marks = EXCEPTION * self.ones.astype(np.uint8) + inside

    def listings(self) -> dict[str, Rows]:
        """The header and the rows of the cells, and of the families."""
        split = self.incidence.split
        lots = [(cell, lot, split.get(lot, lot)) for lot, cell in self.home_of.items()]
        return {
            "cells": (["cell", "machine"], [(cell, machine) for machine, cell in self.cell_of.items()]),
            "families": (["cell", "lot", "product"], [*lots]),
        }
