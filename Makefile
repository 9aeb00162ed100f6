PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)
export DVC_NO_ANALYTICS := 1
# Quoted and by full path, for folders with spaces and for makes that search the old PATH.
PY := "$(BIN)/python"
DVC := $(PY) -m dvc --wait-for-lock
PIPELINE := $(PY) -m psga.pipeline
READY := .venv/ready

# uv is several times faster. pip is the fallback, as it knows a machine's own package settings.
install = $(PY) -m uv pip install -q --compile-bytecode --python $(PY) $(1) || $(PY) -m pip install -q $(1)

.PHONY: reproduce-paper reproduce-cec
.PHONY: help table1 test reproduce lab report bench lint refresh test-browser test-install

help: ## list these commands
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / {printf "make %-13s %s\n", $$1, $$2}' Makefile

table1: $(READY) ## rerun Table 1, print it, and compare it with the committed one
	@$(PIPELINE) check
	@$(PIPELINE) warm &
	@$(DVC) repro cells
	@$(PIPELINE) share $(DVC) repro --force --single-item optima runs table1
	@echo; cat data/results/table1.md; echo
	@$(PIPELINE) compare optima runs table1

test: $(READY) ## run the tests, and check the notebooks' stored outputs
	$(PY) -m pytest --nbval --nbval-current-env

reproduce: $(READY) ## rerun the whole study, and compare it with the committed one
	@$(PIPELINE) check
	@$(MAKE) --no-print-directory -j2 reproduce-paper reproduce-cec
	@echo; cat data/results/table1.md; echo
	@$(PIPELINE) verdicts
	@$(PIPELINE) compare

# Two independent branches of the pipeline, so that one computes while the other starts a stage.
reproduce-paper:
	@$(PIPELINE) share $(DVC) repro --force $$($(DVC) stage list --name-only | grep -Evx 'cec_runs|cec')

reproduce-cec:
	@echo "The CEC 2006 stages run alongside, and log to build/cec.log"; mkdir -p build
	@$(PIPELINE) warm --with-rivals
	@$(DVC) repro --force cec > build/cec.log 2>&1 || { tail build/cec.log; false; }

lab: $(READY) ## open the notebooks in JupyterLab
	$(PY) -m jupyterlab --LabApp.default_url=/lab/tree/notebooks/00_index.ipynb $(LAB_OPTIONS)

report: $(READY) ## build the HTML report in build/report
	@$(PIPELINE) html

bench: $(READY) ## measure speed against other optimisers (BENCH="--save" updates the docs' figures)
	@$(call install,-c requirements.lock -e ".[bench]")
	$(PY) -m benchmarks $(BENCH)

lint: $(READY) ## run ruff and mypy
	$(PY) -m ruff check
	$(PY) -m ruff format --check
	$(PY) -m mypy

refresh: $(READY) ## after a change of results: update the notebooks' outputs and the docs' tables
	@$(PIPELINE) refresh
	@$(DVC) repro

test-browser: $(READY) ## run every notebook in JupyterLab, in Chromium
	@$(call install,-c requirements.lock -e ".[browser]")
	$(PY) -m pytest -m browser tests

test-install: $(READY) ## install the package into empty environments, and try it there
	$(PY) -m pytest -m install tests

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "psga needs Python 3.11 or later: try make PYTHON=python3.11")'
	@echo "Setting up .venv"
	@test -x $(PY) || $(PYTHON) -m venv .venv
	@$(PY) -m pip install -q --disable-pip-version-check -c requirements.lock uv
	@$(call install,-r requirements.lock -e .)
	@touch $@
