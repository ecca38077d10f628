# Each target makes the environment that it needs in .venv. Only Python 3.11+ and Rust must be installed.
PYTHON ?= python3
BIN := .venv/bin
RUST := Cargo.toml Cargo.lock $(shell find rust -name '*.rs' -o -name Cargo.toml)

FUZZ_SECONDS ?= 180

.PHONY: demo test test-lowest lint bench fuzz wheel clean

demo: .venv/built
	$(BIN)/stanch stress --weights balanced

# The profile and the crates are those of the Python build, so that the tests reuse all that it compiled.
test: .venv/built .venv/extra-test
	cargo test --locked --release --workspace --exclude stanch-benches
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal

# The Python tests, with each package that users install at the lowest version that pyproject.toml allows.
test-lowest: .venv/built .venv/extra-test
	$(PYTHON) -m venv --clear .venv/lowest
	sed -nE '/^\[project\]/,/^test = /p' pyproject.toml | grep -oE '"[a-z]+>=[0-9.]+"' | sed 's/"//g; s/>=/==/' \
		| sort -u > .venv/lowest/pins.txt
	.venv/lowest/bin/python -m pip install --quiet --editable . --constraint .venv/lowest/pins.txt \
		--requirement .venv/extra-test.txt
	.venv/lowest/bin/python -m pytest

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

# Needs `cargo install cargo-fuzz`. What fails is kept in fuzz/artifacts.
fuzz: .venv/built .venv/extra-test .venv/extra-fuzz
	$(BIN)/python fuzz/seeds.py
	cargo fuzz run --sanitizer none delimited -- -max_total_time=$(FUZZ_SECONDS)
	cargo fuzz run --sanitizer none workbook -- -max_total_time=$(FUZZ_SECONDS) -timeout=10
	$(BIN)/python fuzz/load.py fuzz/corpus/load -max_total_time=$(FUZZ_SECONDS) -artifact_prefix=fuzz/artifacts/

# A wheel for any Linux with glibc 2.17, linked by zig. The main job then runs from it in a clean environment.
wheel: .venv/extra-wheel
	rm -rf dist
	PATH="$(abspath $(BIN)):$$PATH" maturin build --release --locked --zig --compatibility manylinux2014 --out dist
	$(PYTHON) -m venv --clear .venv/clean
	.venv/clean/bin/python -m pip install --quiet dist/stanch-*-abi3-manylinux*.whl
	cd .venv/clean && bin/stanch stress --seed 1 --out report

clean:
	rm -rf .venv target fuzz/target dist python/stanch/_core.*.so

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/built: pyproject.toml $(RUST) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/extra-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['optional-dependencies']['$*'], sep='\n')" > $@.txt
	$(BIN)/python -m pip install --quiet --requirement $@.txt
	touch $@
