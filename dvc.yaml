# Each stage is a notebook, which papermill runs. Our engine puts a stage's results in place only
# once it has succeeded, and `persist` keeps the old ones until then. Git tracks the results, so
# DVC needs no remote.
#
# A stage depends on its notebook, on requirements.lock, on the code that it imports and on the data
# that it reads. tests/project/test_stages.py checks the lists of code. No stage lists
# psga_study/params_checks.py, as a check can refuse the parameters but cannot change a result.
#
# DVC copies every listed parameter into dvc.lock, and rewrites that file after each stage. To keep
# it small, a quick chapter that reads many parameters depends on all of params.yaml instead.
stages:
  method:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/01_method.ipynb build/executed/method.ipynb -p output .
    deps: [notebooks/01_method.ipynb, requirements.lock, psga/callables, psga/core, psga/drivers.py,
      psga/meter.py, psga/methods.py, psga/paper.py, psga/parallel.py, psga/problems.py,
      psga/rivals/__init__.py, psga_study/dominance.py, psga_study/files.py, psga_study/params.py,
      psga_study/params_sections.py, psga_study/params_values.py, psga_study/project.py,
      psga_study/report/explorer.py, psga_study/report/style.py, psga_study/report/teaching.py,
      psga_study/running/many_runs.py, psga_study/running/one_run.py, data/results/optima.csv]
    outs:
      - figures/strength.png: &in_git {cache: false, persist: true}
      - figures/crossover.png: *in_git
      - figures/closing_in.png: *in_git

  optima:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/02_optima.ipynb build/executed/optima.ipynb -p output .
    deps: [notebooks/02_optima.ipynb, requirements.lock, psga/core, psga/problems.py,
      psga_study/files.py, psga_study/optima.py, psga_study/params.py,
      psga_study/params_sections.py, psga_study/params_values.py, psga_study/project.py,
      psga_study/published.py, psga_study/report/audit.py, psga_study/report/style.py,
      data/published/table1.csv, data/published/text.csv]
    params: [judge.slack, judge.success]
    outs:
      - data/results/optima.csv: *in_git
      - data/results/paper_errors.csv: *in_git
      - data/results/audit.csv: *in_git
      - data/results/audit.md: *in_git

  sweep:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/runs/sweep.ipynb build/executed/sweep.ipynb -p output .
    deps: [notebooks/runs/sweep.ipynb, requirements.lock, psga/core, psga/parallel.py,
      psga/problems.py, psga_study/files.py, psga_study/likeness.py, psga_study/params.py,
      psga_study/params_sections.py, psga_study/params_values.py, psga_study/project.py,
      psga_study/published.py, psga_study/running/many_runs.py, psga_study/running/one_run.py,
      psga_study/running/tuning.py, data/results/optima.csv, data/published/table1.csv]
    params: [algorithm, generations, readings, judge, thresholds.hopeless, sweep]
    outs:
      - data/runs/sweep.csv: *in_git

  variants:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/runs/variants.ipynb build/executed/variants.ipynb -p output .
    deps: [notebooks/runs/variants.ipynb, requirements.lock, psga/core, psga/parallel.py,
      psga/problems.py, psga/rivals, psga_study/files.py, psga_study/likeness.py,
      psga_study/params.py, psga_study/params_sections.py, psga_study/params_values.py,
      psga_study/project.py, psga_study/published.py, psga_study/running/many_runs.py,
      psga_study/running/one_run.py, psga_study/running/rival_runs.py, psga_study/running/tuning.py,
      psga_study/running/variants.py, data/results/optima.csv, data/published/table1.csv]
    params: [algorithm, generations, readings, judge, thresholds.hopeless, sweep, table1.readings,
      variants, open_points, rivals]
    outs:
      - data/runs/tuning/readings.csv: *in_git
      - data/runs/tuning/open_points.csv: *in_git

  readings:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/03_readings.ipynb build/executed/readings.ipynb -p output .
    deps: [notebooks/03_readings.ipynb, requirements.lock, params.yaml, psga/core, psga/problems.py,
      psga_study/files.py, psga_study/params.py, psga_study/params_sections.py,
      psga_study/params_values.py, psga_study/project.py, psga_study/published.py,
      psga_study/report/style.py, data/published/table1.csv, data/results/paper_errors.csv,
      data/runs/sweep.csv, data/runs/tuning/readings.csv, data/runs/tuning/open_points.csv]
    outs:
      - data/results/epsilon.csv: *in_git
      - data/results/epsilon.md: *in_git
      - data/results/readings.csv: *in_git

  runs:
    foreach: ${generations}
    do:
      cmd: >-
        papermill --engine psga --log-level WARNING
        notebooks/runs/seeds.ipynb build/executed/runs-${key}.ipynb
        -p batch table1 -p problem ${key} -p output .
      deps: [notebooks/runs/seeds.ipynb, requirements.lock, psga/core, psga/parallel.py,
        psga/problems.py, psga_study/files.py, psga_study/params.py, psga_study/params_sections.py,
        psga_study/params_values.py, psga_study/project.py, psga_study/running/many_runs.py,
        psga_study/running/one_run.py, data/results/optima.csv]
      params: [algorithm, "generations.${key}", readings, "epsilon.${key}", judge, table1]
      outs:
        - data/runs/table1/${key}.csv: *in_git

  table1:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/04_table1.ipynb build/executed/table1.ipynb -p output .
    deps: [notebooks/04_table1.ipynb, requirements.lock, psga/core, psga/parallel.py,
      psga/problems.py, psga_study/files.py, psga_study/params.py, psga_study/params_sections.py,
      psga_study/params_values.py, psga_study/project.py, psga_study/published.py,
      psga_study/report/claims.py, psga_study/report/prose.py, psga_study/report/style.py,
      psga_study/report/table1.py, psga_study/report/table1_text.py,
      psga_study/running/many_runs.py, psga_study/running/one_run.py, data/results/optima.csv,
      data/results/paper_errors.csv, data/published/table1.csv, data/runs/table1]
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
      cmd: >-
        papermill --engine psga --log-level WARNING
        notebooks/runs/seeds.ipynb build/executed/reference-${key}.ipynb
        -p batch reference -p problem ${key} -p output .
      deps: [notebooks/runs/seeds.ipynb, requirements.lock, psga/core, psga/parallel.py,
        psga/problems.py, psga_study/files.py, psga_study/params.py, psga_study/params_sections.py,
        psga_study/params_values.py, psga_study/project.py, psga_study/running/many_runs.py,
        psga_study/running/one_run.py, data/results/optima.csv]
      params: [algorithm, "generations.${key}", readings, "epsilon.${key}", judge, table1.readings,
        reference]
      outs:
        - data/runs/reference/${key}.csv: *in_git

  retest:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/runs/seeds.ipynb build/executed/retest.ipynb
      -p batch retest -p problem G2 -p output .
    deps: [notebooks/runs/seeds.ipynb, requirements.lock, psga/core, psga/parallel.py,
      psga/problems.py, psga_study/files.py, psga_study/params.py, psga_study/params_sections.py,
      psga_study/params_values.py, psga_study/project.py, psga_study/running/many_runs.py,
      psga_study/running/one_run.py, data/results/optima.csv]
    params: [algorithm, generations.G2, readings, epsilon.G2, judge, table1.readings,
      reference.stop_at, retest]
    outs:
      - data/runs/retest/G2.csv: *in_git

  second_reading:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/runs/second_reading.ipynb build/executed/second_reading.ipynb -p output .
    deps: [notebooks/runs/second_reading.ipynb, requirements.lock, psga/core, psga/parallel.py,
      psga/problems.py, psga_study/files.py, psga_study/params.py, psga_study/params_sections.py,
      psga_study/params_values.py, psga_study/project.py, psga_study/running/many_runs.py,
      psga_study/running/one_run.py, data/results/optima.csv]
    params: [algorithm, generations, "readings.${table1.readings[0]}", judge, table1.readings,
      reference.stop_at, second_reading]
    outs:
      - data/runs/second_reading.csv: *in_git

  controls:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/runs/controls.ipynb build/executed/controls.ipynb -p output .
    deps: [notebooks/runs/controls.ipynb, requirements.lock, psga/core, psga/parallel.py,
      psga/problems.py, psga/rivals, psga_study/files.py, psga_study/likeness.py,
      psga_study/params.py, psga_study/params_sections.py, psga_study/params_values.py,
      psga_study/project.py, psga_study/published.py, psga_study/running/many_runs.py,
      psga_study/running/one_run.py, psga_study/running/rival_runs.py, psga_study/running/tuning.py,
      psga_study/running/variants.py, data/results/optima.csv, data/results/epsilon.csv]
    params: [algorithm, generations, readings, epsilon, judge, table1.readings, reference, controls,
      variants, open_points, rivals]
    outs:
      - data/runs/readings.csv: *in_git
      - data/runs/open_points.csv: *in_git
      - data/runs/controls.csv: *in_git

  cells:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/06_cells.ipynb build/executed/cells.ipynb -p output .
    deps: [notebooks/06_cells.ipynb, requirements.lock, params.yaml, psga/core, psga/parallel.py,
      psga/problems.py, psga_study/files.py, psga_study/params.py, psga_study/params_sections.py,
      psga_study/params_values.py, psga_study/project.py, psga_study/published.py,
      psga_study/repeats.py, psga_study/report/claims.py, psga_study/report/prose.py,
      psga_study/report/share_text.py, psga_study/report/style.py, psga_study/report/table1.py,
      psga_study/report/table1_text.py, psga_study/report/verdict.py,
      psga_study/running/many_runs.py, psga_study/running/one_run.py, psga_study/shares.py,
      data/published/table1.csv, data/results/paper_errors.csv, data/runs/reference,
      data/runs/retest, data/runs/readings.csv, data/runs/open_points.csv, data/runs/controls.csv,
      data/results/epsilon.csv, data/results/table1_short.md, data/runs/second_reading.csv]
    outs:
      - data/results/cells.csv: *in_git
      - data/results/cells.md: *in_git
      - data/results/together.csv: *in_git
      - data/results/open_points.md: *in_git
      - data/results/controls.md: *in_git
      - data/results/headline.md: *in_git
      - data/results/unseen.csv: *in_git
      - data/results/unseen.md: *in_git
      - data/results/second_reading.csv: *in_git
      - data/results/second_reading.md: *in_git
      - data/results/repeats.md: *in_git

  courses:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/runs/courses.ipynb build/executed/courses.ipynb -p output .
    deps: [notebooks/runs/courses.ipynb, requirements.lock, psga/core, psga/parallel.py,
      psga/problems.py, psga_study/files.py, psga_study/params.py, psga_study/params_sections.py,
      psga_study/params_values.py, psga_study/project.py, psga_study/running/courses.py,
      psga_study/running/many_runs.py, psga_study/running/one_run.py, data/results/optima.csv]
    params: [algorithm, generations, "readings.${table1.readings[0]}", epsilon, judge,
      table1, convergence]
    outs:
      - data/runs/convergence/G1.csv: *in_git
      - data/runs/convergence/G2.csv: *in_git
      - data/runs/convergence/G3.csv: *in_git
      - data/runs/convergence/G4.csv: *in_git
      - data/runs/convergence/G5.csv: *in_git

  convergence:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/07_convergence.ipynb build/executed/convergence.ipynb -p output .
    deps: [notebooks/07_convergence.ipynb, requirements.lock, psga/callables, psga/core,
      psga/drivers.py, psga/meter.py, psga/methods.py, psga/paper.py, psga/parallel.py,
      psga/problems.py, psga/rivals/__init__.py, psga_study/dominance.py, psga_study/files.py,
      psga_study/params.py, psga_study/params_sections.py, psga_study/params_values.py,
      psga_study/project.py, psga_study/report/convergence.py, psga_study/report/explorer.py,
      psga_study/report/style.py, psga_study/report/teaching.py, psga_study/running/many_runs.py,
      psga_study/running/one_run.py, data/results/optima.csv, data/runs/convergence]
    params: [table1.readings]
    outs:
      - data/results/convergence_plot.csv: *in_git
      - figures/convergence.png: *in_git
      - figures/convergence_epsilon.png: *in_git

  edges:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/runs/edges.ipynb build/executed/edges.ipynb -p output .
    deps: [notebooks/runs/edges.ipynb, requirements.lock, psga/core, psga/parallel.py,
      psga/problems.py, psga_study/files.py, psga_study/params.py, psga_study/params_sections.py,
      psga_study/params_values.py, psga_study/project.py, data/results/optima.csv,
      data/results/paper_errors.csv]
    params: [algorithm, generations, "readings.${table1.readings[0]}", epsilon, judge,
      table1.readings, sweep.fine_step, edges]
    outs:
      - data/runs/edges.csv: *in_git

  prediction:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/runs/prediction.ipynb build/executed/prediction.ipynb -p output .
    deps: [notebooks/runs/prediction.ipynb, requirements.lock, psga/core, psga/paper.py,
      psga/parallel.py, psga/problems.py, psga_study/files.py, psga_study/params.py,
      psga_study/params_sections.py, psga_study/params_values.py, psga_study/project.py,
      psga_study/published.py, psga_study/running/cec_problems.py, psga_study/running/many_runs.py,
      psga_study/running/one_run.py, psga_study/running/prediction.py, data/results/optima.csv,
      data/published/cec2006.csv]
    params: [algorithm, generations, "readings.${table1.readings[0]}", judge,
      table1.readings, prediction]
    outs:
      - data/runs/cec2006_epsilon.csv: *in_git
      - data/runs/cec2006_slack.csv: *in_git
      - data/runs/sizes.csv: *in_git
      - data/runs/adaptive.csv: *in_git

  sensitivity:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/08_sensitivity.ipynb build/executed/sensitivity.ipynb -p output .
    deps: [notebooks/08_sensitivity.ipynb, requirements.lock, params.yaml, psga/core, psga/paper.py,
      psga/parallel.py, psga/problems.py, psga_study/files.py, psga_study/likeness.py,
      psga_study/params.py, psga_study/params_sections.py, psga_study/params_values.py,
      psga_study/project.py, psga_study/published.py, psga_study/report/claims.py,
      psga_study/report/recipe.py, psga_study/report/sensitivity.py, psga_study/report/style.py,
      psga_study/running/cec_problems.py, psga_study/running/many_runs.py,
      psga_study/running/one_run.py, psga_study/shares.py, data/results/optima.csv,
      data/results/paper_errors.csv, data/published/table1.csv, data/runs/sweep.csv,
      data/runs/tuning/readings.csv, data/runs/cec2006_epsilon.csv, data/runs/cec2006_slack.csv,
      data/runs/edges.csv]
    outs:
      - data/results/sensitivity.csv: *in_git
      - data/results/sensitivity_plot.csv: *in_git
      - data/results/windows.md: *in_git
      - data/results/edges.md: *in_git
      - data/results/cec2006_epsilon.csv: *in_git
      - data/results/cec2006_epsilon.md: *in_git
      - figures/sensitivity.png: *in_git
      - figures/gain.png: *in_git
      - figures/edges.png: *in_git

  rival:
    foreach: ${rivals}
    do:
      cmd: >-
        papermill --engine psga --log-level WARNING
        notebooks/runs/rivals.ipynb build/executed/rival-${key}.ipynb
        -p method ${key} -p output .
      deps: [notebooks/runs/rivals.ipynb, requirements.lock, psga/core, psga/parallel.py,
        psga/problems.py, "psga/rivals/${key}.py", psga/rivals/__init__.py, psga/rivals/_common.py,
        psga/rivals/_mapping.py, psga/rivals/_ranking.py, psga_study/files.py,
        psga_study/likeness.py, psga_study/params.py, psga_study/params_sections.py,
        psga_study/params_values.py, psga_study/project.py, psga_study/published.py,
        psga_study/running/many_runs.py, psga_study/running/one_run.py,
        psga_study/running/rival_runs.py, psga_study/running/tuning.py, data/results/optima.csv,
        data/published/table1.csv]
      params: [algorithm, generations, "readings.${table1.readings[0]}", judge, table1, reference,
        sweep, contest, "rivals.${key}"]
      outs:
        - data/runs/rivals/${key}.csv: *in_git
        - data/runs/tuning/${key}.csv: *in_git

  relaxed:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/runs/rivals.ipynb build/executed/relaxed.ipynb
      -p method psga -p output .
    deps: [notebooks/runs/rivals.ipynb, requirements.lock, psga/core, psga/parallel.py,
      psga/problems.py, psga/rivals/__init__.py, psga_study/files.py, psga_study/likeness.py,
      psga_study/params.py, psga_study/params_sections.py, psga_study/params_values.py,
      psga_study/project.py, psga_study/published.py, psga_study/running/many_runs.py,
      psga_study/running/one_run.py, psga_study/running/rival_runs.py, psga_study/running/tuning.py,
      data/results/optima.csv]
    params: [algorithm, generations, "readings.${table1.readings[0]}", judge, table1, sweep,
      contest]
    outs:
      - data/runs/rivals/psga.csv: *in_git
      - data/runs/tuning/psga.csv: *in_git

  rivals:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/09_rivals.ipynb build/executed/rivals.ipynb -p output .
    deps: [notebooks/09_rivals.ipynb, requirements.lock, params.yaml, psga/core, psga/problems.py,
      psga/rivals, psga_study/files.py, psga_study/params.py, psga_study/params_sections.py,
      psga_study/params_values.py, psga_study/project.py, psga_study/published.py,
      psga_study/report/rivals.py, psga_study/report/style.py, psga_study/running/one_run.py,
      psga_study/shares.py, data/results/optima.csv, data/published/table1.csv, data/runs/rivals,
      data/runs/reference, data/results/sensitivity.csv]
    outs:
      - data/results/rivals_quoted.csv: *in_git
      - data/results/rank_tests.csv: *in_git
      - data/results/rivals.md: *in_git
      - data/results/rivals_trapped.md: *in_git
      - data/results/rivals_windows.md: *in_git
      - figures/rivals_ecdf.png: *in_git
      - figures/rivals_tests.png: *in_git

  claims:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/10_claims.ipynb build/executed/claims.ipynb -p output .
    deps: [notebooks/10_claims.ipynb, requirements.lock, params.yaml, psga/core, psga/problems.py,
      psga_study/files.py, psga_study/optima.py, psga_study/params.py,
      psga_study/params_sections.py, psga_study/params_values.py, psga_study/project.py,
      psga_study/published.py, psga_study/repeats.py, psga_study/report/answer.py,
      psga_study/report/audit.py, psga_study/report/claims.py, psga_study/report/evidence.py,
      psga_study/report/findings.py, psga_study/report/prose.py, psga_study/report/share_text.py,
      psga_study/report/style.py, psga_study/shares.py, data/results/optima.csv,
      data/published/table1.csv, data/published/text.csv, data/runs/table1, data/runs/reference,
      data/runs/retest, data/runs/readings.csv, data/runs/controls.csv, data/results/audit.csv,
      data/results/cells.csv, data/results/sensitivity.csv, data/results/cec2006_epsilon.csv,
      data/results/rank_tests.csv, data/results/unseen.csv, data/results/second_reading.csv]
    outs:
      - data/results/claims.csv: *in_git
      - data/results/claims.md: *in_git
      - data/results/comparisons.md: *in_git
      - data/results/verdict.md: *in_git
      - data/results/answer.md: *in_git
      - data/results/findings.md: *in_git
      - data/results/findings_in_full.md: *in_git

  search:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/runs/search.ipynb build/executed/search.ipynb -p output .
    deps: [notebooks/runs/search.ipynb, requirements.lock, psga/core, psga/parallel.py,
      psga/problems.py, psga_study/files.py, psga_study/likeness.py, psga_study/params.py,
      psga_study/params_sections.py, psga_study/params_values.py, psga_study/project.py,
      psga_study/published.py, psga_study/running/funnel.py, psga_study/running/many_runs.py,
      psga_study/running/one_run.py, psga_study/running/tuning.py, data/results/optima.csv,
      data/published/table1.csv]
    params: [algorithm, generations, judge, likeness, resampling.seed, search, sweep.span,
      sweep.within]
    outs:
      - data/runs/search.csv: *in_git

  fits:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/runs/fits.ipynb build/executed/fits.ipynb -p output .
    deps: [notebooks/runs/fits.ipynb, requirements.lock, psga/core, psga/parallel.py,
      psga/problems.py, psga/rivals, psga_study/files.py, psga_study/likeness.py,
      psga_study/params.py, psga_study/params_sections.py, psga_study/params_values.py,
      psga_study/project.py, psga_study/published.py, psga_study/running/many_runs.py,
      psga_study/running/one_run.py, psga_study/running/rival_runs.py, psga_study/running/tuning.py,
      psga_study/running/variants.py, data/results/optima.csv, data/published/table1.csv,
      data/runs/sweep.csv, data/runs/tuning/readings.csv]
    params: [algorithm, generations, readings, judge, table1.readings, reference, sweep, variants,
      rivals, likeness, resampling.seed, fits]
    outs:
      - data/runs/fits.csv: *in_git

  appendix:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/11_appendix.ipynb build/executed/appendix.ipynb -p output .
    deps: [notebooks/11_appendix.ipynb, requirements.lock, params.yaml, psga/core, psga/parallel.py,
      psga/problems.py, psga_study/files.py, psga_study/likeness.py, psga_study/params.py,
      psga_study/params_sections.py, psga_study/params_values.py, psga_study/project.py,
      psga_study/published.py, psga_study/report/claims.py, psga_study/report/convergence.py,
      psga_study/report/recipe.py, psga_study/report/style.py, psga_study/running/many_runs.py,
      psga_study/running/one_run.py, psga_study/shares.py, data/results/optima.csv,
      data/published/table1.csv, data/runs/fits.csv, data/runs/search.csv, data/runs/sizes.csv,
      data/runs/adaptive.csv, data/runs/convergence, data/results/cec2006_epsilon.csv]
    outs:
      - data/results/likeness.csv: *in_git
      - data/results/likeness.md: *in_git
      - data/results/recipe.md: *in_git
      - data/results/adaptive.md: *in_git
      - figures/convergence_adaptive.png: *in_git

  cec_runs:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/runs/cec.ipynb build/executed/cec_runs.ipynb -p output .
    deps: [notebooks/runs/cec.ipynb, requirements.lock, psga/callables, psga/core, psga/optimize,
      psga/parallel.py, psga/problems.py, psga_study/files.py, psga_study/params.py,
      psga_study/params_sections.py, psga_study/params_values.py, psga_study/project.py,
      psga_study/published.py, psga_study/running/cec.py, psga_study/running/cec_problems.py,
      data/published/cec2006.csv]
    params: [cec]
    outs:
      - data/runs/cec2006.csv: *in_git

  cec:
    cmd: >-
      papermill --engine psga --log-level WARNING
      notebooks/optimiser/cec.ipynb build/executed/cec.ipynb -p output .
    deps: [notebooks/optimiser/cec.ipynb, requirements.lock, psga/callables, psga/core,
      psga/optimize, psga/parallel.py, psga/problems.py, psga_study/files.py, psga_study/params.py,
      psga_study/params_sections.py, psga_study/params_values.py, psga_study/project.py,
      psga_study/published.py, psga_study/report/cec.py, psga_study/report/style.py,
      psga_study/running/cec.py, psga_study/running/cec_problems.py, data/published/cec2006.csv,
      data/runs/cec2006.csv]
    outs:
      - data/results/cec2006.csv: *in_git
      - data/results/cec2006.md: *in_git
      - figures/cec2006.png: *in_git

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
