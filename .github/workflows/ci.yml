name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: .ci/run

  # The commands of .ci/run, which itself needs apt, make and a POSIX virtual environment.
  # Here a test may skip where a program is missing.
  other:
    name: ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"

      - name: The wheel, with no extras, outside the checkout
        run: |
          python -m pip wheel --quiet --no-deps --wheel-dir "$RUNNER_TEMP" .
          cd "$RUNNER_TEMP"
          python -m venv venv
          bin=venv/bin
          [ -d "$bin" ] || bin=venv/Scripts
          "$bin/python" -m pip install --quiet ./*.whl
          "$bin/python" -m pm4py_bonita.demo
          "$bin/bonita" discover demo/claims.csv -o model.bpmn -o model.png
          "$bin/bonita" evaluate demo/claims.csv model.bpmn

      - run: python -m pip install --quiet --editable ".[lint,test]"
      - run: npm install --no-package-lock
        working-directory: tests/js

      - name: ruff, mypy, import-linter and Biome
        run: |
          ruff check .
          ruff format --check .
          mypy --strict
          lint-imports
          tests/js/node_modules/.bin/biome check --error-on-warnings

      - name: The tests
        run: python -m pytest
