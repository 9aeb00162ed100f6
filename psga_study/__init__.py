"""What the notebooks share. To optimise a problem of your own, you need only `psga`.

`params`, `published` and `files` read the inputs, and `optima` derives the yardstick. `running`
makes run files, `report` draws and formats, and `commands` stands behind the Makefile.
"""
