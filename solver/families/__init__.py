"""Maximise grouping efficacy."""
