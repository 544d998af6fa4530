# `make demo` and `make test` install what they need: see scripts/install-tools.

VENV := .tools/venv/bin
FUZZ_SECONDS ?= 600
SOURCES_SEEDS ?= 20000

.PHONY: demo test lint hunt fuzz wheel tools test-tools

# Proves through real sby that two 32-bit timers expire together.
demo: tools
	cargo build --release --locked
	cd examples/timers && SBY=../../$(VENV)/yowasp-sby cargo run --release --quiet -- sby -f timers.sby

test: test-tools lint
	cargo test --locked

lint: tools
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings
	$(VENV)/ruff check
	$(VENV)/ruff format --check
	$(VENV)/mypy

# The long searches for wrong verdicts. docs/architecture.md lists them.
hunt: test-tools
	cargo test --release --locked --lib hunt -- --ignored --nocapture
	LOR_SEEDS=0..20000 cargo test --release --locked --lib equiv::tests
	LOR_RANDOM_PROPERTIES=100000 LOR_RANDOM_DESIGNS=30 cargo test --release --locked --lib sva::tests
	LOR_CLOCKS_SEEDS=5000 cargo test --release --locked --test cli setup::hunt
	LOR_NETLIST_SEEDS=2000 cargo test --release --locked --test cli equiv::hunt
	LOR_COVERAGE_SEEDS=0..2000 cargo test --release --locked --test cli coverage::oracle
	LOR_SOURCES_SEEDS=$(SOURCES_SEEDS) cargo test --release --locked --test cli random_sources

# Builds the Python package, and tries it in a new environment.
wheel: tools
	$(VENV)/pip wheel --no-deps -w target/wheels .
	scripts/test-install target/wheels/lor-*.whl

# Sanitizers need a nightly compiler, so the fuzzer runs without one.
fuzz: export PATH := $(CURDIR)/.tools/bin:$(PATH)
fuzz: tools
	command -v cargo-fuzz || cargo install --locked --root .tools cargo-fuzz
	set -e; targets=$$(cargo fuzz list); for target in $$targets; do \
	    mkdir -p fuzz/corpus/$$target; \
	    cargo fuzz run --sanitizer none $$target fuzz/corpus/$$target fuzz/seeds/$$target \
	        -- -max_total_time=$(FUZZ_SECONDS) -timeout=5; \
	done

tools:
	scripts/install-tools

test-tools:
	scripts/install-tools --tests
