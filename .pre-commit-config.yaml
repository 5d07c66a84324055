# The checks of .ci/run that take seconds. They use the project's own environment, and so the same versions.
repos:
  - repo: local
    hooks:
      - { id: ruff, name: ruff, entry: .venv/bin/ruff check --force-exclude, language: system, types: [python] }
      - id: format
        name: ruff format
        entry: .venv/bin/ruff format --check --force-exclude
        language: system
        types_or: [python, markdown]
      - { id: mypy, name: mypy, entry: .venv/bin/mypy, language: system, types: [python], pass_filenames: false }
      - id: layers
        name: import layers
        entry: .venv/bin/lint-imports
        language: system
        types: [python]
        pass_filenames: false
      - id: manual
        name: manual
        entry: .venv/bin/mkdocs build
        language: system
        files: ^(docs/|mkdocs\.yml|tools/)
        pass_filenames: false
