PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

.PHONY: setup demo test test-long lint bench coverage mutants fit

setup: $(READY)

$(READY): pyproject.toml $(wildcard setup.py csrc/*.c csrc/*.h)
	test -d .venv || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@

demo: $(READY)
	$(BIN)/ecgcart demo

test: $(READY)
	$(BIN)/pytest -n auto --dist worksteal -m "not long"

test-long: $(READY)
	$(BIN)/pytest -n auto --dist worksteal -m long

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(READY)
	$(BIN)/pip install --quiet --editable ".[bench]"
	$(BIN)/python tools/bench.py $(ARGS)

coverage: $(READY)
	$(BIN)/python tools/reach.py $(ARGS)

mutants: $(READY)
	$(BIN)/python tools/mutants.py $(ARGS)

fit: $(READY)
	$(BIN)/pip install --quiet --editable ".[fit]"
	PYTHONPATH=tools $(BIN)/python -m fit_t_end $(DATA) $(ARGS)

include tools/targets.mk
