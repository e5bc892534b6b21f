# Each target creates the environment in .venv when it is missing.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
PACKAGES := flows stages pipeline conf data

.PHONY: demo test lint bench mutate kills bytecode

demo: .venv/installed
	$(BIN)/specneed run poland
	$(BIN)/specneed report last

test: .venv/installed-dev bytecode
	$(BIN)/python -m pytest -n 2 --dist loadfile

lint: .venv/installed-dev | build/typing/specneed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy $(foreach package,$(PACKAGES),-p specneed.$(package))

bench: bytecode
	$(BIN)/python benchmarks/run_all.py $(ONLY)

mutate: .venv/installed-dev
	$(BIN)/python tools/mutate.py

kills: .venv/installed
	$(BIN)/python tools/kills.py $(ROUNDS)

# As pip does for a wheel. Without it, PYTHONDONTWRITEBYTECODE has each process compile our source.
bytecode: .venv/installed
	$(BIN)/python -m compileall -q $(PACKAGES)

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) .
	$(BIN)/python -c "open('$@', 'w').close()"

.venv/installed-dev: .venv/installed
	$(INSTALL) ".[dev]"
	$(BIN)/python -c "open('$@', 'w').close()"

# mypy needs a folder with the installed name.
build/typing/specneed:
	mkdir -p build/typing
	ln -s ../.. $@
