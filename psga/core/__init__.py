"""The algorithm. It knows nothing of files, tables or plots.

To follow the paper, read these in order:

    loop        the generations of §3.2
    crossover   simplex crossover (§3.3)
    selection   the two survivors among the offspring of one mating (§3.2, step 4)
    scorecard   dominance and strength (§2)

`problem` and `settings` are a run's inputs, and `record` keeps the run's best point. `adaptive` is
our addition to the algorithm.

The rest make a run fast, and the same to the last bit on any CPU. `jit` compiles our functions
with Numba, and we call a compiled function a kernel. `formulas` compiles a problem's formulas.
`lanes` has vector arithmetic, `portable` has sin, exp and log, and `random` has random numbers.

An array of shape (n, m) holds m points of n variables, one in each column. The loop variable `c`
always indexes a column. Inner loops then run across points, and compile to vector instructions.
"""
