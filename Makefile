BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)
export JUPYTER_PATH := $(CURDIR)/.venv/share/jupyter
export DVC_NO_ANALYTICS := 1
SHELL := bash
# Quoted and by full path, for folders with spaces and for makes that search the old PATH.
PY := "$(BIN)/python"
STUDY := $(PY) -m psga_study
READY := .venv/ready $(if $(wildcard .git),,build/original)
# .venv holds its own full path, so .venv/ready records it. After a move or a copy, the two differ.
HERE := cd .venv && pwd -P
MOVED := $(shell test ! -d .venv || test "$$(cat .venv/ready 2>/dev/null)" = "$$($(HERE))" || echo moved)

# Of what DVC prints, keep the line that names each stage. Errors and progress bars go to stderr.
repro = set -o pipefail; $(PY) -m dvc repro --force $(1) | grep --line-buffered '^Running stage'
# uv is several times faster. pip is the fallback, as it knows a machine's own package settings.
install = $(PY) -m uv pip install -q --compile-bytecode --python $(PY) $(1) || $(PY) -m pip install -q $(1)

.PHONY: help table1 test reproduce lab report bench lint refresh test-browser test-install
.PHONY: reproduce-paper reproduce-cec test-releases moved

help: ## list these commands
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / {printf "make %-16s %s\n", $$1, $$2}' Makefile

table1: $(READY) ## rerun Table 1, print it, and compare it with the committed one
	@$(STUDY) check
	@$(call repro,--single-item runs table1)
	@echo; cat data/results/table1.md
	@$(STUDY) compare runs table1

test: $(READY) ## run the tests, and check the notebooks' stored outputs
	IPYTHONDIR="$(CURDIR)/build/ipython" $(PY) -m pytest --nbval --nbval-current-env \
		--numprocesses auto --maxprocesses 4 --dist loadfile

reproduce: $(READY) ## rerun the whole study, and compare it with the committed one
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

test-releases: $(READY) ## run the notebooks of earlier releases against today's code, and SciPy's slow tests
	$(PY) -m pytest -m releases --numprocesses auto --maxprocesses 4 tests

.venv/ready: requirements.lock pyproject.toml $(MOVED)
	@test -x $(PY) || { python=$$($(or $(PYTHON),python3) psga_study/commands/supported.py $(PYTHON)) && "$$python" -m venv .venv; }
	@echo "Setting up .venv"
	@$(if $(MOVED),$(PY) -m pip uninstall -q -y pip; $(PY) -m venv .venv)
	@$(PY) -m pip install -q --disable-pip-version-check -c requirements.lock uv
	@$(call install,$(if $(MOVED),--force-reinstall) -r requirements.lock -e .)
	@($(HERE)) > $@

# A download has no git. Tell DVC so, and keep the results that came with it, to compare with.
build/original:
	@printf '[core]\n    no_scm = true\n' >> .dvc/config.local
	@mkdir -p $@.new && cp -R data figures dvc.lock $@.new && mv $@.new $@
