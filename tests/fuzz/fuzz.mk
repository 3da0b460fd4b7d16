# make fuzz                     a quick, seeded run of each target, under libFuzzer and the sanitizers
# make fuzz FUZZ_SECONDS=600    that long for each, with a new seed; ONLY=samples picks one
# Each NAME_fuzz.c starts from the inputs in NAME/ and the words in NAME.dict. An input that fails is
# left in $(FUZZ); give it to the program there to see the failure again.
FUZZ := $(BUILD)/fuzz
FUZZ_CC ?= clang
FUZZ_FLAGS := -std=gnu11 -O1 -gline-tables-only -fsanitize=fuzzer,address,undefined \
              -fno-sanitize-recover=all -Iruntime -Iruntime/include
FUZZ_TARGETS := $(addprefix fuzz-,$(or $(filter samples options,$(ONLY)),samples options))

.PHONY: fuzz $(FUZZ_TARGETS)
fuzz: $(FUZZ_TARGETS)

fuzz-samples: FUZZ_RUNS := 6000
fuzz-options: FUZZ_RUNS := 10000
$(FUZZ_TARGETS): fuzz-%: $(FUZZ)/%_fuzz
	@$(if $(FUZZ_SECONDS),,rm -rf $(FUZZ)/$*;) mkdir -p $(FUZZ)/$*
	@OPENBLAS_NUM_THREADS=1 $< $(if $(FUZZ_SECONDS),-max_total_time=$(FUZZ_SECONDS),-seed=1 -runs=$(FUZZ_RUNS)) \
	    -max_len=2048 -timeout=60 -dict=tests/fuzz/$*.dict -artifact_prefix=$(FUZZ)/$*- \
	    $(FUZZ)/$* tests/fuzz/$* > $(FUZZ)/$*.log 2>&1 || { tail -n 60 $(FUZZ)/$*.log; exit 1; }
	@echo "$*: $$(tail -n 1 $(FUZZ)/$*.log)"

# Only the code under test is instrumented; the rest comes from the ordinary library.
$(FUZZ)/samples_fuzz: $(patsubst %,$(FUZZ)/runtime/io/%.o,cells coverage decode file grid interpolate samples sheet)
$(FUZZ)/options_fuzz: $(FUZZ)/runtime/cli/options.o $(FUZZ)/runtime/io/sweep.o
$(FUZZ)/samples_fuzz $(FUZZ)/options_fuzz: $(FUZZ)/%: $(FUZZ)/tests/fuzz/%.o $(FUZZ)/runtime/io/words.o \
                                           $(patsubst %,$(FUZZ)/runtime/base/%.o,memory message) \
                                           $(BUILD)/lib/libnullstep.a
	$(FUZZ_CC) $(FUZZ_FLAGS) -o $@ $(filter %.o,$^) $(filter %.a,$^) $(RUNTIME_LIBS)

$(FUZZ)/%.o: %.c
	@mkdir -p $(@D)
	$(FUZZ_CC) $(FUZZ_FLAGS) -MMD -MP -c -o $@ $<

-include $(wildcard $(FUZZ)/*/*/*.d)
