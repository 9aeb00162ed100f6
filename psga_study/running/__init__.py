"""The experiments: one run, many runs, and the plans by which each stage spends them."""
