"""`solve` and `evaluate`, with their options, their supervision and their results. Start at `run`."""
