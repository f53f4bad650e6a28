SUPPORTED := import sys; assert (3, 11) <= sys.version_info < (3, 14); print(sys.executable)
PYTHON ?= $(or $(shell for p in python3 python3.11 python3.12 python3.13; do \
	$$p -c '$(SUPPORTED)' 2>/dev/null && break; done),$(error Python 3.11 to 3.13 is needed))
UV := .tools/bin/uv
BIN := .venv/bin
ORDINARY := not system and not package and not cluster
PLANTS := tests/balance tests/demo tests/faults tests/kinds tests/weather
PAGES := tests/dashboards tests/decisions tests/outputs

.PHONY: install demo test test-plants test-pages test-detection test-system test-cluster test-package bench bench-faults bench-forecast bench-pages lint format

install: $(UV)
	$(UV) sync --locked --all-extras --compile-bytecode --quiet --python $(PYTHON)
	$(BIN)/python -m compileall -q sunlake dags dashboards ingest models sql

demo: install
	$(BIN)/sunlake demo --no-serve

test: install
	$(BIN)/pytest -n 2 --dist worksteal -m "$(ORDINARY)" $(addprefix --ignore=,$(PLANTS) $(PAGES))

test-plants: install
	$(BIN)/pytest -n 2 --dist worksteal -m "$(ORDINARY)" $(PLANTS)

test-pages: install
	$(BIN)/pytest -n 2 --dist worksteal -m "$(ORDINARY)" $(PAGES)

test-detection: install
	$(BIN)/python -m benchmarks.detection quick

test-system: install
	$(BIN)/pytest -n 2 --dist worksteal -m "system and not package and not cluster"

test-cluster: install
	$(BIN)/pytest -m cluster

test-package: install
	$(BIN)/pytest -m package

bench: install
	$(BIN)/python -m benchmarks.speed $(PARTS)

bench-faults: install
	$(BIN)/python -m benchmarks.marks
	$(BIN)/python -m benchmarks.detection $(PARTS)

bench-forecast: install
	$(BIN)/python -m benchmarks.forecast

bench-pages: install
	$(BIN)/python -m benchmarks.pages

lint: install
	@test -d sunlake/models || { echo "The linters need the symbolic links in sunlake/. Clone" \
		"with: git clone -c core.symlinks=true"; exit 1; }
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: install
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

$(UV):
	$(PYTHON) -m venv .tools
	.tools/bin/pip install --quiet --disable-pip-version-check 'uv>=0.13,<0.14'
