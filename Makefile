PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
READY := .venv/installed

.PHONY: demo test interop lint

demo: $(READY)
	$(BIN)/fieldbridge demo $(ARGS)

test: $(READY)
	$(BIN)/pytest -q -n auto --ignore tests/interop $(ARGS)

interop: $(READY)
	tests/interop/install-clients
	$(BIN)/pytest -q tests/interop $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(READY): pyproject.toml
	test -d .venv || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -e '.[dev]'
	touch $@
