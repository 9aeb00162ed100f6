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
  - file: data/results/audit.csv
    comment: The printed numbers that are impossible
  - file: data/results/paper_errors.csv
    comment: The largest errors that the paper's best, mean and worst could stand for
  - file: data/results/epsilon.csv
    comment: The tuned epsilon of each reading and control
  - file: data/results/readings.csv
    comment: How well each reading did in tuning
  - file: data/results/table1.csv
    comment: Our Table 1, with more statistics
  - file: data/results/cells.csv
    comment: The count of repeats as good as the paper's, for each reading, change and control
  - file: data/results/together.csv
    comment: The count of repeats that are as good on all five problems at once
  - file: data/results/unseen.csv
    comment: The verdict on our reading, without the seeds that we had seen before we chose it
  - file: data/results/second_reading.csv
    comment: The verdict on the second reading, from its planned sample
  - file: data/results/third_reading.csv
    comment: The two tests of the third reading and its control, from their planned sample
  - file: data/results/failures.csv
    comment: Where the bad runs on G2 end
  - file: data/results/convergence_plot.csv
    comment: The median error during Table 1's runs, for dvc plots
  - file: data/results/sensitivity.csv
    comment: The gain, the errors and the share of good runs at each epsilon
  - file: data/results/sensitivity_plot.csv
    comment: That share for our reading, for dvc plots
  - file: data/results/cec2006_epsilon.csv
    comment: The runs solved at the predicted epsilon and in the paper's range, for each rule for ties
  - file: data/results/rivals_quoted.csv
    comment: The errors of our RY and KM over the quoted ones
  - file: data/results/rank_tests.csv
    comment: Rank tests of PSGA against each rival
  - file: data/results/claims.csv
    comment: The verdict on each of the paper's claims
  - file: data/results/digits.csv
    comment: The runs that find every digit printed in the paper's text
  - file: data/results/lags.csv
    comment: The repeats that are behind each quoted result of a rival
  - file: data/results/adaptive.csv
    comment: The runs solved by the adaptive form and by the paper's method, both untuned
  - file: figures/strength.png
    comment: Strength on a small cloud of points
  - file: figures/crossover.png
    comment: The paper's Fig. 1, drawn by our crossover
  - file: figures/closing_in.png
    comment: A population on the toy problem, with three values of epsilon
  - file: figures/table1.png
    comment: Our best, mean and worst beside the published ones
  - file: figures/convergence.png
    comment: Error and spread against evaluations
  - file: figures/convergence_epsilon.png
    comment: The same with epsilon too small and too large
  - file: figures/convergence_adaptive.png
    comment: The same for our adaptive form
  - file: figures/sensitivity.png
    comment: The error against epsilon
  - file: figures/gain.png
    comment: Success against epsilon, and against the gain
  - file: figures/edges.png
    comment: What happens below a window of epsilon, and above it
  - file: figures/rivals_ecdf.png
    comment: The error reached against evaluations, by method
  - file: figures/rivals_tests.png
    comment: Outcomes of the rank tests
