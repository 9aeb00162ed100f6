# Every choice of the study. `dvc repro` reruns the stages that a change touches.

# ---- Table 1 ---------------------------------------------------------------------------------

# The paper's numbers (section 4). parents: null means n + 1.
algorithm: {population: 50, offspring: 30, parents: null}
generations: {G1: 500, G2: 500, G3: 500, G4: 1000, G5: 1000}

# The reading listed first is the one that the study reports.
table1: {first_seed: 1, runs: 20, readings: [first]}

# Tuned by the rule in notebooks/03_readings.ipynb. A test holds these to it.
epsilon:
  G1: {first: 4.1, brood: 4.2, population: 4.5, normalised: 6.1, both: 6.6, family: 6.2}
  G2: {first: 4.0, brood: 4.0, population: 4.3, normalised: 6.3, both: 4.3, family: 5.1}
  G3: {first: 2.7, brood: 4.7, population: 4.7, normalised: 4.8, both: 4.9, family: 4.8}
  G4: {first: 3.0, brood: 4.3, population: 4.7, normalised: 5.3, both: 5.2, family: 5.2}
  G5: {first: 3.4, brood: 5.2, population: 5.1, normalised: 6.0, both: 6.0, family: 6.0}

# A reading settles each point that the paper leaves open, for all problems alike.
readings:
  first: {strength: brood, bounds: clip, weights: uniform, ties: first, report: best}
  brood: {strength: brood, bounds: clip, weights: uniform, ties: f, report: best}
  population: {strength: population, bounds: clip, weights: uniform, ties: f, report: best}
  normalised: {strength: brood, bounds: clip, weights: normalised, ties: first, report: best}
  both: {strength: both, bounds: reflect, weights: normalised, ties: first, report: best}
  family: {strength: family, bounds: reflect, weights: normalised, ties: first, report: best}

judge:
  feasible: 1e-11 # the largest violation of a feasible point, where there are equalities
  success: 1e-4 # the largest error of a run that solves its problem
  slack: 1e-4 # |h| up to this counts as met, in the relaxed problems of RY and CEC 2006

thresholds:
  works: 0.8 # an epsilon works if this share of its runs is no worse than the paper's worst
  hopeless: 10 # a run of a sweep is hopeless at so many times the error of the paper's worst
  like_quoted: 10 # our RY or KM is like the quoted one if its errors are within this factor

# ---- The verdict -----------------------------------------------------------------------------

# Our reading's runs, cut into tables of 20. A run stops at an error of stop_at, as going on could
# change no digit that the paper prints.
reference: {first_seed: 2001, runs: 1000, stop_at: 5e-13}

# G2 gets more tables, on seeds that nothing else uses, and its verdict rests on those alone.
# The bar is the same for every problem: the 95% interval of the share of tables as good as the
# paper's must lie above a half. "All five at once" pairs the k-th table of each problem.
retest: {first_seed: 7000001, runs: 4000}

# The controls and the other readings get the first of those seeds. The wrong epsilon is off by
# this offset.
controls: {runs: 120, reading_runs: 200, offset: 0.5}

# Our reading with one open point changed. Each is tuned and judged as the other readings are, and
# one that is among those readings shares their runs.
open_points:
  ties: [f]
  weights: [normalised]
  strength: [population]
  bounds: [reflect, redraw, resample]

# Does a second reading reach the paper's results? It is ours, except that an offspring outside the
# bounds is bred again. We chose it after a trial on seeds from 9,100,001 had looked good, and we
# fixed this plan before any run on the seeds below, which nothing else uses. It is run once.
# Each problem gets 50 repeats of 20 runs, and G2 gets 200, at the epsilon that chapter 3 tuned.
# The bar is the verdict's: on each problem, the 95% interval of the share of repeats that are as
# good as the paper's must lie above a half. The reading holds only if all five problems pass.
second_reading:
  change: {bounds: resample}
  epsilon: {G1: 4.1, G2: 3.8, G3: 2.7, G4: 3.0, G5: 3.4}
  first_seed: 12000001
  runs: {G1: 1000, G2: 4000, G3: 1000, G4: 1000, G5: 1000}

# ---- Tuning, and the sensitivity to epsilon --------------------------------------------------

# Every reading gets these runs at every fine step of the span.
sweep:
  first_seed: 1001
  runs: 20
  span: [1.5, 7]
  fine_step: 0.1
  give_up: 4 # an epsilon gets no more runs if its first so many are all hopeless
  stop_at: 1e-10 # an error that none of Table 1's digits could show
  within: [3, 6] # the paper's range
  first_runs: 2 # these two are for the contest's shorter tuning
  coarse_step: 0.5

# Other rules of selection, in our reading's loop. Each gets the same sweep.
variants:
  one_at_a_time: {second: [strength]} # changes to Settings
  rules: {deb: {}, penalty: {c: [0.5, 0.01], beta: [1]}} # modules of psga/rivals, with options

# The runs that show epsilon too small and too large, by this offset.
convergence: {runs: 10, offset: 1}

# The edges of a window: our reading at each fine step within `reach` of its tuned epsilon, for
# `longer` times the paper's generations. Variances are compared over the generations `measured`.
edges: {problems: [G3, G5], first_seed: 5001, runs: 20, reach: 0.4, longer: 4, measured: [31, 150]}

# The test of psga.epsilon_for on other CEC 2006 problems. Each rule for ties has the gain that the
# paper's own problems gave. The better rule is the one that solves more of `problems` and
# `with_equalities` in most runs or, if they are level, more runs.
prediction:
  first_seed: 1
  runs: 20
  gain_by_ties: {first: 1.5, f: 3}
  problems: [g01, g02, g04, g06, g08, g12, g16, g18, g19, g24]
  with_equalities: [g03, g11, g14, g15]
  compared: [3, 4.5, 6] # values from the paper's range
  hindsight: {f: 2.75} # chosen after trial runs on `problems`, so it explains and does not predict
  give_up: 10 # a compared value gets no more runs if its first so many all fail
  resized: [G3, G5]
  sizes: {population: [25, 50, 100]}

# ---- The rivals ------------------------------------------------------------------------------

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

# Every method of the contest, ours too, is tuned on so many of the sweep's seeds: each combination
# of its options, with epsilon from the sweep's span if it has one.
contest:
  runs: 6
  options:
    ry: {pf: [0.4, 0.45, 0.475]}
    km: {baseline: [0.5, 0.8, 0.95]}
    penalty: {c: [0.001, 0.01, 0.5], beta: [1, 2]}
    powell: {r: [0.1, 10, 10000], beta: [1, 2]}
  # Runs on the first of the reference seeds, as 20 are too few to count rare failures.
  repeats: {ry: {G2: 400}}

# ---- The appendix ----------------------------------------------------------------------------

# A table is near the paper's if its best, mean and worst errors are each within `factor` of the
# paper's. Epsilon is fitted on so many `tables`, drawn from the sweep with the seed below.
likeness: {factor: 10, tables: 1000}
resampling: {seed: 1}

# These methods then run at their fitted epsilon, on the first of the reference seeds.
fits:
  runs: 200
  methods: [psga-normalised, psga-first, penalty c=0.5 beta=1, penalty c=0.01 beta=1]

# Every combination of these choices meets G1. An epsilon is dropped once so many runs are hopeless.
search:
  first_seed: 4001
  runs: 20
  hopeless: 3
  step: 0.5
  cross:
    strength: [brood, population, both, parents, family]
    bounds: [clip, reflect]
    weights: [uniform, normalised, stick]
    ties: [first] # violations on G1 seldom tie
  keep: {G1: 30} # the problems in the order met, and how many readings go on from each

# No stage reads this. It is for callers who make psga.paper_settings surer by replacing its epsilon.
tuned_epsilon: {G1: 6.0, G2: 6.3, G3: 4.8, G4: 5.3, G5: 6.0}

# ---- Our optimiser ---------------------------------------------------------------------------

# The adaptive form: one setting for all problems, within the paper's budget.
adaptive:
  steer: true
  depth: 26
  restart: true
  scale: true
  scale_beyond: 100
  bounds: reflect
  population: 20
  offspring: 75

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
