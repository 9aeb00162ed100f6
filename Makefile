# Every command sets up .venv first, if need be.

SHELL := bash
PYTHON := python3
USERS_PATH := $(PATH)
export PATH := $(CURDIR)/.venv/bin:$(PATH)
export DVC_NO_ANALYTICS := 1

# The user's own packages, kernels, start-up files and options must not reach the runs or the tests.
unexport $(filter PYTHON% PYTEST_% MPL%,$(.VARIABLES)) NUMBA_DISABLE_JIT
export IPYTHONDIR := $(CURDIR)/build/ipython
export JUPYTER_PATH := $(CURDIR)/.venv/share/jupyter

# The path is quoted, for folders with spaces, and is given in full, as some makes search the old PATH.
PY := "$(CURDIR)/.venv/bin/python"
STUDY := $(PY) -m psga_study
INSTALL := $(PY) -m uv pip install -q --compile-bytecode -c requirements.lock
# Only the line that names each stage is shown, and any error. Each kernel's greeting is not.
rerun = set -o pipefail; $(PY) -m dvc repro --force $(1) 2> >(grep -v '^.IPKernelApp. WARNING' >&2) \
	| grep --line-buffered '^Running stage'

help: ## list these commands
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / {printf "make %-16s %s\n", $$1, $$2}' Makefile

table1: ready ## rerun Table 1, print it, and compare it with the committed one
	@$(call rerun,--single-item runs table1)
	@echo; cat data/results/table1.md; echo
	@$(STUDY) compare

test: ready ## run the tests, and check the notebooks' stored outputs
	$(PY) -m pytest --nbval --nbval-current-env \
		--numprocesses auto --maxprocesses 4 --dist loadfile

reproduce: ready ## rerun the whole study, and compare it with the committed one
	@$(STUDY) upgrade
	@$(call rerun)
	@echo; cat data/results/table1.md; echo; cat data/results/claims.md; echo
	@$(STUDY) compare

lab: ready ## open the notebooks in JupyterLab
	$(PY) -m jupyterlab --LabApp.default_url=/lab/tree/notebooks/00_index.ipynb $(LAB_OPTIONS)

report: ready ## build the HTML report in build/report
	@$(STUDY) html

bench: ready ## measure against other optimisers (BENCH="--save" updates the docs' numbers)
	@$(INSTALL) -e ".[bench]"
	$(PY) -m benchmarks $(BENCH)

lint: ready ## run ruff and mypy
	$(PY) -m ruff check
	$(PY) -m ruff format --check
	$(PY) -m mypy

refresh: ready ## after a change of results: update the notebooks' outputs and the docs' tables
	@$(PY) -m dvc repro
	@$(STUDY) refresh
	@$(PY) -m dvc commit --force --quiet

test-browser: ready ## run every notebook in JupyterLab, in Chromium
	@$(INSTALL) -e ".[browser]"
	$(PY) -m pytest -m browser tests

test-install: ready ## install the package into empty environments, and check the lock's wheels
	$(PY) -m pytest -m install tests

test-releases: ready ## run the slow tests that a release must pass too
	$(PY) -m pytest -m releases --numprocesses auto --maxprocesses 4 tests

.PHONY: help table1 test reproduce lab report bench lint refresh
.PHONY: test-browser test-install test-releases ready

# ---- Setting up ---------------------------------------------------------------------------------

ready: .venv/installed $(if $(wildcard .git),,build/original)
	@mkdir -p build

# A .venv holds its own path, so it is made anew in a moved folder, or for another `make PYTHON=…`.
HERE := .venv/at-$(word 1,$(shell pwd -P | cksum))
MADE := $(HERE)$(if $(filter command,$(origin PYTHON)),-$(word 1,$(shell cksum <<< "$(PYTHON)")))
$(MADE):
	@echo "Setting up .venv"
	@PATH="$$(sed 's|$(CURDIR)/.venv/bin:||g' <<< "$(USERS_PATH)")" "$(PYTHON)" -m venv --clear .venv
	@$(PY) -m pip install -q --disable-pip-version-check -c requirements.lock uv
	@touch $(HERE) $@

.venv/installed: $(MADE) requirements.lock pyproject.toml
	@$(INSTALL) -r requirements.lock -e .
	@touch $@

# A download has no git. Tell DVC so, and keep the files that came with it, to compare with.
build/original:
	@printf '[core]\n    no_scm = true\n' >> .dvc/config.local
	@mkdir -p $@.new/docs
	@cp -R data README.md $@.new && cp docs/replication.md $@.new/docs
	@mv $@.new $@
