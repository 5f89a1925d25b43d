# Each target installs the project into .venv first, so each works alone on a fresh clone.
PYTHON ?= python3
BIN := .venv/bin
PIP_INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
INSTALLED := .venv/.installed
WITH_TOOLS := .venv/.installed-dev
FIFO := examples/fifo_verilog
# Python files are used in place. Only a change to these needs a new install.
BUILD_INPUTS := pyproject.toml CMakeLists.txt $(shell find start_engine/*/kernel -type f)

.PHONY: demo test lint format install clean

# A hunt exits 1 when it finds a bug, and here that is success.
demo: $(INSTALLED)
	$(BIN)/sby-start hunt $(FIFO)/fifo_buggy.v --reference $(FIFO)/fifo_fixed.v; test $$? -eq 1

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

# Bytecode is written now, since under PYTHONDONTWRITEBYTECODE every run would compile it again.
$(INSTALLED): $(BUILD_INPUTS)
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(PIP_INSTALL) --editable .
	$(BIN)/python -m compileall -q sby_start start_engine yosys_scripts
	@touch $@

# The project is installed by now, so this adds its test tools without building the kernel again.
$(WITH_TOOLS): $(INSTALLED)
	$(PIP_INSTALL) 'sby-start[dev]'
	@touch $@

clean:
	rm -rf .venv build dist start_out .hypothesis .mypy_cache .pytest_cache .ruff_cache
