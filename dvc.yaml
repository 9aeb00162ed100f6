# Each stage is a notebook, which papermill runs. A stage passes every parameter of its notebook, so
# playing with a chapter changes no result. Git tracks the results, so DVC needs no remote.
#
# A chapter is quick, so it depends on all the code. A stage that makes runs lists only the folders
# that can move one, so that editing a figure or a message reruns no optimiser.
vars:
  - quietly: --log-level WARNING --no-progress-bar

stages:
  method:
    cmd: >-
      papermill notebooks/01_method.ipynb build/method.ipynb ${quietly} -p output .
      -p problem G3 -p epsilon None -p runs 12
    deps: [notebooks/01_method.ipynb, requirements.lock, psga, psga_study]
    outs:
      - figures/strength.png: &in_git {cache: false}
      - figures/crossover.png: *in_git
      - figures/closing_in.png: *in_git

  optima:
    cmd: >-
      papermill notebooks/02_optima.ipynb build/optima.ipynb ${quietly} -p output .
      -p runs 20
    deps: [notebooks/02_optima.ipynb, requirements.lock, params.yaml, psga, psga_study,
      data/published]
    outs:
      - data/results/optima.csv: *in_git
      - data/results/paper_errors.csv: *in_git
      - data/results/audit.csv: *in_git

  sweep:
    cmd: >-
      papermill notebooks/runs/sweep.ipynb build/sweep.ipynb ${quietly} -p output .
      -p methods readings
    deps: [notebooks/runs/sweep.ipynb, requirements.lock, psga/core, psga/solving, psga/problems.py,
      psga_study/running, psga_study/params.py, data/results/optima.csv, data/published]
    params: [algorithm, generations, readings, judge, table1.readings, thresholds.hopeless, sweep]
    outs:
      - data/runs/sweep.csv: *in_git

  variants:
    cmd: >-
      papermill notebooks/runs/sweep.ipynb build/variants.ipynb ${quietly} -p output .
      -p methods variants
    deps: [notebooks/runs/sweep.ipynb, requirements.lock, psga/core, psga/solving, psga/problems.py,
      psga_study/running, psga_study/params.py, data/results/optima.csv, data/published,
      psga/rivals]
    params: [algorithm, generations, readings, judge, table1.readings, thresholds.hopeless, sweep,
      variants, open_points, rivals]
    outs:
      - data/runs/tuning/readings.csv: *in_git
      - data/runs/tuning/open_points.csv: *in_git

  readings:
    cmd: >-
      papermill notebooks/03_readings.ipynb build/readings.ipynb ${quietly} -p output .
      -p factor 1
    deps: [notebooks/03_readings.ipynb, requirements.lock, params.yaml, psga, psga_study,
      data/published, data/results/paper_errors.csv, data/runs/sweep.csv,
      data/runs/tuning/readings.csv, data/runs/tuning/open_points.csv]
    outs:
      - data/results/epsilon.csv: *in_git
      - data/results/epsilon.md: *in_git
      - data/results/readings.csv: *in_git

  runs:
    cmd: >-
      papermill notebooks/runs/repeats.ipynb build/runs.ipynb ${quietly} -p output .
      -p samples table1
    deps: [notebooks/runs/repeats.ipynb, requirements.lock, psga/core, psga/solving,
      psga/problems.py, psga_study/running, psga_study/params.py, data/results/optima.csv]
    params: [algorithm, generations, readings, judge, table1, epsilon]
    outs:
      - data/runs/table1: *in_git

  table1:
    cmd: >-
      papermill notebooks/04_table1.ipynb build/table1.ipynb ${quietly} -p output .
      -p reading ${table1.readings[0]}
    deps: [notebooks/04_table1.ipynb, requirements.lock, params.yaml, psga, psga_study,
      data/published, data/results/optima.csv, data/results/paper_errors.csv, data/runs/table1]
    outs:
      - data/results/table1.csv: *in_git
      - data/results/table1.md: *in_git
      - data/results/table1.tex: *in_git
      - figures/table1.png: *in_git
    metrics:
      - data/results/table1.json: *in_git

  repeats:
    cmd: >-
      papermill notebooks/runs/repeats.ipynb build/repeats.ipynb ${quietly} -p output .
      -p samples "reference retest readings open_points second_reading"
    deps: [notebooks/runs/repeats.ipynb, requirements.lock, psga/core, psga/solving,
      psga/problems.py, psga_study/running, psga_study/params.py, data/results/optima.csv,
      data/results/epsilon.csv]
    params: [algorithm, generations, readings, judge, table1.readings, epsilon, reference, retest,
      controls, open_points, second_reading]
    outs:
      - data/runs/reference: *in_git
      - data/runs/retest: *in_git
      - data/runs/readings.csv: *in_git
      - data/runs/open_points.csv: *in_git
      - data/runs/second_reading.csv: *in_git

  controls:
    cmd: >-
      papermill notebooks/runs/repeats.ipynb build/controls.ipynb ${quietly} -p output .
      -p samples controls
    deps: [notebooks/runs/repeats.ipynb, requirements.lock, psga/core, psga/solving,
      psga/problems.py, psga_study/running, psga_study/params.py, data/results/optima.csv,
      data/results/epsilon.csv, psga/rivals]
    params: [algorithm, generations, readings, judge, table1.readings, epsilon, reference, controls,
      variants, rivals]
    outs:
      - data/runs/controls.csv: *in_git

  third_reading:
    cmd: >-
      papermill notebooks/runs/repeats.ipynb build/third_reading.ipynb ${quietly} -p output .
      -p samples third_reading
    deps: [notebooks/runs/repeats.ipynb, requirements.lock, psga/core, psga/solving,
      psga/problems.py, psga_study/running, psga_study/params.py, data/results/optima.csv]
    params: [algorithm, generations, readings, judge, table1.readings, reference, third_reading]
    outs:
      - data/runs/third_reading.csv: *in_git

  cells:
    cmd: >-
      papermill notebooks/06_cells.ipynb build/cells.ipynb ${quietly} -p output .
      -p reading ${table1.readings[0]}
    deps: [notebooks/06_cells.ipynb, requirements.lock, params.yaml, psga, psga_study,
      data/published, data/results/paper_errors.csv, data/results/optima.csv,
      data/results/epsilon.csv, data/runs/reference,
      data/runs/retest, data/runs/readings.csv, data/runs/open_points.csv, data/runs/controls.csv,
      data/runs/second_reading.csv, data/runs/third_reading.csv]
    outs:
      - data/results/cells.csv: *in_git
      - data/results/repeats.md: *in_git
      - data/results/together.csv: *in_git
      - data/results/unseen.csv: *in_git
      - data/results/failures.csv: *in_git
      - data/results/open_points.md: *in_git
      - data/results/second_reading.csv: *in_git
      - data/results/second_reading.md: *in_git
      - data/results/third_reading.csv: *in_git
      - data/results/third_reading.md: *in_git

  courses:
    cmd: >-
      papermill notebooks/runs/courses.ipynb build/courses.ipynb ${quietly} -p output .
    deps: [notebooks/runs/courses.ipynb, requirements.lock, psga/core, psga/solving,
      psga/problems.py, psga_study/running, psga_study/params.py, data/results/optima.csv,
      data/results/paper_errors.csv]
    params: [algorithm, generations, readings, judge, table1, epsilon, convergence, edges,
      sweep.fine_step]
    outs:
      - data/runs/convergence: *in_git
      - data/runs/edges.csv: *in_git

  convergence:
    cmd: >-
      papermill notebooks/07_convergence.ipynb build/convergence.ipynb ${quietly} -p output .
      -p problems all
    deps: [notebooks/07_convergence.ipynb, requirements.lock, params.yaml, psga, psga_study,
      data/published, data/runs/convergence]
    outs:
      - data/results/convergence_plot.csv: *in_git
      - figures/convergence.png: *in_git
      - figures/convergence_epsilon.png: *in_git

  suite:
    cmd: >-
      papermill notebooks/runs/suite.ipynb build/suite.ipynb ${quietly} -p output .
    deps: [notebooks/runs/suite.ipynb, requirements.lock, psga/core, psga/solving, psga/problems.py,
      psga_study/running, psga_study/params.py, data/results/optima.csv, psga/cec2006,
      psga/paper.py]
    params: [algorithm, generations, readings, judge, table1.readings, prediction, untuned]
    outs:
      - data/runs/cec2006_epsilon.csv: *in_git
      - data/runs/adaptive.csv: *in_git

  sensitivity:
    cmd: >-
      papermill notebooks/08_sensitivity.ipynb build/sensitivity.ipynb ${quietly} -p output .
      -p reading ${table1.readings[0]} -p works ${thresholds.works}
    deps: [notebooks/08_sensitivity.ipynb, requirements.lock, params.yaml, psga, psga_study,
      data/published, data/results/paper_errors.csv, data/runs/sweep.csv,
      data/runs/tuning/readings.csv, data/runs/edges.csv, data/runs/cec2006_epsilon.csv]
    outs:
      - data/results/sensitivity.csv: *in_git
      - data/results/sensitivity_plot.csv: *in_git
      - data/results/cec2006_epsilon.csv: *in_git
      - figures/sensitivity.png: *in_git
      - figures/gain.png: *in_git
      - figures/edges.png: *in_git

  contest:
    cmd: >-
      papermill notebooks/runs/rivals.ipynb build/contest.ipynb ${quietly} -p output .
      -p method all
    deps: [notebooks/runs/rivals.ipynb, requirements.lock, psga/core, psga/solving,
      psga/problems.py, psga_study/running, psga_study/params.py, data/results/optima.csv,
      data/published, psga/rivals, psga/paper.py, psga_study/judging]
    params: [algorithm, generations, readings, judge, table1, reference.first_seed,
      sweep.first_seed, rivals, contest]
    outs:
      - data/runs/rivals: *in_git
      - data/runs/tuning/contest.csv: *in_git

  rivals:
    cmd: >-
      papermill notebooks/09_rivals.ipynb build/rivals.ipynb ${quietly} -p output .
      -p significant 0.05
    deps: [notebooks/09_rivals.ipynb, requirements.lock, params.yaml, psga, psga_study,
      data/published, data/results/optima.csv, data/results/sensitivity.csv, data/runs/rivals,
      data/runs/reference]
    outs:
      - data/results/rivals_quoted.csv: *in_git
      - data/results/rank_tests.csv: *in_git
      - data/results/rivals.md: *in_git
      - figures/rivals_ecdf.png: *in_git
      - figures/rivals_tests.png: *in_git

  claims:
    cmd: >-
      papermill notebooks/10_claims.ipynb build/claims.ipynb ${quietly} -p output .
      -p level 0.05
    deps: [notebooks/10_claims.ipynb, requirements.lock, params.yaml, psga, psga_study,
      data/published, data/results/optima.csv, data/results/cells.csv, data/results/sensitivity.csv,
      data/results/third_reading.csv,
      data/runs/table1, data/runs/reference, data/runs/retest, data/runs/readings.csv,
      data/runs/controls.csv]
    outs:
      - data/results/claims.csv: *in_git
      - data/results/claims.md: *in_git
      - data/results/lags.csv: *in_git
      - data/results/digits.csv: *in_git

  adaptive:
    cmd: >-
      papermill notebooks/11_adaptive.ipynb build/adaptive.ipynb ${quietly} -p output .
    deps: [notebooks/11_adaptive.ipynb, requirements.lock, params.yaml, psga, psga_study,
      data/published, data/runs/adaptive.csv, data/runs/convergence]
    outs:
      - data/results/adaptive.csv: *in_git
      - figures/convergence_adaptive.png: *in_git

plots:
  - convergence:
      x: spent
      y: {data/results/convergence_plot.csv: [G1, G2, G3, G4, G5]}
      title: The median run of Table 1
      x_label: share of the budget spent
      y_label: log10 of the error
  - sensitivity:
      x: epsilon
      y: {data/results/sensitivity_plot.csv: [G1, G2, G3, G4, G5]}
      title: Our reading at each epsilon
      y_label: share of runs no worse than the paper's worst
