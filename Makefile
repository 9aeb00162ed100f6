# Every command sets up .venv first, if need be. The variables are defined at the end.

help: ## list these commands
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / {printf "make %-16s %s\n", $$1, $$2}' Makefile

table1: ready ## rerun Table 1, print it, and compare it with the committed one
	@$(STUDY) compare --before
	@$(call rerun,--single-item runs table1)
	@echo; cat data/results/table1.md
	@$(STUDY) compare --written-after $(RERUN_BEGAN) runs table1

test: ready ## run the tests, and check the notebooks' stored outputs
	$(PY) -m pytest --nbval --nbval-current-env \
		--numprocesses auto --maxprocesses 4 --dist loadfile

reproduce: ready ## rerun the whole study, and compare it with the committed one
	@$(STUDY) compare --before
	@$(STUDY) upgrade
	@$(call rerun)
	@echo; cat data/results/table1.md; echo
	@$(STUDY) verdicts
	@$(STUDY) compare --written-after $(RERUN_BEGAN)

reproduce-paper: ready ## rerun only the replication
	@$(call rerun,method convergence claims table1 appendix)

reproduce-cec: ready ## rerun only CEC 2006
	@$(call rerun,cec)

lab: ready ## open the notebooks in JupyterLab
	$(PY) -m jupyterlab --LabApp.default_url=/lab/tree/notebooks/00_index.ipynb $(LAB_OPTIONS)

report: ready ## build the HTML report in build/report
	@$(STUDY) html

bench: ready ## measure speed against other optimisers (BENCH="--save" updates the docs' numbers)
	@$(call install_extra,bench)
	$(PY) -m benchmarks $(BENCH)

lint: ready ## run ruff and mypy
	$(PY) -m ruff check
	$(PY) -m ruff format --check
	$(PY) -m mypy

refresh: ready ## after a change of results: update the notebooks' outputs and the docs' tables
	@$(STUDY) refresh
	@$(PY) -m dvc repro

test-browser: ready ## run every notebook in JupyterLab, in Chromium
	@$(call install_extra,browser)
	$(PY) -m pytest -m browser tests

test-install: ready ## install the package into empty environments, and check the lock's wheels
	$(PY) -m pytest -m install tests

test-releases: ready ## run the notebooks of earlier releases against today's code, and the slowest tests
	$(PY) -m pytest -m releases --numprocesses auto --maxprocesses 4 tests

.PHONY: help table1 test reproduce reproduce-paper reproduce-cec lab report bench lint refresh
.PHONY: test-browser test-install test-releases ready .venv/ready

# ---- Setting up ---------------------------------------------------------------------------------

ready: .venv/ready $(if $(wildcard .git),,build/original)

# Only `make PYTHON=…` names a Python. A variable of that name in the user's shell does not.
ifeq ($(origin PYTHON),command line)
ASKED_PYTHON := $(PYTHON)
endif

# The script looks for a Python on the user's own PATH, which does not begin with .venv.
USERS_PATH := $(PATH)
.venv/ready:
	@PATH="$(USERS_PATH)" bash psga_study/commands/setup_venv.sh "$(ASKED_PYTHON)"

# A download has no git. Tell DVC so, and keep the files that came with it, to compare with.
build/original:
	@printf '[core]\n    no_scm = true\n' >> .dvc/config.local
	@mkdir -p $@.new
	@cp -R $(wildcard data figures notebooks psga psga_study *.lock *.yaml) $@.new
	@mv $@.new $@

# ---- The environment of every command -----------------------------------------------------------

SHELL := bash
export PATH := $(CURDIR)/.venv/bin:$(PATH)
export DVC_NO_ANALYTICS := 1

# The user's own packages, start-up files and options must not reach the runs or the tests.
unexport $(filter PYTHON% PYTEST_% MPL%,$(.VARIABLES)) NUMBA_DISABLE_JIT
export IPYTHONDIR := $(CURDIR)/build/ipython
export JUPYTER_PATH := $(CURDIR)/.venv/share/jupyter

# The path is quoted, for folders with spaces, and is given in full, as some makes search the old PATH.
PY := "$(CURDIR)/.venv/bin/python"
STUDY := $(PY) -m psga_study

# ---- Steps that several commands share ----------------------------------------------------------

# A result that is older than this file was not written by the rerun.
RERUN_BEGAN := build/rerun-began

# Force the stages $(1), or all. Of what DVC prints, only the line that names each stage is kept.
# The shell outlives Ctrl-C, so that the last line can still say that nothing was compared.
define rerun
mkdir -p build && touch $(RERUN_BEGAN)
set -o pipefail; trap : INT; \
if ! $(PY) -m dvc repro --force $(1) | grep --line-buffered '^Running stage'; then \
	$(STUDY) compare --before || exit 1; \
	echo "Not compared: the rerun stopped. Mend any error above, and retry." >&2; \
	exit 1; \
fi
endef

# Install the optional packages $(1) of pyproject.toml, with uv or else with pip.
define install_extra
$(PY) -m uv pip install -q --compile-bytecode --python $(PY) -c requirements.lock -e ".[$(1)]" \
	|| $(PY) -m pip install -q -c requirements.lock -e ".[$(1)]"
endef
