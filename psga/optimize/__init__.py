"""`minimize`: the adaptive form behind SciPy's interface. None of this is in the paper.

`api` checks the arguments, `constraints` and `functions` turn the user's code into a `Problem`,
`restarts` runs the search, and `polish` finishes each restart with SLSQP.
"""
