# Each target sets up what it needs in .venv. Choose another Python with `make PYTHON=python3.12`.
PYTHON ?= python3
BIN := .venv/bin
BIOME := tests/js/node_modules/.bin/biome

.PHONY: demo test lint format benchmark clean

demo: .venv/has-package
	@$(BIN)/python -m pm4py_bonita.demo

test: .venv/has-test tests/js/node_modules
	@# Many tests start Python. Where it may not write bytecode, each would compile the package.
	$(BIN)/python -m compileall -q pm4py_bonita
	$(BIN)/python -m pytest -n auto --dist worksteal

lint: .venv/has-lint tests/js/node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports
	$(BIOME) check --error-on-warnings

format: .venv/has-lint tests/js/node_modules
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	$(BIOME) check --write

# make benchmark ARGS="path/to/logs"
benchmark: .venv/has-benchmark
	$(BIN)/python benchmarks/run.py $(ARGS)

clean:
	rm -rf .venv build demo dist tests/js/node_modules

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-package: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@

# Without npm, the tests that open an export with bpmn.io's tools are skipped, and `lint` fails.
tests/js/node_modules: tests/js/package.json
	if command -v npm >/dev/null; then npm install --no-package-lock --prefix tests/js && touch $@; fi
