"""From cells to a floor plan, and the facility-layout literature's two benchmarks. `run.layout` is the door.

Nothing is imported here: the report needs only `plan` and `answers`, and should not wait for the searches.
"""
