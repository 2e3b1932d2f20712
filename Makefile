PYTHON ?= python3
JOBS ?= 2
BIN := .venv/bin
REGIONS := us-east-1 cn-north-1 cn-northwest-1
PIN := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate

.PHONY: help run test lint format bench check-build pin clean build-CoreLayer

help:
	@sed -n 's/^\([a-z-]*\):.*## /make \1\t/p' Makefile | expand -t 18

run: .venv/local.installed ## Start the hub and play a storm. ARGS="--port 8080" goes to `shanhong serve`.
	@exec $(BIN)/shanhong serve --demo $(ARGS)

test: lint ## Run the checks and the tests. ARGS goes to pytest.
	$(BIN)/pytest --numprocesses $(JOBS) --dist loadfile --no-loadscope-reorder $(ARGS)

lint: .venv/dev.installed ## Check style, types, import directions and the template.
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/cfn-lint --template template.yaml --regions $(REGIONS)

format: .venv/dev.installed ## Format the code and sort its imports.
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

bench: .venv/dev.installed ## Print the figures of docs/performance.md. BENCH=ingest runs one benchmark.
	@for file in tests/bench/bench_$(or $(BENCH),*).py; do \
		printf '\n== %s\n' $$file; $(BIN)/python -m tests.bench.$$(basename $$file .py) || exit; \
	done

check-build: .venv/dev.installed ## Build the layer, check its size, and import each function with it alone.
	$(BIN)/python -m infra.layer.check

pin: .venv/dev.installed ## Rewrite requirements/ from pyproject.toml. ARGS=--upgrade moves to newer versions.
	$(PIN) $(ARGS) --all-extras -o requirements/dev.txt
	$(PIN) -c requirements/dev.txt --extra local -o requirements/local.txt
	$(PIN) -c requirements/dev.txt -o requirements/layer.txt

clean: ## Remove the environment and what was built. The hub's data in .shanhong stays.
	rm -rf .venv .aws-sam build dist

# `sam build` calls this one.
build-CoreLayer:
	$(PYTHON) -m infra.layer.build "$(ARTIFACTS_DIR)"

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "shanhong needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

# uv takes seconds where pip takes a minute, but only pip reads a mirror set in pip.conf.
.venv/%.installed: requirements/%.txt pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet uv
	$(BIN)/uv pip install --quiet --python .venv --compile-bytecode -r $< -e . || $(BIN)/pip install -r $< -e .
	@touch $@
