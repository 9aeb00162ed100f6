# Each stage is a notebook, which psga/pipeline runs with papermill.
# Git tracks the results, so no remote is needed. `persist` keeps the old ones if a stage fails.
stages:
  method:
    cmd: python psga/pipeline/run.py 01_method
    deps:
      - notebooks/01_method.ipynb
      - psga/core
      - psga/problems.py
      - psga/study
      - psga/report
    outs:
      - figures/strength.png: &in_git {cache: false, persist: true}
      - figures/crossover.png: *in_git

  optima:
    cmd: python psga/pipeline/run.py 02_optima
    deps:
      - notebooks/02_optima.ipynb
      - psga/core
      - psga/problems.py
      - psga/study
      - psga/report
      - data/published/table1.csv
      - data/published/text.csv
    params: [judge.slack]
    outs:
      - data/results/optima.csv: *in_git
      - data/results/audit.md: *in_git

  runs:
    foreach: ${generations}
    do:
      cmd: python psga/pipeline/run.py 03_table1_runs problem=${key}
      deps:
        - notebooks/03_table1_runs.ipynb
        - psga/core
        - psga/problems.py
        - psga/study
        - data/results/optima.csv
      params: [algorithm, "generations.${key}", readings, "epsilon.${key}", adaptive, judge, table1]
      outs:
        - data/runs/table1/${key}.csv: *in_git

  table1:
    cmd: python psga/pipeline/run.py 04_table1
    deps:
      - notebooks/04_table1.ipynb
      - psga/core
      - psga/problems.py
      - psga/study
      - psga/report
      - data/results/optima.csv
      - data/published/table1.csv
      - data/runs/table1
      - data/results/cells.csv
    params: [judge, table1]
    outs:
      - data/results/table1.csv: *in_git
      - data/results/table1.md: *in_git
      - data/results/table1.tex: *in_git
      - data/results/table1_short.md: *in_git
      - figures/table1.png: *in_git
    metrics:
      - data/results/table1.json: *in_git

  reference:
    foreach: ${generations}
    do:
      cmd: python psga/pipeline/run.py 05_reference_runs problem=${key}
      deps:
        - notebooks/05_reference_runs.ipynb
        - psga/core
        - psga/problems.py
        - psga/study
        - data/results/optima.csv
      params: [algorithm, "generations.${key}", readings, "epsilon.${key}", adaptive, judge, table1, reference, convergence]
      outs:
        - data/runs/reference/${key}.csv: *in_git
        - data/runs/convergence/${key}.csv: *in_git

  cells:
    cmd: python psga/pipeline/run.py 06_cells
    deps:
      - notebooks/06_cells.ipynb
      - psga/core
      - psga/problems.py
      - psga/study
      - psga/report
      - data/results/optima.csv
      - data/published/table1.csv
      - data/runs/reference
    params: [resampling]
    outs:
      - data/results/cells.csv: *in_git
      - data/results/cells.md: *in_git
      - figures/cells.png: *in_git

  convergence:
    cmd: python psga/pipeline/run.py 07_convergence
    deps:
      - notebooks/07_convergence.ipynb
      - psga/core
      - psga/problems.py
      - psga/study
      - psga/report
      - data/runs/convergence
    outs:
      - figures/convergence.png: *in_git
      - figures/convergence_epsilon.png: *in_git

  sweep:
    cmd: python psga/pipeline/run.py 08_sweep_runs
    deps:
      - notebooks/08_sweep_runs.ipynb
      - psga/core
      - psga/problems.py
      - psga/study
      - data/results/optima.csv
    params: [algorithm, generations, readings, free_epsilon, judge, sweep]
    outs:
      - data/runs/sweep.csv: *in_git

  sensitivity:
    cmd: python psga/pipeline/run.py 09_sensitivity
    deps:
      - notebooks/09_sensitivity.ipynb
      - psga/core
      - psga/problems.py
      - psga/study
      - psga/report
      - data/runs/sweep.csv
    params: [readings, free_epsilon, judge, sweep]
    outs:
      - data/results/sensitivity.csv: *in_git
      - data/results/windows.md: *in_git
      - figures/sensitivity.png: *in_git

  variants:
    cmd: python psga/pipeline/run.py 10_reading_runs
    deps:
      - notebooks/10_reading_runs.ipynb
      - psga/core
      - psga/problems.py
      - psga/study
      - data/results/optima.csv
      - data/published/table1.csv
    params: [algorithm, generations, readings, judge, variants]
    outs:
      - data/runs/readings.csv: *in_git
      - data/runs/tuning/readings.csv: *in_git

  readings:
    cmd: python psga/pipeline/run.py 11_readings
    deps:
      - notebooks/11_readings.ipynb
      - psga/core
      - psga/problems.py
      - psga/study
      - psga/report
      - data/published/table1.csv
      - data/runs/readings.csv
    params: [readings, judge, variants]
    outs:
      - data/results/readings.csv: *in_git
      - data/results/search.md: *in_git
      - figures/readings.png: *in_git

  rival:
    foreach: ${rivals}
    do:
      cmd: python psga/pipeline/run.py 12_rival_runs method=${key}
      deps:
        - notebooks/12_rival_runs.ipynb
        - psga/core
        - psga/problems.py
        - psga/study
        - psga/rivals/_common.py
        - psga/rivals/_mapping.py
        - psga/rivals/${key}.py
        - data/results/optima.csv
      params: [algorithm, generations, judge, table1, sweep, "rivals.${key}"]
      outs:
        - data/runs/rivals/${key}.csv: *in_git
        - data/runs/tuning/${key}.csv: *in_git

  relaxed:
    cmd: python psga/pipeline/run.py 12_rival_runs method=psga
    deps:
      - notebooks/12_rival_runs.ipynb
      - psga/core
      - psga/problems.py
      - psga/study
      - data/results/optima.csv
    params: [algorithm, generations, readings, adaptive, judge, table1, sweep]
    outs:
      - data/runs/rivals/psga.csv: *in_git
      - data/runs/tuning/psga.csv: *in_git

  rivals:
    cmd: python psga/pipeline/run.py 13_rivals
    deps:
      - notebooks/13_rivals.ipynb
      - psga/core
      - psga/problems.py
      - psga/study
      - psga/report
      - data/published/table1.csv
      - data/runs/table1
      - data/runs/rivals
    params: [judge, table1, resampling, rivals]
    outs:
      - data/results/rivals_quoted.csv: *in_git
      - data/results/rank_tests.csv: *in_git
      - data/results/rivals.md: *in_git
      - figures/rivals_ecdf.png: *in_git
      - figures/rivals_tests.png: *in_git

  claims:
    cmd: python psga/pipeline/run.py 14_claims
    deps:
      - notebooks/14_claims.ipynb
      - psga/core
      - psga/problems.py
      - psga/study
      - psga/report
      - data/results/optima.csv
      - data/published/table1.csv
      - data/published/text.csv
      - data/runs/reference
      - data/results/cells.csv
      - data/results/sensitivity.csv
      - data/results/readings.csv
      - data/results/rivals_quoted.csv
      - data/results/rank_tests.csv
    params: [epsilon, table1, resampling, sweep, variants.base]
    outs:
      - data/results/claims.csv: *in_git
      - data/results/claims.md: *in_git
      - data/results/verdict.md: *in_git

  cec_runs:
    cmd: python psga/pipeline/run.py 15_cec_runs
    deps:
      - notebooks/15_cec_runs.ipynb
      - psga/core
      - psga/problems.py
      - psga/study
      - psga/optimize
      - data/published/cec2006.csv
    params: [cec]
    outs:
      - data/runs/cec2006.csv: *in_git

  cec:
    cmd: python psga/pipeline/run.py 16_cec
    deps:
      - notebooks/16_cec.ipynb
      - psga/core
      - psga/problems.py
      - psga/study
      - psga/report
      - data/published/cec2006.csv
      - data/runs/cec2006.csv
    outs:
      - data/results/cec2006.csv: *in_git
      - data/results/cec2006.md: *in_git
      - figures/cec2006.png: *in_git
