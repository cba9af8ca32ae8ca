"""The problem in whole numbers, its partitions, and the ledger of a search."""
