"""What the notebooks share. To optimise a problem of your own, you need only `psga`.

- `params` opens params.yaml. The other `params_` modules declare its keys and check them.
- `published` reads the numbers from papers, and `files` reads and writes our own tables.
- `optima` derives the exact optima, against which each run is measured.
- `running` makes the run files, and `report` draws and formats.
- `experiment` repeats the paper's experiment on any problems and methods.
- `commands` stands behind the Makefile.
- `legacy` keeps the programs and files of earlier releases working.
"""
