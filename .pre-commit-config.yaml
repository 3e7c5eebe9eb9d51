# The tools come from the "lint" extra, and their settings from pyproject.toml.
repos:
  - repo: local
    hooks:
      - {id: ruff, name: ruff, entry: ruff check, language: system, types_or: [python, jupyter]}
      - {id: format, name: format, entry: ruff format --check, language: system, types_or: [python, jupyter]}
      - {id: mypy, name: mypy, entry: mypy, language: system, types: [python], pass_filenames: false}
      - {id: layers, name: layers, entry: lint-imports, language: system, types: [python], pass_filenames: false}
