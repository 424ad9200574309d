PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
LOWEST := out/lowest-versions
TESTS ?= tests
# A core that has finished its share takes over tests from the others.
ON_ALL_CORES := --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: demo compiled quick test test-bounds test-lowest lint lab reference offline-windows offline-linux

demo: $(VENV)/installed
	$(BIN)/autoclave report data/crewed_shop --set overrun=0.2 --out out/demo

lab: $(VENV)/installed
	$(BIN)/autoclave lab out/workbench

reference: $(VENV)/installed
	$(BIN)/python docs/python_reference.py

# Before the tests, so that none of them waits for the compiler.
compiled: $(VENV)/installed-dev
	$(BIN)/python -c "from autoclave_core.engine.optimiser import get_ready; get_ready()"

quick: compiled
	$(BIN)/pytest $(ON_ALL_CORES) -m "not slow" $(TESTS)

test: compiled
	$(BIN)/pytest $(ON_ALL_CORES) $(TESTS)

# Compiled code does not notice an index out of range, unless it is compiled for that.
test-bounds: $(VENV)/installed-dev
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest tests/engine/optimiser/test_kernel.py tests/engine/optimiser/test_properties.py

# Each dependency at its floor in pyproject.toml, in an environment of its own. pip cannot choose those, but uv can.
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/pip install --quiet uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --editable ".[dask]"
	$(LOWEST)/bin/pip install --quiet hypothesis openpyxl playwright pytest pytest-timeout
	$(LOWEST)/bin/pytest $(TESTS)

offline-windows offline-linux: offline-%: $(VENV)/installed
	$(BIN)/python offline/build.py $* out/workbench-$*

lint: $(VENV)/installed-dev node_modules/installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	npm run --silent lint

node_modules/installed: package.json
	npm install --silent --no-audit --no-fund
	touch $@

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

$(VENV)/installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@ $(VENV)/installed
