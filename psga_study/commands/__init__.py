"""The commands behind the Makefile: `python -m psga_study --help` lists them."""
