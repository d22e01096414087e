PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
LOWEST = .venv-lowest

.PHONY: run dashboard test test-lowest lint hooks bench bench-solvers

run: $(VENV)/.core
	$(BIN)/cvrptui batch grid.toml

dashboard: $(VENV)/.core
	$(BIN)/cvrptui

test: $(VENV)/.dev
	$(BIN)/pytest -q -n auto --dist loadfile

# Shows that the lowest versions which pyproject.toml allows really work. pip cannot choose them, but uv can.
test-lowest: | $(LOWEST)/bin/uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --upgrade --editable '.[dev]'
	$(LOWEST)/bin/pytest -q -n auto --dist loadfile

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

hooks: $(VENV)/.dev
	$(BIN)/python -m pip install --quiet --disable-pip-version-check pre-commit
	$(BIN)/pre-commit install

# One after another, so that each has the machine to itself.
bench: $(VENV)/.dev
	for name in startup reading rollouts methods batches dashboard large_scale; do \
		echo "== $$name"; $(BIN)/python benchmarks/$$name.py || exit; done

# Needs the X instances: cvrptui instances fetch X
bench-solvers: $(VENV)/.dev
	$(BIN)/cvrptui batch benchmarks/grids/x-ten.toml

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(LOWEST)/bin/uv:
	$(PYTHON) -m venv $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check uv

$(VENV)/.core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@ $(VENV)/.core
