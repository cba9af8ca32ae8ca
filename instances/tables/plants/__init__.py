"""A plant from its tables."""
