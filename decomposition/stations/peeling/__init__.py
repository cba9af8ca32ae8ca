"""Balancing a U-line by peeling stations off its mouth, one at a time."""

from .peeler import Peeler, compile_kernels

__all__ = ["Peeler", "compile_kernels"]
