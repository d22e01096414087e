PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
LOWEST = .venv-lowest
PIP_INSTALL = -m pip install --quiet --disable-pip-version-check
# The tests start hundreds of processes. Without stored bytecode, each would compile the package anew.
PYTEST = env -u PYTHONDONTWRITEBYTECODE $(1)/bin/pytest -q -n auto --dist loadfile
# OSRM's wheel is tagged for Python 3.12 and later, but its programs need no Python. cvrptui looks for them here.
INSTALL_OSRM = $(1)/bin/python -c 'import sys; sys.exit(sys.version_info < (3, 12))' || $(1)/bin/python $(PIP_INSTALL) \
	--upgrade --no-deps --only-binary :all: --python-version 3.12 --target $(1)/osrm osrm-bindings

.PHONY: run dashboard test test-quick test-lowest lint docs hooks bench bench-bounds bench-solvers

run: $(VENV)/.core
	@$(BIN)/cvrptui batch grid.toml

dashboard: $(VENV)/.core
	@$(BIN)/cvrptui

test: $(VENV)/.dev
	@$(call PYTEST,$(VENV))

# Leaves out what tests/tiers.py lists as slow.
test-quick: $(VENV)/.dev
	@$(call PYTEST,$(VENV)) -m "not slow"

# Shows that the lowest versions which pyproject.toml allows really work. pip cannot choose them, but uv can.
test-lowest: | $(LOWEST)/bin/uv
	@echo "Installing the lowest allowed versions into $(LOWEST)."
	@$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --upgrade --editable '.[dev]'
	@$(call INSTALL_OSRM,$(LOWEST))
	@$(call PYTEST,$(LOWEST))

lint: $(VENV)/.dev
	@$(BIN)/ruff check .
	@$(BIN)/ruff format --check .
	@$(BIN)/mypy
	@$(BIN)/lint-imports --no-cache

# A broken link or anchor fails the build.
docs: $(VENV)/.dev
	@$(BIN)/mkdocs build
	@echo "Open site/index.html to read the manual."

hooks: $(VENV)/.dev
	@echo "Installing pre-commit into $(VENV)."
	@$(BIN)/python $(PIP_INSTALL) pre-commit
	@$(BIN)/pre-commit install

# One after another, so that each has the machine to itself. That of roads needs an extract of
# Liechtenstein: make bench MAP=FILE
bench: $(VENV)/.dev
	@for name in startup reading rollouts methods batches data_sets dashboard large_scale large_fleet; do \
		echo "== $$name"; $(BIN)/python benchmarks/$$name.py || exit; done
	@echo "== roads"; $(BIN)/python benchmarks/roads.py $(MAP)

# Takes hours, and needs a folder with the plain and the fleet instances: make bench-bounds CVRPLIB=FOLDER
bench-bounds: $(VENV)/.dev
	@$(BIN)/python benchmarks/bounds.py $(CVRPLIB)

# Takes an hour, and needs the X instances: cvrptui instances fetch X
bench-solvers: $(VENV)/.dev
	@$(BIN)/cvrptui batch benchmarks/grids/x-held-out.toml

$(BIN)/python:
	@$(PYTHON) -m venv $(VENV)

$(LOWEST)/bin/uv:
	@$(PYTHON) -m venv $(LOWEST)
	@$(LOWEST)/bin/python $(PIP_INSTALL) uv

$(VENV)/.core: pyproject.toml | $(BIN)/python
	@echo "Installing cvrptui into $(VENV). The first time, this takes about a minute."
	@$(BIN)/python $(PIP_INSTALL) --editable .
	@touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	@echo "Installing cvrptui and its development tools into $(VENV). The first time, this takes a few minutes."
	@$(BIN)/python $(PIP_INSTALL) --editable '.[dev]'
	@$(call INSTALL_OSRM,$(VENV))
	@touch $@ $(VENV)/.core
