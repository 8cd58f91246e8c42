PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: demo test notebooks docs lint wheel-demo clean

demo: $(INSTALLED)
	$(BIN)/geoquake demo demo

test: $(INSTALLED)-dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile

notebooks: $(INSTALLED)-dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 --nbmake notebooks/*.ipynb

# The manual as a site, in build/docs/. Every notebook is run for it, unless NOTEBOOKS=off.
NOTEBOOKS ?= force
docs: $(INSTALLED)-dev
	rm -rf build/docs build/doctrees build/jupyter_execute docs/reference
	$(BIN)/sphinx-build -q -W --keep-going -c docs -d build/doctrees -D nb_execution_mode=$(NOTEBOOKS) . build/docs

lint: $(INSTALLED)-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The demo as a user gets it: from a wheel, in an empty environment, away from the checkout.
wheel-demo: $(INSTALLED)-dev
	set -e; away=$$(mktemp -d); trap 'rm -rf "$$away"' EXIT; \
	$(BIN)/python -m build --wheel --outdir "$$away" .; \
	$(PYTHON) -m venv "$$away/env"; cd "$$away"; \
	env/bin/pip install --quiet --only-binary :all: geoquake-*.whl; \
	env/bin/geoquake demo district; env/bin/geoquake report district/result.gpkg --lang ja

$(BIN)/python:
	$(PYTHON) -m venv .venv

$(INSTALLED): pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --prefer-binary -e .
	touch $@

$(INSTALLED)-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --prefer-binary -e ".[dev]"
	touch $(INSTALLED) $@

clean:
	rm -rf .venv demo build dist docs/reference
