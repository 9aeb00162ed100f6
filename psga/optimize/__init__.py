"""`minimize`: the adaptive form behind SciPy's interface. docs/minimize.md defines its terms.

`api` is the entry, `arguments` and `constraints` check the call, and `job` gives the result.
`functions` calls the user's code, within the limits that `evaluations` keeps. A `checkpoint` stores
the values. None of this is in the paper.

Read the search from `schedule`. It runs a `restart` of the evolution, or a descent from one of the
`moves`. `progress` has the best point, and `space` the box. `evidence` says when to stop, as finely
as the `gauge` finds that the functions allow, and `audit` tries to refute it. A `descent` makes
passes of `slsqp` over a `surface` of finite differences, and `integers` adds steps to `neighbours`.
"""
