# make bench runs every case; make bench ONLY=baseline runs case_baseline.py. Run it on a quiet machine.
.PHONY: bench
bench: tools
	@MAKEFLAGS= python3 -B tests/bench/run.py $(ONLY)
