"""`minimize`: the adaptive form behind SciPy's interface. None of this is in the paper.

The adaptive form is our variant of the paper's genetic algorithm, and a restart is one run of it.
A descent is a local search. docs/minimize.md describes the method. Read `schedule` first, which
gives the order of the search.

The call:
    api                  `minimize` itself
    arguments            the checks on its arguments
    signatures           how to call the user's functions and callback
    constraints          SciPy's forms of constraint, brought to one
    first_population     the points that `init` asks for
    job, result          one run, from its first evaluation to what it returns
    own_polish           a last local search by a method of the user's
The user's functions:
    functions            calling them, and checking what they return
    evaluations          the limits on evaluations and time, and the workers
    confirmation         whether the answer has the same values when it is evaluated again
    memory               the values at integer points, which recur
    checkpoint, recheck  the file that stores every value, and whether the functions still match it
The search:
    schedule             rounds of restarts and descents
    space, progress      the box, and the best point so far
    restart              one restart; `integer_restart` also handles integer variables
    moves, trend         where the next descent starts
When to stop:
    evidence, ending     whether enough searches agree, and the reasons for stopping
    tolerance            when two values agree
    gauge, scatter       how noisy the functions are
    audit                a last try to refute the answer
A descent:
    descent              passes of SLSQP, first coarse and then to the last digit
    slsqp, cube          one pass, and the scaled problem that it solves
    restoration          the way back to a feasible point
    surface              finite differences
    multipliers          the Lagrange multiplier of each constraint
    integers             a descent that also steps integers
    neighbours, plans    which integer points that descent tries
"""
