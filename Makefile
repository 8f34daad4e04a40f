PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Jupyter will not start as root unless told to, and in a container there may be no other user.
JUPYTER_FLAGS ?= $(if $(filter 0,$(shell id -u)),--allow-root)

.PHONY: demo test lint docs notebook benchmark clean

demo: $(VENV)/has-base
	$(BIN)/ousym solve --example triangular

test: $(VENV)/has-test
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal

lint: $(VENV)/has-test $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/has-docs
	$(BIN)/python -m sphinx --fail-on-warning --fresh-env --quiet --conf-dir docs . build/manual
	@echo "Open build/manual/docs/index.html"

notebook: $(VENV)/has-notebook
	$(BIN)/jupyter lab notebooks $(JUPYTER_FLAGS)

benchmark: $(VENV)/has-benchmark
	$(BIN)/python -m benchmarks $(CASES)

clean:
	rm -rf $(VENV) build dist

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
