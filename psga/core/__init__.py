"""The algorithm. It knows nothing of files, tables or plots.

Read `loop` with §3.2 of the paper beside you, then `crossover` (§3.3) and `selection` (§2).
`problem` and `settings` are its inputs, and `adaptive` is our addition. `jit`, `lanes`, `portable`,
`random` and `scorecard` make a run fast, and the same to the last bit on any CPU.

Points are stored variable by variable, in arrays of shape (n, m), so that inner loops run across
points and compile to vector instructions.
"""
