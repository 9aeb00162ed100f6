"""`minimize`: the adaptive form behind SciPy's interface. None of this is in the paper.

`api` is the entry, `arguments` and `constraints` check what it is given, and `job` has the result.
`functions` calls the user's code, `evaluator` counts the calls, and `checkpoint` stores them.
`search` decides what to try next: a `restart` of the evolution, a descent by `polish`, or the
`trend` of a rugged landscape. `evidence` says when to stop.
"""
