# Each target makes the environment that it needs in .venv. Only Python 3.11+ and Rust must be installed.
PYTHON ?= python3
BIN := .venv/bin
RUST := Cargo.toml Cargo.lock $(shell find rust -name '*.rs' -o -name Cargo.toml)

.PHONY: demo test lint bench clean

demo: .venv/built
	$(BIN)/stanch stress

# The profile and the crates are those of the Python build, so that the tests reuse all that it compiled.
test: .venv/built .venv/extra-test
	cargo test --locked --release --workspace --exclude stanch-benches
	$(BIN)/python -m pytest

lint: .venv/built .venv/extra-test .venv/extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest --mypy-config-file pyproject.toml --allowlist .ci/stubtest-allowed.txt stanch._core
	$(BIN)/lint-imports --no-cache --no-logo
	PYO3_PYTHON=$(abspath $(BIN)/python) cargo clippy --workspace --all-targets --locked -- -D warnings
	cargo fmt --all --check

bench: .venv/built .venv/extra-test .venv/extra-bench
	cargo bench -p stanch-benches
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(BIN)/python benches/race.py

clean:
	rm -rf .venv target dist python/stanch/_core.*.so

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/built: pyproject.toml $(RUST) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/extra-%: pyproject.toml | .venv/built
	$(BIN)/python -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['optional-dependencies']['$*'], sep='\n')" > $@.txt
	$(BIN)/python -m pip install --quiet --requirement $@.txt
	touch $@
