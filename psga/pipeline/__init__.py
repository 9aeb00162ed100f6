"""The commands behind dvc.yaml and the Makefile: `python -m psga.pipeline --help` lists them."""
