# Each target does its own set-up, given Python 3.11 or later. Settings are PFDS_* variables:
#     make run PFDS_PORT=9000
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --no-compile
UV := $(BIN)/uv pip install --quiet --python $(BIN)/python --no-deps
COMPOSE ?= $(shell command -v docker-compose || echo docker compose)
SOURCE := solver library jobs worker service cli
# A service is several Python processes, which should not each compile their imports again.
unexport PYTHONDONTWRITEBYTECODE
# Have uv trust the certificates that the machine does, as a company's network may require.
export UV_SYSTEM_CERTS ?= true

.PHONY: run quick test searches lint benchmark generated openapi lock vendored

run: .venv/run.done
	@exec $(BIN)/pfds serve --demo

quick: .venv/test.done
	$(BIN)/pytest tests/unit --numprocesses 2 --dist loadfile --no-loadscope-reorder --quiet $(ARGS)

test: .venv/test.done
	$(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder $(ARGS)

# The long searches that tests compare with, in tests/stored/searches.json.
searches: .venv/test.done
	$(BIN)/pytest tests/acceptance --search-again --quiet $(ARGS)

lint: .venv/lint.done .venv/test.done node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	node_modules/.bin/eslint service/pfds_service/page
	$(BIN)/hadolint Dockerfile
	$(COMPOSE) config --quiet

# The page's libraries, at the versions in package.json. A browser needs a path in each import.
LIB := service/pfds_service/page/lib
vendored: node_modules/.package-lock.json
	sed '/^... sourceMappingURL/d' node_modules/preact/dist/preact.module.js > $(LIB)/preact.js
	sed '/^... sourceMappingURL/d; s|from"preact"|from"./preact.js"|' node_modules/preact/hooks/dist/hooks.module.js > $(LIB)/hooks.js
	cp node_modules/htm/dist/htm.module.js $(LIB)/htm.js
	cp node_modules/preact/LICENSE $(LIB)/preact.LICENSE
	cp node_modules/htm/LICENSE $(LIB)/htm.LICENSE

benchmark: .venv/bench.done .venv/test.done
	$(BIN)/python -m benchmarks $(ARGS)

# What follows from the options and the routes: the arguments for editors, the OpenAPI document
# and the docs' tables.
generated: openapi .venv/lint.done
	$(BIN)/python -c 'from pfds.options.signatures import source; \
		open("library/pfds/options/arguments.py", "w", encoding="utf-8").write(source())'
	$(BIN)/ruff format --quiet library/pfds/options/arguments.py
	$(BIN)/python docs/generate.py

openapi: .venv/run.done
	$(BIN)/python -m pfds_service.openapi > openapi/openapi.json

# Pin again after changing the dependencies in pyproject.toml.
lock: .venv/test.done
	$(BIN)/uv export --quiet --no-hashes --no-header --no-annotate --no-emit-project \
		--no-default-groups > requirements/run.txt
	for group in test lint bench; do \
		$(BIN)/uv export --quiet --no-hashes --no-header --no-annotate --no-emit-project \
			--only-group $$group > requirements/$$group.txt; \
	done

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "pfds needs Python 3.11 or later: make PYTHON=python3.11")'
	@$(PYTHON) -m venv .venv || { rm -f $@; exit 1; }

# The tests need uv in any case. Where it is there it installs, several times as fast as pip.
.venv/run.done: requirements/run.txt pyproject.toml | .venv/pyvenv.cfg
	@echo "Installing pfds into .venv; the first time takes a minute or two."
	@installer="$(PIP)"; [ ! -x $(BIN)/uv ] || installer="$(UV)"; \
		$$installer --requirement requirements/run.txt --editable .
	@$(BIN)/python -m compileall -qq -j 0 -x '/tests/|/pip/|/fontTools/' $(SOURCE) .venv/lib || true
	@touch $@

$(BIN)/uv: requirements/test.txt | .venv/pyvenv.cfg
	$(PIP) --constraint requirements/test.txt uv
	@touch $@

.venv/%.done: requirements/%.txt $(BIN)/uv .venv/run.done
	$(UV) --requirement $<
	@touch $@

node_modules/.package-lock.json: package-lock.json
	npm ci --silent --no-audit --no-fund
