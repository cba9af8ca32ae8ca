"""What any search runs on: its deadline, counted effort, threads and compiled kernels."""
