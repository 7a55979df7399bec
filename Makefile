# Every target creates .venv, and installs what it needs, when that is missing.
PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest -q -n auto
BIOME := npx --yes @biomejs/biome@2.6.11
export PYTHONUTF8 := 1
# Chapters run side by side, so threads inside each would only get in the way.
export OPENBLAS_NUM_THREADS := 1

.PHONY: book test test-book test-site lab lint bench notebooks pdf slides sheets clean
.PHONY: release again faults variations intervals released wheel floors

book: .venv/with-book
	$(BIN)/jupyter-book build . --all --warningiserror --keep-going

test: .venv/with-book
	$(PYTEST)

test-book: .venv/with-book
	$(PYTEST) chapters

test-site: book .venv/with-dev
	$(BIN)/python -m pytest -q -n 2 --dist load tests/site

lab: .venv/with-lab
	$(BIN)/python -m booktools.lab $(LAB_OPTIONS)

lint: .venv/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m booktools.lint
	$(BIN)/mypy
	$(BIOME) check --error-on-warnings

bench: .venv/with-bench
	$(BIN)/python -m benchmarks

notebooks: .venv/with-book
	$(BIN)/python -m booktools.notebooks

pdf: .venv/with-book
	$(BIN)/python -m booktools.pdf

slides: .venv/with-book
	$(BIN)/python -m booktools.slides

sheets: .venv/with-book
	$(BIN)/python -m booktools.sheets $(if $(CLASS),"$(CLASS)") $(SHEET_OPTIONS)

release: again released wheel floors variations faults intervals

again: .venv/with-book
	$(PYTEST) --again chapters

wheel: book
	.ci/check-wheel

floors:
	.ci/check-floors

released: .venv/with-book
	$(BIN)/python -m audit.released

faults: .venv/with-book
	$(BIN)/python -m audit.faults

variations: .venv/with-book
	$(BIN)/python -m audit.variations

intervals: .venv/with-book
	$(BIN)/python -m audit.intervals

clean:
	rm -rf _build

$(BIN)/python:
	@$(PYTHON) booktools/python_version.py
	$(PYTHON) -m venv .venv

# The extras dev and lab include book.
.venv/with-%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[$*]"
	touch $@ $(if $(filter dev lab,$*),.venv/with-book)
