algorithm: {population: 50, offspring: 30, parents: null}
generations: {G1: 500, G2: 500, G3: 500, G4: 1000, G5: 1000}
table1: {first_seed: 1, runs: 20, readings: [first]}
epsilon:
  G1: {first: 4.1, brood: 4.2, population: 4.5, normalised: 6.1, both: 6.6, family: 6.2}
  G2: {first: 4.0, brood: 4.0, population: 4.3, normalised: 6.3, both: 4.3, family: 5.1}
  G3: {first: 2.7, brood: 4.7, population: 4.7, normalised: 4.8, both: 4.9, family: 4.8}
  G4: {first: 3.0, brood: 4.3, population: 4.7, normalised: 5.3, both: 5.2, family: 5.2}
  G5: {first: 3.4, brood: 5.2, population: 5.1, normalised: 6.0, both: 6.0, family: 6.0}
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
reference: {first_seed: 2001, runs: 1000, stop_at: 5e-13}
retest: {problems: [G2], first_seed: 7000001, runs: 4000}
controls: {runs: 120, reading_runs: 200, offset: 0.5}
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
variants:
  one_at_a_time: {second: [strength]} # changes to Settings
  rules: {deb: {}, penalty: {c: [0.5, 0.01], beta: [1]}} # modules of psga/rivals, with options
convergence: {runs: 10, offset: 1}
edges: {problems: [G3, G5], first_seed: 5001, runs: 20, reach: 0.5, longer: 4, measured: [31, 150]}
prediction:
  first_seed: 1
  runs: 20
  gain_by_ties: {first: 1.5, f: 3}
  problems: [g01, g02, g04, g06, g08, g12, g16, g18, g19, g24]
  with_equalities: [g03, g11, g14, g15]
  compared: [3, 4.5, 6] # values from the paper's range
  hindsight: {f: 2.75} # chosen after trial runs on `problems`, so it explains and does not predict
  resized: [G3, G5]
  sizes: {population: [25, 50, 100]}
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
contest:
  runs: 6
  options:
    ry: {pf: [0.4, 0.45, 0.475]}
    km: {baseline: [0.5, 0.8, 0.95]}
    penalty: {c: [0.001, 0.01, 0.5], beta: [1, 2]}
    powell: {r: [0.1, 10, 10000], beta: [1, 2]}
likeness: {factor: 10, tables: 1000}
resampling: {seed: 1}
fits:
  runs: 200
  methods: [psga-normalised, psga-first, penalty c=0.5 beta=1, penalty c=0.01 beta=1]
search:
  first_seed: 4001
  runs: 20
  hopeless: 3
  step: 0.5
  cross:
    strength: [brood, population, both, parents, family]
    bounds: [clip, reflect, redraw, resample, parent, constrain]
    weights: [uniform, normalised, stick]
    ties: [f, first]
  keep: {G1: 180} # the problems in the order met, and how many readings go on from each
tuned_epsilon: {G1: 6.0, G2: 6.3, G3: 4.8, G4: 5.3, G5: 6.0}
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
  fewer_runs:
    psga-fixed: 3
    g20: 1
    g22: 3
    slsqp g02: 3
    minimize-unpolished g02: 3
    minimize-unpolished g23: 3
