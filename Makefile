PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
PYTEST = $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal
JS = tools/js

.PHONY: run demo test drills lint lint-js format messages openapi bench

# For example: make run ARGS="--host 0.0.0.0"
run: $(VENV)/.installed
	$(BIN)/trialbook serve $(ARGS)

demo: $(VENV)/.installed
	$(BIN)/trialbook demo $(ARGS)

# Many tests start a process, and some machines forbid Python to keep what it compiles.
test: $(VENV)/.installed-dev
	$(BIN)/python -m compileall -q service migrations
	$(PYTEST) -m "not drill" $(ARGS)

drills: $(VENV)/.installed-dev
	$(BIN)/python -m compileall -q service migrations
	$(PYTEST) -m drill $(ARGS)

lint: $(VENV)/.installed-dev lint-js
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Only this needs Node.
lint-js: $(JS)/node_modules/.installed
	$(JS)/node_modules/.bin/eslint --config $(JS)/eslint.config.js --max-warnings 0 .
	node $(JS)/check-types.js

format: $(VENV)/.installed-dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

messages: $(VENV)/.installed
	$(BIN)/python -m tools.messages $(ARGS)

openapi: $(VENV)/.installed
	$(BIN)/python openapi/generate.py

bench: $(VENV)/.installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

$(JS)/node_modules/.installed: $(JS)/package.json $(JS)/package-lock.json
	@command -v npm >/dev/null || { echo "Checking the scripts needs Node 18.18 or later. On Debian: apt-get install npm"; exit 1; }
	cd $(JS) && npm ci --include=dev --loglevel=error
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[dev]"
	touch $@ $(VENV)/.installed
