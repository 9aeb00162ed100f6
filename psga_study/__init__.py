"""What the notebooks share. To optimise a problem of your own, you need only `psga`.

- `params` opens params.yaml. The other `params_` modules declare its keys and check them.
- `published` reads the numbers from papers, and `files` reads and writes our own tables.
- `optima` derives the exact optima, against which each run is measured.
- `running` makes the run files, which are CSV tables with a row for each run.
- `report` draws the figures and formats the tables.
- `experiment` repeats the paper's experiment on any problems and methods.
- `commands` holds the commands that the Makefile calls.
- `legacy` keeps the programs and files of earlier releases working.
"""
