# make test runs every suite; make test ONLY='line/ spec/' those whose path starts so, below tests/.
SUITES := $(patsubst %.c,$(BUILD)/%,$(filter $(or $(foreach start,$(ONLY),tests/$(start)%),%),$(call find_files,tests,*_test.c)))
# Those of tests/mpi need make deps-mpi, and run only when they are named, as make test-mpi does.
SUITES := $(if $(ONLY),$(SUITES),$(filter-out $(BUILD)/tests/mpi/%,$(SUITES)))
SUPPORT := $(patsubst %.c,$(BUILD)/%.o,$(call find_files,tests/support,*.c))
TEST_FLAGS = $(GENERATOR_FLAGS) $(ARCH) -Itests -Iruntime $(shell pkg-config --cflags check)
TEST_LIBS = $(shell pkg-config --libs check) $(GENERATOR_LIBS) -lfftw3_omp -lfftw3_threads -lfftw3 \
            -llapack -lblas $(RUNTIME_LIBS) -ldl -pthread

.PHONY: test run-suites
test:
	@rm -rf $(SUITES:=.counts) $(SUITES:=.scratch)
	@$(MAKE) -s $(PARALLEL) --output-sync=target run-suites
	@cat $(SUITES:=.counts) | awk '{ passed += $$1; failed += $$2 } \
	    END { print passed " passed, " failed " failed"; exit failed > 0 || passed == 0 }'

run-suites: $(SUITES:=.counts)

# These build many solvers, and run each only briefly.
BRIEF := analyze/runs cli/animation cli/names cli/sweep \
         drawn/notations drawn/orders drawn/symmetries flux/convection \
         flux/flux flux/penalty gallery/notations \
         gallery/orders line/solve line/units line/walls notation/cases notation/implicit \
         release/runs scheme/order sound/constraints sound/walls step/defence step/events \
         sound/systems notation/outputs cli/spaces fourier/accuracy resolution/units box/axes
$(BRIEF:%=$(BUILD)/tests/%_test.counts): export OPTIMISE := -Og

# A suite that dies before it can count its tests counts as one failure.
%_test.counts: %_test tools
	@GEN=./$(GEN) $< || test -f $@ || echo "0 1" > $@

$(BUILD)/tests/%.o: tests/%.c $(BUILD)/flags
	@mkdir -p $(@D)
	$(CC) $(TEST_FLAGS) $(COMPILE)

$(BUILD)/libgen.a: $(filter-out %/generator/main.o,$(GENERATOR_OBJECTS))
	@rm -f $@
	@$(AR) qcs $@ $^

$(SUITES): %: %.o $(SUPPORT) $(BUILD)/libgen.a $(BUILD)/lib/libnullstep.a
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $(filter %.o,$^) $(filter %.a,$^) $(TEST_LIBS)

-include $(patsubst %.c,$(BUILD)/%.d,$(call find_files,tests,*.c))

# The linters. Here ONLY counts from the root, as in make tidy ONLY=runtime/line/.
# The files of a release stay as they were.
C_FILES = $(filter-out tests/release/1.0.0/%, \
              $(filter $(ONLY)%,$(call find_files,generator runtime tests docs,*.[ch])))
.PHONY: format check-format tidy
format:
	@clang-format -i $(C_FILES)

check-format:
	@clang-format --dry-run --Werror $(C_FILES)

# baseline.c is the fixed peer of the benchmarks, and stays as it is.
tidy:
	@printf '%s\n' $(filter-out %.h tests/bench/baseline.c $(if $(MPI),,runtime/mpi/%),$(C_FILES)) | xargs -P $(JOBS) -I FILE \
	    clang-tidy --quiet FILE -- $(TEST_FLAGS) -fopenmp -fno-caret-diagnostics \
	    $(if $(MPI),$(MPI_FLAGS) $(patsubst -I%,-isystem %,$(shell pkg-config --cflags-only-I mpi-c)))
