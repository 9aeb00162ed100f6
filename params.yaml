# This file holds every choice of the study. `dvc repro` reruns the stages that a change touches.
# docs/glossary.md defines its terms.

# ---- Table 1 ---------------------------------------------------------------------------------

# These are the paper's numbers (section 4). `parents: null` means n + 1, for n variables.
algorithm: {population: 50, offspring: 30, parents: null}
generations: {G1: 500, G2: 500, G3: 500, G4: 1000, G5: 1000}

# The reading listed first is the one that the study reports.
table1: {first_seed: 1, runs: 20, readings: [first]}

# The rule in notebooks/03_readings.ipynb chose these from the sweep. A test checks that they agree.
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
  feasible: 1e-11 # Where there are equalities, a feasible point may have this much violation.
  success: 1e-4 # A run has solved its problem if its error is no larger than this.
  slack: 1e-4 # In the relaxed problems of RY and CEC 2006, an equality may be off by this much.

thresholds:
  works: 0.8 # An epsilon works if this share of its runs is no worse than the paper's worst.
  hopeless: 10 # A run of a sweep is hopeless beyond this many times the paper's worst error.
  like_quoted: 10 # Our RY or KM is like the quoted one if its errors are within this factor.

# ---- The verdict -----------------------------------------------------------------------------

# These runs of our reading are cut into repeats. A run stops at an error of `stop_at`, as going on
# could change no digit that the paper prints.
reference: {first_seed: 2001, runs: 1000, stop_at: 5e-13}

# G2 gets more repeats, on seeds that nothing else uses, and its verdict rests on those alone.
# The bar is the same for every problem: the 95% interval of the share of repeats as good as the
# paper's must lie above a half. "All five at once" takes the k-th repeat of each problem together.
retest: {first_seed: 7000001, runs: 4000}

# Each control gets `runs` runs and each other reading `reading_runs`, on the first reference seeds.
# Two of the controls are our reading, with `offset` taken from its epsilon or added to it.
controls: {runs: 120, reading_runs: 200, offset: 0.5}

# Each of these changes one open point of our reading, and is tuned and judged as a reading is.
# If a change gives one of the `readings` above, that reading's runs serve for it.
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

# Does a third reading work on all five problems with the paper's range of epsilon? It is ours, but
# with normalised weights, and a coordinate outside its bounds moves halfway from the parents'
# centre to that bound. Trials of several such rules, in a separate program, suggested it and its
# epsilon. Its control clips. We fixed this plan before any run on the seeds below, which nothing
# else uses. It is run once, with 50 repeats a problem. Both get the study's two tests on each
# problem: whether the epsilon works (`thresholds.works`), and the verdict's bar on the repeats.
third_reading:
  change: {weights: normalised, bounds: midpoint}
  control: {bounds: clip}
  epsilon: {G1: 6, G2: 6, G3: 5, G4: 5, G5: 6}
  first_seed: 14000001
  runs: {G1: 1000, G2: 1000, G3: 1000, G4: 1000, G5: 1000}

# ---- Tuning, and the sensitivity to epsilon --------------------------------------------------

# Every reading gets these runs at each epsilon in `span`, at steps of `fine_step`.
sweep:
  first_seed: 1001
  runs: 20
  span: [1.5, 7]
  fine_step: 0.1
  give_up: 4 # An epsilon gets no more runs if this many first runs are all hopeless.
  stop_at: 1e-10 # A run stops at this error, which none of Table 1's digits could show.

# These are other rules of selection, in our reading's loop. Each gets the same sweep.
variants:
  one_at_a_time: {second: [strength]} # Each value is one change to `Settings`.
  rules: {deb: {}, penalty: {c: [0.5, 0.01], beta: [1]}} # These are rivals, with their options.

# These runs show what happens when epsilon is too small, or too large, by `offset`.
convergence: {runs: 10, offset: 1}

# Why does a run fail just outside the window of epsilon that works? Our reading runs at each fine
# step within `reach` of its tuned epsilon, for up to `longer` times the paper's generations.
# `measured` gives the first and the last generation over which its variances are compared.
edges: {problems: [G3, G5], first_seed: 5001, runs: 20, reach: 0.4, longer: 4, measured: [31, 150]}

# This tests psga.epsilon_for on other CEC 2006 problems. The gain is the factor by which crossover
# multiplies variance, and each rule for ties has the gain that the paper's own problems gave.
prediction:
  first_seed: 1
  runs: 20
  gain_by_ties: {first: 1.5, f: 3}
  problems: [g01, g02, g04, g06, g08, g12, g16, g18, g19, g24]
  compared: [3, 4.5, 6] # The prediction is compared with these values from the paper's range.
  give_up: 10 # A compared value gets no more runs if this many first runs all fail.

# ---- The rivals ------------------------------------------------------------------------------

# Each key is a module of psga/rivals, with its options. `generations` is a method's own budget,
# for the comparison with its published results; everywhere else it gets PSGA's.
rivals:
  ry: {parents: 30, offspring: 200, pf: 0.45, generations: 1750}
  km:
    population: 70
    subintervals: 20
    bisections: 16
    baseline: 0.8 # Fitness is measured from this quantile of f.
    crossover: 0.9
    first_mutation: 0.005
    last_mutation: 0.00005
    reference_tries: 5000000
    generations: 20000
  penalty: {c: 0.5, alpha: 2, beta: 2}
  powell: {r: 10000, beta: 1}
  deb: {}
  mgg: {}

# Every method of the contest, ours too, is tuned on the first `runs` seeds of the sweep. It tries
# each combination of its options and, if it has an epsilon, psga_study/running/tuning.py's values.
contest:
  runs: 5
  options:
    ry: {pf: [0.4, 0.45, 0.475]}
    km: {baseline: [0.5, 0.8, 0.95]}
    penalty: {c: [0.001, 0.01, 0.5], beta: [1, 2]}
    powell: {r: [0.1, 10, 10000], beta: [1, 2]}
  # These are numbers of further runs, on the first reference seeds. 20 runs miss rare failures.
  repeats: {ry: {G2: 400}}

# ---- The adaptive form -----------------------------------------------------------------------

# It runs on G1-G5 and on CEC 2006, beside the paper's method at psga.epsilon_for. Neither is tuned.
untuned: {first_seed: 1, runs: 25}
