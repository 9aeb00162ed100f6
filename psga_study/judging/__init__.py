"""Judging runs, for the study and for a reader's experiment."""
