"""`solve`: one run of any method, from a seed to a result.

solve     the call itself
options   a method's class, and the options that it takes
drivers   running a method from start to end
meter     counting a user's method's evaluations, and keeping its best point
checks    checking what a user's subclass hands from one step to the next
closing   whether the population closed in on the answer
"""
