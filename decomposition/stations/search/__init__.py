"""Balancing a U-line by peeling stations off its mouth, one at a time.

Start at `peeler`, then `sweep`. The bounds are in `sharing`, `charges`, `packing` and `patterns`,
and the rules in `dominance`.
"""

from .balancer import Peeler, compile_kernels

__all__ = ["Peeler", "compile_kernels"]
