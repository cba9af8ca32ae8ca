"""The deadline, counted effort, threads, and the compiling of kernels."""
