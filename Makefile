# Each target installs the project into .venv first, so each works alone on a fresh clone.
PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
FIFO := examples/fifo_verilog
# Python files are used in place. Only a change to these needs a new install.
BUILD_INPUTS := pyproject.toml CMakeLists.txt $(wildcard start_engine/pqe/kernel/*)

.PHONY: demo test lint format install clean

# A hunt exits 1 when it finds a bug, and here that is success.
demo: $(INSTALLED)
	$(BIN)/sby-start hunt $(FIFO)/fifo_buggy.v --reference $(FIFO)/fifo_fixed.v --first; test $$? -eq 1

test: $(INSTALLED)
	$(BIN)/pytest -n auto

lint: $(INSTALLED)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

format: $(INSTALLED)
	$(BIN)/ruff check --fix
	$(BIN)/ruff format

install: $(INSTALLED)

$(INSTALLED): $(BUILD_INPUTS)
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@

clean:
	rm -rf .venv build dist start_out .hypothesis .mypy_cache .pytest_cache .ruff_cache
