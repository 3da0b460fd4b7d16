# Builds gen, the runtime, and every solver in generated/. Everything else that is built goes to
# .build/, which has the layout of an installed prefix.
BUILD := .build
CFLAGS ?= -O2 -g
ifndef ARCH
ARCH := $(shell $(CC) -march=native -E - </dev/null >/dev/null 2>&1 && echo -march=native)
endif
WARNINGS := -Wall -Wextra -Wconversion -Wno-missing-field-initializers

LUA := $(firstword $(foreach name,lua5.4 lua-5.4 lua54 lua,$(shell pkg-config --exists $(name) && echo $(name))) lua5.4)
# No fused multiply-adds in gen, so that its output is the same bytes on every machine.
GENERATOR_FLAGS = -std=gnu11 $(WARNINGS) -ffp-contract=off -Igenerator -Iruntime/include \
                  $(shell pkg-config --cflags $(LUA))
GENERATOR_LIBS = $(shell pkg-config --libs $(LUA)) -lcjson -llapacke -lm
RUNTIME_FLAGS = -std=gnu11 $(WARNINGS) $(ARCH) -ftree-vectorize -ffp-contract=fast -fno-math-errno \
                -fno-trapping-math -fopenmp -fPIC -Iruntime -Iruntime/include
OPENMP_LIBS := $(if $(findstring clang,$(shell $(CC) --version)),-fopenmp,-lgomp)
RUNTIME_LIBS := -llapacke $(OPENMP_LIBS) -lm

find_files = $(sort $(shell find $(1) -type f -name '$(2)'))
GENERATOR_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(call find_files,generator,*.c)) $(BUILD)/builtin.o
RUNTIME_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(call find_files,runtime,*.c))
BUILTIN := $(call find_files,templates specs/lib,*)
RUNTIME := $(BUILD)/lib/libnullstep.a $(BUILD)/lib/nullstep.mk

.PHONY: all tools solvers demo clean
all: solvers
tools: gen $(RUNTIME)

solvers: tools
	@for makefile in generated/*/Makefile; do \
	    test ! -f "$$makefile" || $(MAKE) -s -C "$${makefile%/Makefile}" || exit; done

demo: tools
	./gen run specs/fourth_order.lua

gen: $(GENERATOR_OBJECTS) | $(RUNTIME)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(GENERATOR_LIBS)

$(BUILD)/generator/%.o: generator/%.c
	@mkdir -p $(@D)
	$(CC) $(GENERATOR_FLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/builtin.o: generator/embed.sh $(BUILTIN)
	@mkdir -p $(@D)
	sh $^ | $(CC) -Igenerator -xc -c -o $@ -

$(BUILD)/runtime/%.o: runtime/%.c
	@mkdir -p $(@D)
	$(CC) $(RUNTIME_FLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/lib/libnullstep.a: $(RUNTIME_OBJECTS)
	@mkdir -p $(@D)
	@rm -f $@
	$(AR) qcs $@ $^

$(BUILD)/lib/nullstep.mk: runtime/nullstep.mk.in Makefile
	@mkdir -p $(@D)
	ln -sfn ../runtime/include $(BUILD)/include
	sed -e 's|@ARCH@|$(ARCH)|' -e 's|@CFLAGS@|$(filter -fsanitize% -fno-sanitize%,$(CFLAGS))|' \
	    -e 's|@LIBS@|$(RUNTIME_LIBS) $(filter -fsanitize%,$(CFLAGS))|' $< > $@

clean:
	rm -rf gen $(BUILD) generated/*/.objects

include tests/tests.mk $(wildcard tests/*/*.mk)
-include $(GENERATOR_OBJECTS:.o=.d) $(RUNTIME_OBJECTS:.o=.d)
