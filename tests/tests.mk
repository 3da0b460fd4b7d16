# make test runs every suite; make test ONLY=line/ those whose path starts so, below tests/.
SUITES := $(patsubst %.c,$(BUILD)/%,$(filter tests/$(ONLY)%,$(call find_files,tests,*_test.c)))
SUPPORT := $(patsubst %.c,$(BUILD)/%.o,$(call find_files,tests/support,*.c))
TEST_FLAGS = $(GENERATOR_FLAGS) $(ARCH) -Itests -Iruntime $(shell pkg-config --cflags check)
TEST_LIBS = $(shell pkg-config --libs check) $(GENERATOR_LIBS) -lfftw3_omp -lfftw3_threads -lfftw3 \
            -llapack -lblas $(RUNTIME_LIBS) -ldl -pthread
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)

.PHONY: test run-suites
test:
	@rm -rf $(SUITES:=.counts) $(SUITES:=.scratch)
	@$(MAKE) -s -j$(JOBS) --output-sync=target run-suites
	@cat $(SUITES:=.counts) | awk '{ passed += $$1; failed += $$2 } \
	    END { print passed " passed, " failed " failed"; exit failed > 0 || passed == 0 }'

run-suites: $(SUITES:=.counts)

# A suite that dies before it can count its tests counts as one failure.
%_test.counts: %_test tools
	@$< || test -f $@ || echo "0 1" > $@

$(BUILD)/tests/%.o: tests/%.c
	@mkdir -p $(@D)
	$(CC) $(TEST_FLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/libgen.a: $(filter-out %/generator/main.o,$(GENERATOR_OBJECTS))
	@rm -f $@
	$(AR) qcs $@ $^

$(SUITES): %: %.o $(SUPPORT) $(BUILD)/libgen.a $(BUILD)/lib/libnullstep.a
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(TEST_LIBS)

-include $(SUITES:=.d) $(SUPPORT:.o=.d)
