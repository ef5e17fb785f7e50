PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready

.PHONY: venv regenerate-formulas check-generated test lint

venv: $(READY)

$(READY): pyproject.toml setup.py constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

regenerate-formulas: $(READY)
	$(BIN)/queueforms regenerate --out generated

check-generated: $(READY)
	$(BIN)/queueforms regenerate --out generated --check

test: $(READY)
	$(BIN)/python -m pytest --quiet --numprocesses 2 --dist loadfile

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check --exclude generated .
	$(BIN)/mypy
