# Each target installs the project into .venv first, so each works alone on a fresh clone.
PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
WITH_TOOLS := .venv/.installed-dev
FIFO := examples/fifo_verilog
# Python files are used in place. Only a change to these needs a new install.
BUILD_INPUTS := pyproject.toml CMakeLists.txt $(wildcard start_engine/pqe/kernel/*)

.PHONY: demo test lint format install clean

# A hunt exits 1 when it finds a bug, and here that is success.
demo: $(INSTALLED)
	$(BIN)/sby-start hunt $(FIFO)/fifo_buggy.v --reference $(FIFO)/fifo_fixed.v --first; test $$? -eq 1

test: $(WITH_TOOLS)
	$(BIN)/pytest -n auto

lint: $(WITH_TOOLS)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

format: $(WITH_TOOLS)
	$(BIN)/ruff check --fix
	$(BIN)/ruff format

install: $(WITH_TOOLS)

# Bytecode is written now, since PYTHONDONTWRITEBYTECODE would have every run compile it again.
$(WITH_TOOLS): EXTRAS := [dev]
$(INSTALLED) $(WITH_TOOLS): $(BUILD_INPUTS)
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.$(EXTRAS)'
	$(BIN)/python -m compileall -q sby_start start_engine yosys_scripts
	touch $(INSTALLED) $@

clean:
	rm -rf .venv build dist start_out .hypothesis .mypy_cache .pytest_cache .ruff_cache
