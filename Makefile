BIN := $(CURDIR)/.venv/bin
# The program behind `make PYTHON=…`, found before .venv goes first on the PATH.
ASKED := $(if $(PYTHON),$(or $(shell "$(PYTHON)" -I -c 'import sys; print(sys.executable)'),$(PYTHON)))
export PATH := $(BIN):$(PATH)
# The user's own packages, start-up files and options must not reach the runs or the tests.
unexport $(filter PYTHON% PYTEST_% MPL%,$(.VARIABLES)) NUMBA_DISABLE_JIT
export IPYTHONDIR := $(CURDIR)/build/ipython
export JUPYTER_PATH := $(CURDIR)/.venv/share/jupyter
export DVC_NO_ANALYTICS := 1
SHELL := bash
# Quoted and by full path, for folders with spaces and for makes that search the old PATH.
PY := "$(BIN)/python"
STUDY := $(PY) -m psga_study
READY := .venv/ready $(if $(wildcard .git),,build/original)
# .venv/ready records the full path of .venv, its Python and its contents. If one of those lines no
# longer holds, as after a move, an upgrade or `uv sync`, .venv is set up again.
STATE := (cd .venv && pwd -P && bin/python -V && ls bin lib/*/site-packages | grep -v __pycache__)
RIGHT_PYTHON := $(if $(ASKED),test "$(ASKED)" -ef $(PY) &&) $(PY) -I psga_study/commands/supported.py $(PY)
DAMAGED := $(shell test ! -d .venv || { test -s .venv/ready $(if $(ASKED),-a "$(ASKED)" -ef $(PY)) \
	&& ! grep -qvxFf <($(STATE) 2>&1) .venv/ready; } || echo damaged)

# Of what DVC prints, keep the line that names each stage. Errors and progress bars go to stderr.
repro = set -o pipefail; trap : INT; \
	$(PY) -m dvc repro --force $(1) | grep --line-buffered '^Running stage' || \
	{ $(STUDY) compare --before && echo "Not compared: the rerun stopped. Mend any error above, and retry." >&2; exit 1; }
# uv is several times faster. pip is the fallback, as it knows a machine's own package settings.
install = $(PY) -m uv pip install -q --compile-bytecode --python $(PY) $(1) || $(PY) -m pip install -q $(1)

.PHONY: help table1 test reproduce lab report bench lint refresh test-browser test-install
.PHONY: reproduce-paper reproduce-cec test-releases damaged

help: ## list these commands
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / {printf "make %-16s %s\n", $$1, $$2}' Makefile

table1: $(READY) ## rerun Table 1, print it, and compare it with the committed one
	@$(STUDY) compare --before
	@$(call repro,--single-item runs table1)
	@echo; cat data/results/table1.md
	@$(STUDY) compare runs table1

test: $(READY) ## run the tests, and check the notebooks' stored outputs
	$(PY) -m pytest --nbval --nbval-current-env \
		--numprocesses auto --maxprocesses 4 --dist loadfile

reproduce: $(READY) ## rerun the whole study, and compare it with the committed one
	@$(STUDY) compare --before
	@$(STUDY) upgrade
	@$(call repro)
	@echo; cat data/results/table1.md; echo
	@$(STUDY) verdicts
	@$(STUDY) compare

reproduce-paper: $(READY) ## rerun only the replication
	@$(call repro,method convergence claims table1 appendix)

reproduce-cec: $(READY) ## rerun only CEC 2006
	@$(call repro,cec)

lab: $(READY) ## open the notebooks in JupyterLab
	$(PY) -m jupyterlab --LabApp.default_url=/lab/tree/notebooks/00_index.ipynb $(LAB_OPTIONS)

report: $(READY) ## build the HTML report in build/report
	@$(STUDY) html

bench: $(READY) ## measure speed against other optimisers (BENCH="--save" updates the docs' figures)
	@$(call install,-c requirements.lock -e ".[bench]")
	$(PY) -m benchmarks $(BENCH)

lint: $(READY) ## run ruff and mypy
	$(PY) -m ruff check
	$(PY) -m ruff format --check
	$(PY) -m mypy

refresh: $(READY) ## after a change of results: update the notebooks' outputs and the docs' tables
	@$(STUDY) refresh
	@$(PY) -m dvc repro

test-browser: $(READY) ## run every notebook in JupyterLab, in Chromium
	@$(call install,-c requirements.lock -e ".[browser]")
	$(PY) -m pytest -m browser tests

test-install: $(READY) ## install the package into empty environments, and check the lock's wheels
	$(PY) -m pytest -m install tests

test-releases: $(READY) ## run the notebooks of earlier releases against today's code, and the slowest tests
	$(PY) -m pytest -m releases --numprocesses auto --maxprocesses 4 tests

.venv/ready: requirements.lock pyproject.toml $(DAMAGED)
	@{ $(RIGHT_PYTHON); } >/dev/null 2>&1 || { python=$$("$(or $(ASKED),python3)" -I psga_study/commands/supported.py $(if $(ASKED),"$(ASKED)")) && "$$python" -m venv --clear .venv; }
	@echo "Setting up .venv"
	@$(if $(DAMAGED),$(PY) -m pip uninstall -q -y pip uv 2>/dev/null; $(PY) -m venv .venv)
	@$(PY) -m pip install -q --disable-pip-version-check -c requirements.lock uv
	@$(call install,$(if $(DAMAGED),--force-reinstall) -r requirements.lock -e .)
	@$(STATE) > $@

# A download has no git. Tell DVC so, and keep the files that came with it, to compare with.
build/original:
	@printf '[core]\n    no_scm = true\n' >> .dvc/config.local
	@mkdir -p $@.new && cp -R $(wildcard data figures notebooks psga psga_study *.lock *.yaml) $@.new && mv $@.new $@
