PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: run dashboard test lint bench bench-solvers

run: $(VENV)/.core
	$(BIN)/cvrptui batch grid.toml

dashboard: $(VENV)/.core
	$(BIN)/cvrptui

test: $(VENV)/.dev
	$(BIN)/pytest -q -n auto --dist loadfile

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# One after another, so that each has the machine to itself.
bench: $(VENV)/.dev
	for name in startup reading rollouts methods batches dashboard large_scale; do \
		echo "== $$name"; $(BIN)/python benchmarks/$$name.py || exit; done

# Needs the X instances: cvrptui instances fetch X
bench-solvers: $(VENV)/.dev
	$(BIN)/cvrptui batch benchmarks/grids/x-ten.toml

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@ $(VENV)/.core
