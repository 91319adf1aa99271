PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
DEV_READY := .venv/dev-ready
BRIAN2_READY := .venv-brian2/ready
LOWEST_READY := .venv-lowest/ready

# Only the modules that are imported get bytecode, and it is kept for the next process.
INSTALL := install --quiet --disable-pip-version-check --no-compile
unexport PYTHONDONTWRITEBYTECODE
PYTEST := pytest --numprocesses auto --dist worksteal

# Some tests of every package. Brian2, the cluster, the docs and the fuzzing are left to `test`.
QUICK_TESTS := $(addprefix tests/, \
	api/test_training_on.py cli/test_released_formats.py \
	data/test_feature_files.py data/test_formats.py data/test_guesses.py data/test_spike_files.py \
	data/test_tables.py data/test_trial_tables.py \
	engine/test_against_oracle.py engine/test_arguments.py engine/test_correlation.py \
	engine/test_distance.py engine/test_many_outputs.py engine/test_margin.py engine/test_network.py \
	engine/test_spikeprop.py engine/test_worked_cases.py \
	experiment/test_configs.py experiment/test_resolver.py experiment/test_row_seeds.py \
	models/test_prediction.py models/test_trains.py paper/test_scores.py paper/test_verdicts.py \
	plugins/test_numpy_rules.py report/test_formats.py report/test_tables.py \
	runner/test_continuing.py tasks/test_generators.py trials test_reference.py)

.PHONY: run install test test-quick lint pytest test-lowest reproduce-all closest claims tuned readings search bench bench-snntorch timing new-patterns examples docs

# Setting up writes to stderr, so that stdout holds the table alone.
run: $(READY)
	@$(BIN)/mresume run configs/xor_aplus.yaml $(ARGS)

install: $(READY)

test:
	@$(MAKE) --no-print-directory --jobs 2 pytest lint

test-quick: $(DEV_READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/$(PYTEST) $(QUICK_TESTS) $(ARGS)

lint: $(DEV_READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

pytest: $(DEV_READY) $(BRIAN2_READY)
	$(BIN)/$(PYTEST) $(ARGS)

test-lowest: $(LOWEST_READY) $(BRIAN2_READY)
	.venv-lowest/bin/$(PYTEST) $(ARGS)

reproduce-all: $(READY)
	@$(BIN)/mresume reproduce $(ARGS)

closest claims tuned readings: $(READY)
	@$(BIN)/mresume reproduce --suite $@ $(ARGS)

search: $(READY)
	@$(BIN)/python -m tools.search $(ARGS)

bench: $(DEV_READY) $(BRIAN2_READY)
	@$(BIN)/python -m benchmarks.run

bench-snntorch: $(READY) .venv-snntorch/ready
	@$(BIN)/python -m benchmarks.snntorch_bridge .venv-snntorch/bin/python

timing: $(READY)
	@$(BIN)/python examples/precise_timing.py $(ARGS)

new-patterns: $(READY)
	@$(BIN)/python examples/new_patterns.py $(ARGS)

examples: $(DEV_READY)
	@$(BIN)/python examples/own_data.py $(ARGS)

docs: $(DEV_READY)
	$(BIN)/mresume keys > docs/keys.md
	$(BIN)/python docs/build.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed; name it with PYTHON=...")'
	@$(PYTHON) -m venv .venv

$(READY): pyproject.toml | $(BIN)/pip
	@echo "Installing into .venv" >&2
	@$(BIN)/pip $(INSTALL) --editable . >&2
	@touch $@

$(DEV_READY): pyproject.toml | $(BIN)/pip
	@echo "Installing into .venv, with the test tools" >&2
	@$(BIN)/pip $(INSTALL) --editable '.[dev]' >&2
	@touch $(READY) $@

# Each of the other simulators has an environment of its own.
.venv-%/ready: benchmarks/requirements-%.txt
	@test -x $(@D)/bin/pip || $(PYTHON) -m venv $(@D)
	$(@D)/bin/pip $(INSTALL) --requirement $< >&2
	@touch $@

# Every "name>=version" of pyproject.toml is held at that version.
$(LOWEST_READY): pyproject.toml
	$(PYTHON) -m venv --clear .venv-lowest
	grep -oE '"[A-Za-z0-9-]+>=[0-9.]+' $< | sed 's/"//; s/>=/==/' > .venv-lowest/constraints.txt
	.venv-lowest/bin/pip $(INSTALL) --constraint .venv-lowest/constraints.txt --editable '.[dev]'
	@touch $@
