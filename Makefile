PYTHON ?= python3
BIN := .venv/bin
# Neighbouring tests share servers and fixtures, and work stealing keeps them on one worker.
PARALLEL ?= -n auto --maxprocesses 4 --dist worksteal

.PHONY: run quick test setup lint data

run: .venv/.app
	$(BIN)/h2ma app $(if $(PORT),--port $(PORT))

quick: .venv/.dev
	$(BIN)/python -m pytest $(PARALLEL) -m "not slow"

test: .venv/.dev
	$(BIN)/python -m pytest $(PARALLEL)

setup: .venv/.dev

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# An empty cache, so that every shipped run comes from today's code on one platform.
data: .venv/.app
	cache=$$(mktemp -d) && trap 'rm -rf "$$cache"' EXIT && \
		H2MA_CACHE_DIR="$$cache" $(BIN)/h2ma reproduce --out data

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("h2ma needs Python 3.11 or later. Name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.app: pyproject.toml requirements.txt | $(BIN)/pip
	$(BIN)/python -m pip install -r requirements.txt -e .
	$(BIN)/python -m h2ma.running.warming
	touch $@

.venv/.dev: pyproject.toml requirements.txt requirements-dev.txt | $(BIN)/pip
	$(BIN)/python -m pip install -r requirements-dev.txt -e .
	$(BIN)/python -m h2ma.running.warming
	touch .venv/.app $@
