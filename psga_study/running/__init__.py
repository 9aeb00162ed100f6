"""Making runs. `one_run` and `tuning` also serve a reader's experiment."""
