"""The problem in whole numbers, its graphs and partitions, and the ledger of a search."""
