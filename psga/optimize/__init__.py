"""`minimize`: the adaptive form behind SciPy's interface. None of this is in the paper.

The call: `api` is the entry, `arguments` and `constraints` check it, and `job` gives the result.
The user's code: `functions` calls it, and `evaluations` keeps to the budget.
A `checkpoint` stores the values, and `recheck` tests that they still hold.
The search: read `schedule` first. It runs a `restart` of the evolution, or a descent from one of
the `moves`, such as the `trend`. `progress` has the best point, and `space` the box.
When to stop: `evidence` weighs the ends of those, within a `tolerance` that follows the `gauge`'s
readings of noise, and `audit` tries to refute it.
The local solver: `descent` makes passes of `slsqp` over a `surface` of finite differences.
`integers` adds steps to whole `neighbours`, and `memory` spares repeats.
"""
