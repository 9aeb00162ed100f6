"""`minimize`: the adaptive form behind SciPy's interface. None of this is in the paper.

`api` is the entry, and `arguments` and `constraints` check what it is given. `functions` calls the
user's code, `evaluator` counts those calls, and `checkpoint` keeps them on disk. `search` decides
what to try next: a `restart` of the evolution, or a descent by `polish`. `evidence` says when to
stop.
"""
