# Each target builds .venv when it needs it. To choose the interpreter: make test PYTHON=python3.12
PYTHON ?= python3

BIN := .venv/bin
INSTALLED := .venv/.installed
CASE := demo/air-expander.toml
SITE := build/site

.PHONY: demo test test-slow test-all test-oldest validate lint docs

demo: $(INSTALLED)
	mkdir -p demo
	$(BIN)/scrollmesh init air-expander $(CASE) --force
	$(BIN)/scrollmesh geometry $(CASE) --drawing demo/drawing.png --force
	$(BIN)/scrollmesh mesh $(CASE) -o demo/mesh --set "mesh.step=5 deg" --force
	$(BIN)/scrollmesh quality $(CASE) --report demo/quality.html --force
	$(BIN)/scrollmesh chamber $(CASE) -o demo/chamber --force
	$(BIN)/scrollmesh foam $(CASE) -o demo/foam --force
	$(BIN)/scrollmesh view $(CASE) --screenshot demo/quality.png --force
	@echo "The results are in demo/. To put scrollmesh on PATH: . $(BIN)/activate"

test: $(INSTALLED)
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m "not slow"

test-slow: $(INSTALLED)
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m slow

test-all: test test-slow

# Installs the oldest version of each dependency into build/oldest, and tests with those.
test-oldest:
	PYTHON=$(PYTHON) .ci/lower-bounds

# Solves the cases behind the headline figures. For one of them: make validate ONLY=sanden-tip
validate: $(INSTALLED)
	$(BIN)/python benchmarks/validate.py $(ONLY)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy scrollmesh
	$(BIN)/lint-imports --no-cache

# Always from nothing, as Sphinx warns only of the pages that it reads anew.
docs: $(INSTALLED)
	rm -rf $(SITE) build/doctrees
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs/site --doctree-dir build/doctrees . $(SITE)
	$(BIN)/python docs/site/check_links.py $(SITE)
	@echo "Open $(SITE)/index.html in a browser."

$(INSTALLED): pyproject.toml | $(BIN)/pip
	@echo "Installing scrollmesh into .venv. The first time, this takes a few minutes."
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "scrollmesh needs Python 3.11 or newer. Name one with PYTHON=..." >&2; exit 1; }
	$(PYTHON) -m venv .venv
