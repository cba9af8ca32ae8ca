"""The floor in whole millimetres: the shapes of cells, the aisles, and where along them a cell can stand."""
