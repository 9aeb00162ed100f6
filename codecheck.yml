---
# `make reproduce` regenerates every file listed here. No CODECHECK has been carried out.
version: https://codecheck.org.uk/spec/config/1.0/
paper:
  title: "psga: a replication of the Pareto strength evolutionary algorithm"
  authors:
    - name: The psga developers
  reference: docs/replication.md
manifest:
  - file: data/results/optima.csv
    comment: The exact optima to 30 digits, with their multipliers
  - file: data/results/readings.csv
    comment: Each reading and epsilon of the search that has tables near the paper's
  - file: data/results/finalists.csv
    comment: Each finalist's mean share of near tables, and its score
  - file: data/results/table1.csv
    comment: Our Table 1, followed by the paper's
  - file: data/results/likeness.csv
    comment: The shares of tables near the paper's, and as good, from 200 runs
  - file: data/results/cells.csv
    comment: Where each ZW cell falls among our tables
  - file: data/results/recovery.csv
    comment: What the search finds for tables of known origin
  - file: data/results/sensitivity.csv
    comment: Success rates and errors at each epsilon
  - file: data/results/rivals_quoted.csv
    comment: The errors of our RY and KM over the quoted ones
  - file: data/results/rank_tests.csv
    comment: Rank tests of PSGA against each rival
  - file: data/results/claims.csv
    comment: The verdict on each of the paper's claims, with its evidence
  - file: data/results/cec2006.csv
    comment: Rates and success performance on CEC 2006
  - file: figures/strength.png
    comment: Strength on a small cloud of points
  - file: figures/crossover.png
    comment: The paper's Fig. 1, drawn by our crossover
  - file: figures/closing_in.png
    comment: A population on the toy problem, with three values of epsilon
  - file: figures/table1.png
    comment: The headline's runs beside the published figures
  - file: figures/cells.png
    comment: The published cells among our resampled tables
  - file: figures/convergence.png
    comment: Error and spread against evaluations
  - file: figures/convergence_epsilon.png
    comment: The same with epsilon too small and too large
  - file: figures/sensitivity.png
    comment: The sweep over epsilon
  - file: figures/readings.png
    comment: Which readings fit which problems, and at what epsilon
  - file: figures/rivals_ecdf.png
    comment: The share of targets reached, by method
  - file: figures/rivals_tests.png
    comment: Outcomes of the rank tests
  - file: figures/cec2006.png
    comment: Success performance on CEC 2006
