---
# `make reproduce` regenerates every file listed here. No CODECHECK has been carried out.
version: https://codecheck.org.uk/spec/config/1.0/
paper:
  title: "psga: a replication of the Pareto strength evolutionary algorithm"
  authors:
    - name: The psga developers
  reference: docs/replication.md
manifest:
  - file: data/results/table1.csv
    comment: Our Table 1, followed by the paper's
  - file: data/results/cells.csv
    comment: The verdict on each ZW cell, with its interval
  - file: data/results/claims.csv
    comment: The verdict on each claim, with its evidence
  - file: data/results/optima.csv
    comment: The exact optima to 30 digits, with their multipliers
  - file: data/results/sensitivity.csv
    comment: Success rate, feasible rate and median error at each epsilon
  - file: data/results/readings.csv
    comment: Each reading at its own best epsilon
  - file: data/results/rivals_quoted.csv
    comment: Our RY and KM beside the quoted figures
  - file: data/results/rank_tests.csv
    comment: Rank tests of PSGA against each rival
  - file: data/results/cec2006.csv
    comment: Rates and success performance on CEC 2006
  - file: figures/strength.png
    comment: Strength on a small cloud of points
  - file: figures/crossover.png
    comment: The paper's Fig. 1, drawn by our crossover
  - file: figures/table1.png
    comment: The error of every run of Table 1
  - file: figures/cells.png
    comment: The published cells among our resampled tables
  - file: figures/convergence.png
    comment: Error, violation and spread against evaluations
  - file: figures/convergence_epsilon.png
    comment: The same with epsilon too small and too large
  - file: figures/sensitivity.png
    comment: The sweep over epsilon
  - file: figures/readings.png
    comment: Each open point changed alone
  - file: figures/rivals_ecdf.png
    comment: The share of targets reached, by method
  - file: figures/rivals_tests.png
    comment: Effect sizes of the rank tests
  - file: figures/cec2006.png
    comment: Success performance on CEC 2006
