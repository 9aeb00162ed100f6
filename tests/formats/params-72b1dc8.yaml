algorithm: {population: 50, offspring: 30, parents: null}
generations: {G1: 500, G2: 500, G3: 500, G4: 1000, G5: 1000}
readings:
  brood: {strength: brood, bounds: clip, weights: uniform, ties: f, report: best}
  population: {strength: population, bounds: clip, weights: uniform, ties: f, report: best}
  first: {strength: brood, bounds: clip, weights: uniform, ties: first, report: best}
epsilon:
  G1: {brood: 4.0, population: 4.6, first: 4.0}
  G2: {brood: 4.0, population: 4.0, first: 4.0}
  G3: {brood: 4.5, population: 4.5, first: 2.7}
  G4: {brood: 3.5, population: 4.7, first: 3.0}
  G5: {brood: 5.1, population: 5.1, first: 3.4}
free_epsilon: [first]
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
table1: {first_seed: 1, runs: 20, readings: [first, brood, population]}
reference: {first_seed: 2001, runs: 200, stop_at: 5e-13}
resampling: {tables: 10000, seed: 1, level: 0.95}
convergence: {runs: 10, offset: 1.5}
sweep:
  first_seed: 1001
  runs: 20
  first_runs: 2
  span: [2, 7]
  within: [3, 6] # the paper's range
  coarse_step: 0.5
  fine_step: 0.1
variants:
  first_seed: 3001
  runs: 10
  base: brood
  one_at_a_time:
    strength: [population, both, parents]
    bounds: [reflect, redraw, resample]
    weights: [normalised, stick]
    ties: [first]
    report: [last]
    second: [strength]
  search:
    - strength: [brood, population, family]
      bounds: [clip, reflect, redraw, resample, parent, constrain]
    - strength: [brood, family]
      bounds: [clip, reflect, resample, parent]
      ties: [first]
    - weights: [normalised, stick]
      ties: [first]
  order: [G2, G4, G3, G5, G1]
  pass_share: 0.7
  sweep:
    first_seed: 1001
    runs: 4
    first_runs: 1
    span: [2.5, 5.5]
    within: [2.5, 5.5]
    coarse_step: 0.5
    fine_step: 0.1
  wide_span: [1, 9] # for weights other than uniform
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
  penalty: {c: 0.5, alpha: 2, beta: 2}
  powell: {r: 10000, beta: 1}
  deb: {}
  mgg: {}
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
