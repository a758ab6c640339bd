# Every target installs what it needs into a git-ignored folder, from the hashed files in requirements/.
PYTHON ?= python3
BIN := .venv/bin
UV := .venv-uv/bin/uv
SAM := SAM_CLI_TELEMETRY=0 AWS_EC2_METADATA_DISABLED=true .venv-sam/bin/sam
# Without npm, the tests that need its tools are skipped.
NODE_TOOLS := $(if $(shell command -v npm),node_modules/.installed)
# In folder order, so that a folder's files share one server. The default order would restart it for each file.
PYTEST := $(BIN)/pytest --numprocesses 2 --no-loadscope-reorder -p no:schemathesis
# The tests start hundreds of Python processes, and each would compile the product again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run example test proofs soak test-artifact bench lint validate build openapi lock help

run: .venv/.local  ## Run Tenantry locally. Pass options with ARGS="--port 9000"
	@exec $(BIN)/tenantry serve $(ARGS)

example: .venv/.example  ## Run the example product in examples/jobs, and print what to try
	@exec $(BIN)/python examples/jobs/demo.py $(ARGS)

test: .venv/.dev $(NODE_TOOLS)  ## Run all tests except the slow ones. Pass pytest options with ARGS="-k rotate"
	$(PYTEST) --dist loadfile -m "not proof" --ignore tests/proofs $(ARGS)

proofs: .venv/.dev $(NODE_TOOLS)  ## Run the slow tests: concurrency, fault injection, and others marked `proof`
	$(PYTEST) --dist loadfile -m proof $(ARGS)

soak: .venv/.dev $(NODE_TOOLS)  ## Run the slow tests at full size, with a new random seed
	$(PYTEST) --soak -m proof $(ARGS)

test-artifact: .venv-313/.installed node_modules/.installed build  ## Test the output of `sam build`, in AWS's Lambda emulator and as a stack
	.venv-313/bin/pytest tests/artifact/*.py $(ARGS)

bench: .venv-313/.installed build  ## Benchmark the handlers. ARGS="cold_start" runs one table, and ARGS="--write" updates the docs
	.venv-313/bin/python -m bench $(ARGS)

lint: .venv/.dev  ## Check style, types and import rules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

validate: .venv-sam/.installed  ## Validate template.yaml
	$(SAM) validate --lint --region us-east-1

build: .venv-sam/.installed  ## Run `sam build` with the locked version of SAM
	$(SAM) build

# `sam build` calls this for each function of the template, and with --parallel for all at once.
build-%Function:
	@$(PYTHON) -m tools.turns $(MAKE) --silent --no-print-directory $(UV)
	.venv-uv/bin/python -m tools.build_function $* "$(ARTIFACTS_DIR)"

openapi: .venv/.dev  ## Regenerate the OpenAPI document after you change a route
	$(BIN)/python -m tools.openapi
	$(BIN)/python -m tools.promises

help:  ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "%-14s %s\n", $$1, $$2}' Makefile

COMPILE := $(UV) pip compile --quiet --universal --python-version 3.11 --generate-hashes --no-header --no-annotate

lock: $(UV)  ## Regenerate requirements/ after you change pyproject.toml
	$(COMPILE) pyproject.toml --extra local --extra example --group dev -o requirements/dev.txt
	$(COMPILE) pyproject.toml --extra local -c requirements/dev.txt -o requirements/local.txt
	$(COMPILE) pyproject.toml --extra local --extra example -c requirements/dev.txt -o requirements/example.txt
	$(COMPILE) pyproject.toml --extra enterprise -c requirements/dev.txt -o requirements/lambda.txt
	$(COMPILE) pyproject.toml --extra local --group artifact -c requirements/dev.txt -o requirements/artifact.txt
	echo aws-sam-cli | $(COMPILE) - -o requirements/sam.txt
	echo uv | $(COMPILE) - -o requirements/uv.txt

$(UV): requirements/uv.txt
	$(PYTHON) -m venv .venv-uv
	.venv-uv/bin/pip install --quiet --disable-pip-version-check --require-hashes -r $<
	@touch $@

.venv/.local: requirements/local.txt pyproject.toml | $(UV)
	$(UV) venv --quiet --allow-existing --python .venv-uv/bin/python .venv
	$(UV) pip install --quiet --python .venv --compile-bytecode --require-hashes -r $<
	$(UV) pip install --quiet --python .venv --no-deps --editable .
	@touch $@

.venv/.dev .venv/.example: .venv/.%: requirements/%.txt .venv/.local
	$(UV) pip install --quiet --python .venv --compile-bytecode --require-hashes -r $<
	@touch $@

# MiniStack runs a function with its own interpreter, so here that is the one that Lambda has.
.venv-313/.installed: requirements/artifact.txt pyproject.toml | $(UV)
	python=$$(.venv-uv/bin/python -m tools.python313) && $(UV) venv --quiet --allow-existing --python "$$python" .venv-313
	$(UV) pip install --quiet --python .venv-313 --compile-bytecode --require-hashes -r $<
	$(UV) pip install --quiet --python .venv-313 --no-deps --editable .
	@touch $@

node_modules/.installed: package.json package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund --loglevel error
	@touch $@

# Debian's packages, unpacked: installing them would also set up a web server.
.simplesamlphp/.installed:
	rm -rf $(@D) && mkdir $(@D)
	cd $(@D) && php=$$(apt-cache depends php-cli | grep -om1 'php[0-9][0-9.]*') && \
	  apt-get download -qq simplesamlphp $$php-cli $$php-common $$php-mbstring $$php-xml \
	    libargon2-1 libonig5 libsodium23 libxml2 && \
	  for package in *.deb; do dpkg-deb --extract $$package . && rm $$package || exit; done && ln -s usr/bin/$$php php
	@touch $@

# SAM and MiniStack pin different versions of botocore, so SAM lives apart.
.venv-sam/.installed: requirements/sam.txt | $(UV)
	$(UV) venv --quiet --allow-existing --python .venv-uv/bin/python .venv-sam
	$(UV) pip install --quiet --python .venv-sam --compile-bytecode --require-hashes -r $<
	@touch $@
