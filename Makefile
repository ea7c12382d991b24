EBIN := _build/default/lib/stt/ebin
TEST_EBIN := _build/test-ebin
# Run some suites only: make eunit SUITES=stt_input_tests
SUITES ?= $(basename $(notdir $(wildcard test/*_tests.erl)))

.PHONY: bench bench-editor build demo dist findings test test-beams eunit lint fuzz soundness starve test-otp27 test-otp-latest
.PHONY: vscode test-vscode

build:
	@sh scripts/set-up
	@sh scripts/build

demo: build
	@bin/stt examples; test $$? -eq 1

dist: build
	@sh scripts/dist

vscode:
	@sh scripts/vscode

test: eunit
	cargo test --workspace --locked

test-beams: build
	@sh scripts/set-up test
	@mkdir -p $(TEST_EBIN)
	@erlc -Werror +debug_info -pa $(EBIN) -o $(TEST_EBIN) test/*.erl

eunit: test-beams
	@sh scripts/eunit $(SUITES)

lint: test-beams
	cargo fmt --all --check
	cargo clippy --workspace --all-targets --locked -- -D warnings
	erlc -Werror +warn_missing_spec_all +warn_unused_import +strong_validation erlang_src/*.erl erlang_src/*/*.erl
	escript scripts/lint.escript $(EBIN) _build/lint.plt

# How the findings in real code differ from test/findings.tsv. Some parts only: make findings PARTS="otp yaws"
findings: build
	@python3 scripts/findings $(PARTS)

# Every scenario of docs/performance.md, or some: make bench SCENARIOS="small edit"
bench: build
	@python3 bench/run $(SCENARIOS)

bench-editor: build
	@python3 bench/editor latency memory

# None of these is part of CI.
STT_SEED ?= 1
STT_PROGRAMS ?= 50000
soundness: test-beams
	@erl +S 1 +sbwt none +sbwtdcpu none +sbwtdio none -noshell -pa $(EBIN) $(TEST_EBIN) \
	    -run stt_soundness main $(STT_SEED) $(STT_PROGRAMS) _build/unsound

starve: test-beams
	@python3 scripts/starve

fuzz: build
	sh scripts/fuzz $(FUZZ_SECONDS)

test-vscode: build
	sh scripts/test-vscode

test-otp27: build
	sh scripts/test-in-debian trixie SUITES="$(SUITES)"

test-otp-latest: build
	sh scripts/test-in-debian sid SUITES="$(SUITES)"
