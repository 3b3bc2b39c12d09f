# Short names for run.py, which does the work and also runs where there is no make.
PYTHON ?= python3

.PHONY: run test lint setup clean

run:
	@$(PYTHON) run.py $(ARGS)

test lint setup:
	@$(PYTHON) run.py $@ $(ARGS)

clean:
	rm -rf .venv .mypy_cache .pytest_cache .ruff_cache .import_linter_cache
