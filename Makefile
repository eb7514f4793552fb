# Each target sets up .venv as far as it needs. PYTHON names the interpreter (3.11 or later).
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-long coverage lint format bench clean

demo: .venv/.installed
	$(BIN)/dsge run models/demo.mod
	$(BIN)/dsge report demo.h5

# One BLAS thread a worker: the workers already fill the cores.
test test-long coverage: export OPENBLAS_NUM_THREADS = 1

test: .venv/.installed-dev
	$(BIN)/pytest -n auto

test-long: .venv/.installed-dev
	$(BIN)/pytest -n auto -m slow

# The cache starts empty, so that the code that fills it is measured. The later runs have the compiler off, and so
# take the small problems only. The last row is the modules that belong to no package.
coverage: export DSGE_CACHE_DIR = $(CURDIR)/build/coverage/cache
coverage: .venv/.installed-dev
	rm -rf build/coverage
	$(BIN)/pytest -q -n auto --cov --cov-report=
	$(BIN)/pytest -q -n auto --cov --cov-report= --cov-append -p tests.kernels.interpreted \
		tests/kernels tests/estimation/test_posterior.py -k 'not (smets or new_keynesian or collinear or beside_a)'
	$(BIN)/pytest -q -n auto --cov --cov-report= --cov-append -p tests.kernels.interpreted \
		tests/likelihood/variants tests/policy tests/likelihood/test_piecewise_filters.py \
		-k 'test_compiled_value or test_compiled_restrictions or kinked_observation or a_spell or two_constraints_in_brief'
	@status=0; for files in $(patsubst %/__init__.py,'%/*',$(sort $(wildcard dsgecli/*/__init__.py))) 'dsgecli/*.py'; do \
		printf '%-24s' "$$files"; \
		$(BIN)/coverage report --include="$$files" --format=total --fail-under=90 || status=1; \
	done; exit $$status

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
