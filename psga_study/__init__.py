"""What the notebooks share. To optimise a problem of your own, you need only `psga`.

    params, migration   params.yaml, and the file of an earlier release
    published, optima   the numbers from papers, and the exact optima
    files               where the project's files are, and how tables are read and written
    running/            making runs, and tuning ε
    judging/            the order of runs, the rank test, repeats and shares
    report/             figures and tables
    experiment/         the paper's experiment on your problems and methods
    commands/           what the Makefile calls

docs/glossary.md defines the study's terms, such as reading, repeat and case.
"""
