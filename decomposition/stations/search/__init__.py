"""The station-oriented search: branch, bound and remember (Sewell and Jacobson), in passes of a widening beam.

Start at `exact`, then `beam_pass`. The bounds are in `sharing`, `charges` and `../bounds`, and the rules in
`dominance`.
"""

from .exact import StationSearch, compile_kernels

__all__ = ["StationSearch", "compile_kernels"]
