"""The subproblem: whether given cells run on so many stations. Start at `subproblem`."""
