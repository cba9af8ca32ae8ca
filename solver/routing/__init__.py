"""`routing = free`: lots, cells and stations chosen together, with a bound that holds for all routings."""
