# These run the tools in .venv, so that a commit is checked by the same versions as `make lint`.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types: [python]
      - id: import-linter
        name: layers and import cycles
        entry: .venv/bin/lint-imports --no-cache
        language: system
        files: ^cvrptui/.*\.py$
        pass_filenames: false
      - id: mypy
        name: mypy
        entry: .venv/bin/mypy
        language: system
        files: ^cvrptui/.*\.py$
        pass_filenames: false
