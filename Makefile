PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
DEV_READY := .venv/dev-ready
BRIAN2_READY := .venv-brian2/ready

.PHONY: run install test reproduce-all closest claims tuned readings search bench bench-snntorch timing examples docs

# Setting up writes to stderr, so that stdout holds the table alone.
run: $(READY)
	@$(BIN)/mresume run configs/xor_aplus.yaml $(ARGS)

install: $(READY)

test: $(DEV_READY) $(BRIAN2_READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest $(ARGS)

reproduce-all: $(READY)
	@$(BIN)/mresume reproduce $(ARGS)

closest claims tuned readings: $(READY)
	@$(BIN)/mresume reproduce --suite $@ $(ARGS)

search: $(READY)
	@$(BIN)/python -m tools.search $(ARGS)

bench: $(READY) $(BRIAN2_READY)
	@$(BIN)/python -m benchmarks.run

bench-snntorch: $(READY) .venv-snntorch/ready
	@$(BIN)/python -m benchmarks.snntorch_bridge .venv-snntorch/bin/python

timing: $(READY)
	@$(BIN)/python examples/precise_timing.py $(ARGS)

examples: $(DEV_READY)
	@$(BIN)/python examples/own_data.py $(ARGS)

docs: $(DEV_READY)
	$(BIN)/mresume keys > docs/keys.md
	$(BIN)/python docs/build.py

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed; name it with PYTHON=...")'
	@echo "Installing into .venv" >&2
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@$(BIN)/pip install --quiet --disable-pip-version-check --editable . >&2
	@touch $@

$(DEV_READY): $(READY)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]' >&2
	@touch $@

# Each of the other simulators has an environment of its own.
.venv-%/ready: benchmarks/requirements-%.txt
	@test -x $(@D)/bin/pip || $(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check --requirement $< >&2
	@touch $@
