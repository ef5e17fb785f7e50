PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready
PDFLATEX := pdflatex -interaction=batchmode -halt-on-error

.PHONY: venv regenerate-formulas check-generated test lint pdf example-papers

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

# Compiles $(1) into build/pdf, and fails on what a copy editor would not accept.
define compile
	mkdir -p build/pdf
	cd build/pdf && export TEXINPUTS=../../generated/latex:../../examples/paper: \
		BIBINPUTS=../../generated/latex: && \
		$(PDFLATEX) $(1) >/dev/null && bibtex -terse $(1) && $(PDFLATEX) $(1) >/dev/null && $(PDFLATEX) $(1) >/dev/null
	! grep -E 'Overfull|undefined|multiply' build/pdf/$(1).log
endef

pdf:
	$(call compile,main)

example-papers:
	$(call compile,article-paper)
	$(call compile,amsart-paper)
