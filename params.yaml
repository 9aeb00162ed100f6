# Every choice of the study. `dvc repro` reruns the stages that a change touches.

# The paper's numbers (section 4). parents: null means n + 1.
algorithm: {population: 50, offspring: 30, parents: null}
generations: {G1: 500, G2: 500, G3: 500, G4: 1000, G5: 1000}

# A reading settles each point that the paper leaves open, for all problems alike.
# The first three are the search's finalists: its top two, and the plainest that came through.
readings:
  family: {strength: family, bounds: reflect, weights: normalised, ties: first, report: best}
  both: {strength: both, bounds: reflect, weights: normalised, ties: first, report: best}
  normalised: {strength: brood, bounds: clip, weights: normalised, ties: first, report: best}
  brood: {strength: brood, bounds: clip, weights: uniform, ties: f, report: best}
  population: {strength: population, bounds: clip, weights: uniform, ties: f, report: best}
  first: {strength: brood, bounds: clip, weights: uniform, ties: first, report: best}

# Fitted to the paper's table, by the rule in notebooks/03_readings.ipynb. A test holds them to it.
epsilon:
  G1: {normalised: 4.7, both: 5.5, family: 4.6, first: 3.1, brood: 3.1, population: 4.4}
  G2: {normalised: 6.1, both: 4.8, family: 4.6, first: 3.5, brood: 3.5, population: 4.8}
  G3: {normalised: 4.8, both: 4.9, family: 4.8, first: 2.7, brood: 4.7, population: 4.7}
  G4: {normalised: 5.0, both: 4.9, family: 4.8, first: 2.9, brood: 4.8, population: 4.4}
  G5: {normalised: 5.7, both: 5.6, family: 5.7, first: 3.3, brood: 4.8, population: 4.8}
# The readings for which the rule may pick from the whole sweep, beyond the paper's range: all.
free_epsilon: [family, both, normalised, brood, population, first]
# For the headline, the epsilon with the most tables as good as the paper's, by the same rule.
tuned_epsilon: {G1: 6.0, G2: 6.3, G3: 4.8, G4: 5.3, G5: 6.0}

# Ours, not the paper's: one setting for all problems, within the paper's budget.
adaptive:
  steer: true
  depth: 26
  restart: true
  scale: true
  scale_beyond: 100
  bounds: reflect
  population: 20
  offspring: 75

judge:
  feasible: 1e-11 # the largest violation of a feasible point, where there are equalities
  success: 1e-4 # the largest error of a successful run
  slack: 1e-4 # |h| up to this counts as met, in the relaxed problems of RY and CEC 2006

# The reading listed first is the headline.
table1: {first_seed: 1, runs: 20, readings: [normalised, both, family, first, brood, population]}

# The runs behind the verdicts, and the 20-run tables drawn from them. A run stops at an error
# of stop_at, as going on could change no digit that the verdicts compare.
reference: {first_seed: 2001, runs: 200, stop_at: 5e-13}
resampling: {tables: 10000, seed: 1, level: 0.95}

# A table is near the paper's if its best, mean and worst errors are each within `factor` of the
# paper's. A reading looks like the paper on a problem if `enough` of its tables are near.
likeness: {factor: 10, tighter: 3, enough: 0.1, tables: 1000}

# The search for that reading. An epsilon is dropped once so many runs are `hopeless`.
search:
  first_seed: 4001
  runs: 20
  hopeless: 3
  step: 0.25
  cross:
    strength: [brood, population, both, parents, family]
    bounds: [clip, reflect, redraw, resample, parent, constrain]
    weights: [uniform, normalised, stick]
    ties: [f, first]
  # The problems in the order met, and the number of readings that go on from each.
  keep: {G1: 60, G4: 20, G5: 12, G3: 12, G2: 12}
  # Other rules for the reported point, tried on the winner.
  reports:
    - {report: last}
    - {report: strongest, admit: 1e-4}
    - {admit: 1e-8}
    - {admit: 1e-6}
    - {admit: 1e-4}
  # Here every reading is tried, over the sweep's whole span, and the best with each of those rules.
  hardest: G2
  hardest_keep: 2

# The runs that show epsilon too small and too large, by this offset.
convergence: {runs: 10, offset: 1.5}

# The sweep gives every reading all the runs at every fine step of the span. Tuning for success
# is shorter: a few first runs at coarse steps, then at fine steps beside the best, then the rest.
sweep:
  first_seed: 1001
  runs: 20
  first_runs: 2
  span: [2.5, 7]
  within: [3, 6] # the paper's range
  coarse_step: 0.5
  fine_step: 0.1

# Changes to one reading. Each is tuned for success, then measured on fresh seeds.
variants:
  first_seed: 3001
  runs: 20
  base: normalised
  one_at_a_time:
    second: [strength]
  # Combinations of changes, such as [{strength: [brood, both], ties: [f, first]}]. One goes on to
  # the next problem in `order` if this share of its runs is no worse than the paper's worst run.
  search: []
  order: [G1, G2, G3, G4, G5]
  pass_share: 0.7
  sweep:
    first_seed: 1001
    runs: 6
    first_runs: 2
    span: [2.5, 5.5]
    within: [2.5, 5.5]
    coarse_step: 0.5
    fine_step: 0.1
  wide_span: [2.5, 10.5] # for weights other than uniform

# Each key is a module of psga/rivals, with its options. `generations` is a method's own budget,
# for the comparison with its published figures; everywhere else it gets PSGA's.
rivals:
  ry: {parents: 30, offspring: 200, pf: 0.45, generations: 1750}
  km:
    population: 70
    subintervals: 20
    bisections: 16
    baseline: 0.8 # the quantile of f from which fitness is measured
    crossover: 0.9
    first_mutation: 0.005
    last_mutation: 0.00005
    reference_tries: 5000000
    generations: 20000
  penalty: {c: 0.5, alpha: 2, beta: 2}
  powell: {r: 10000, beta: 1}
  deb: {}
  mgg: {}

# Every method of the contest, ours too, is tuned for success on so many of the sweep's seeds: each
# combination of its options, with epsilon from this span if it has one.
contest:
  runs: 6
  span: [2.5, 10.5]
  options:
    ry: {pf: [0.4, 0.45, 0.475]}
    km: {baseline: [0.5, 0.8, 0.95]}
    penalty: {c: [0.001, 0.01, 0.5], beta: [1, 2]}
    powell: {r: [0.1, 10, 10000], beta: [1, 2]}

cec:
  first_seed: 1
  runs: 25
  evaluations: 500000
  slsqp_starts: 100
  # For methods, problems and pairs that mostly fail, and so spend the whole budget.
  fewer_runs:
    psga-fixed: 3
    g20: 1
    g22: 3
    slsqp g02: 3
    minimize-unpolished g02: 3
    minimize-unpolished g23: 3
