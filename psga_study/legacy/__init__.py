"""Kept for old callers. Nothing current imports this package, and nothing new belongs in it.

Earlier releases' notebooks and commands used these names, so they must keep working. Each is still
reached by its old path, through the table in `psga._moved`.
"""
