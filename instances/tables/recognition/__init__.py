"""Tables from grids: which sheet is which table, and which header is which column."""
