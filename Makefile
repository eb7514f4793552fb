# Each target sets up .venv as far as it needs. PYTHON names the interpreter (3.11 or later).
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-long lint format bench clean

demo: .venv/.installed
	$(BIN)/dsge run models/new_keynesian.mod -o new_keynesian.h5

# One BLAS thread a worker: the workers already fill the cores.
test test-long: export OPENBLAS_NUM_THREADS = 1

test: .venv/.installed-dev
	$(BIN)/pytest -n auto

test-long: .venv/.installed-dev
	$(BIN)/pytest -n auto -m slow

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: .venv/.installed-dev
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

bench: .venv/.installed-dev
	$(BIN)/python -m benchmarks

clean:
	rm -rf .venv build dist .mypy_cache .pytest_cache .ruff_cache

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch .venv/.installed $@
