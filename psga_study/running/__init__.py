"""The experiments: one run, many runs, and the choice of runs for each pipeline stage."""
