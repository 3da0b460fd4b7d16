# make            gen, the runtime, and every solver in generated/
# make deps       the system's packages, where they are missing; make deps bench adds its own
# make deps-mpi   those for distributed runs too, and then the runtime for them
# make demo       the convergence table of specs/fourth_order.lua
# make test       every suite; tests/tests.mk has more, and the linters
# make install    under DESTDIR and PREFIX; also uninstall
# make dist       the sources, as nullstep-VERSION.tar.gz
MAKEFLAGS += --no-builtin-rules --no-print-directory

# Beside deps or clean, goals are made one after another, each by a make that sees what the one
# before has installed or removed.
ifneq ($(and $(filter deps deps-mpi clean,$(MAKECMDGOALS)),$(word 2,$(MAKECMDGOALS))),)
.PHONY: $(MAKECMDGOALS) in-turn
$(sort $(MAKECMDGOALS)): in-turn
	@:
in-turn:
	@for goal in $(MAKECMDGOALS); do $(MAKE) GOALS='$(MAKECMDGOALS)' $$goal || exit; done
else

# BUILD has the layout of an installed prefix. Another BUILD keeps its own gen, in bin/.
BUILD := .build
GEN := $(if $(filter .build,$(BUILD)),gen,$(BUILD)/bin/gen)
PREFIX ?= /usr/local
VERSION := $(shell sed -n 's/.*NS_VERSION "\(.*\)"/\1/p' runtime/include/nullstep/nullstep.h)
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
CFLAGS ?= -O2 -g
ifeq ($(origin ARCH),undefined)
ARCH := $(shell $(CC) -march=native -E - </dev/null >/dev/null 2>&1 && echo -march=native)
endif
COMPILER := $(shell $(CC) --version 2>/dev/null | head -n 1)
WARNINGS := -Wall -Wextra -Wconversion -Wno-missing-field-initializers

LUA := $(firstword $(foreach name,lua5.4 lua-5.4 lua54 lua,$(shell \
           pkg-config --exists '$(name) >= 5.4' '$(name) < 5.5' 2>/dev/null && echo $(name))))
lua_flags = $(if $(LUA),$(shell pkg-config $(1) $(LUA)),$(error Lua 5.4 was not found; run make deps))
# No fused multiply-adds in gen, so that its output is the same bytes on every machine.
GENERATOR_FLAGS = -std=gnu11 $(WARNINGS) -ffp-contract=off -Igenerator -Iruntime/include \
                  $(call lua_flags,--cflags)
GENERATOR_LIBS = $(call lua_flags,--libs) -lcjson -llapacke -lm
RUNTIME_FLAGS = -std=gnu11 $(WARNINGS) $(ARCH) -ftree-vectorize -ffp-contract=fast -fno-math-errno \
                -fno-trapping-math -fopenmp -fPIC -Iruntime -Iruntime/include
# clang reports each simd loop that it leaves scalar, as it must under a sanitiser.
RUNTIME_FLAGS += $(if $(findstring clang,$(COMPILER)),-Wno-pass-failed)
# clang can warn of a dropped ns_status. Programs that use nullstep.h are not held to that.
RUNTIME_FLAGS += $(if $(findstring clang,$(COMPILER)),'-DNS_MUST_CHECK=__attribute__((warn_unused_result))')
OPENMP_LIBS := $(if $(findstring clang,$(COMPILER)),-fopenmp,-lgomp)
RUNTIME_LIBS := -llapacke $(OPENMP_LIBS) -ldl -lm
COMPILE = $(CPPFLAGS) $(CFLAGS) $(if $(WERROR),-Werror) -MMD -MP -c -o $@ $<

# runtime/mpi is built where its libraries are found, unless MPI is set to nothing.
MPICC ?= mpicc
MPI_PACKAGES := PETSc pnetcdf
MPI := $(shell pkg-config --exists $(MPI_PACKAGES) 2>/dev/null && \
           $(MPICC) -include fftw3-mpi.h -E - </dev/null >/dev/null 2>&1 && echo yes)
MPI_FLAGS = $(patsubst -I%,-isystem %,$(shell pkg-config --cflags-only-I $(MPI_PACKAGES)))
MPI_LIBS = $(if $(MPI),$(shell pkg-config --libs $(MPI_PACKAGES)) -lfftw3_mpi -lfftw3_threads -lfftw3)

find_files = $(sort $(shell find $(1) -type f -name '$(2)' ! -name '.*' ! -name '*~'))
GENERATOR_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(call find_files,generator,*.c)) $(BUILD)/builtin.o
MPI_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(call find_files,runtime/mpi,*.c))
RUNTIME_OBJECTS := $(filter-out $(MPI_OBJECTS),$(patsubst %.c,$(BUILD)/%.o,$(call find_files,runtime,*.c)))
HEADERS := $(patsubst runtime/%,%,$(call find_files,runtime/include,*.h))
BUILTIN := $(call find_files,templates specs/lib,*)
RUNTIME := $(addprefix $(BUILD)/,lib/libnullstep.a lib/nullstep.mk lib/pkgconfig/nullstep.pc $(HEADERS) \
               $(if $(MPI),lib/libnullstep-mpi.a))

.PHONY: all tools solvers demo deps deps-mpi install uninstall dist clean FORCE
.DELETE_ON_ERROR:
all: solvers
tools: $(GEN) $(RUNTIME)

solvers: tools
	@for makefile in generated/*/Makefile; do \
	    test ! -f "$$makefile" || $(MAKE) -s -C "$${makefile%/Makefile}" || exit; done

demo:
	@$(MAKE) -s $(PARALLEL) tools
	./$(GEN) run specs/fourth_order.lua

# Every core, unless the user has chosen.
PARALLEL = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))

# Each of these files changes only when its text does: with the compiler, its flags, or the sources.
$(BUILD)/flags: export RECORD = $(CC) $(COMPILER) $(RUNTIME_FLAGS) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS)
$(BUILD)/sources: export RECORD = $(GENERATOR_OBJECTS) $(RUNTIME_OBJECTS) $(BUILTIN) $(MPI_LIBS)
$(BUILD)/flags $(BUILD)/sources: FORCE
	@mkdir -p $(@D)
	@printf '%s\n' "$$RECORD" | cmp -s - $@ || printf '%s\n' "$$RECORD" > $@

# gen links the runtime's gnuplot driver and its reader of samples. Folders of the two share names,
# so two files alone see both.
$(BUILD)/generator/base/gnuplot.o $(BUILD)/generator/base/pairs.o: private GENERATOR_FLAGS += -Iruntime
$(GEN): $(GENERATOR_OBJECTS) $(BUILD)/lib/libnullstep.a | $(RUNTIME)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(GENERATOR_LIBS)

$(BUILD)/generator/%.o: generator/%.c $(BUILD)/flags
	@mkdir -p $(@D)
	$(CC) $(GENERATOR_FLAGS) $(COMPILE)

$(BUILD)/builtin.o: generator/embed.sh $(BUILTIN) $(BUILD)/flags $(BUILD)/sources
	@sh $< $(BUILTIN) > $(@:.o=.c)
	$(CC) -Igenerator -c -o $@ $(@:.o=.c)

$(BUILD)/runtime/%.o: runtime/%.c $(BUILD)/flags
	@mkdir -p $(@D)
	$(CC) $(RUNTIME_FLAGS) $(COMPILE)

$(MPI_OBJECTS): $(BUILD)/%.o: %.c $(BUILD)/flags
	@mkdir -p $(@D)
	$(MPICC) $(RUNTIME_FLAGS) $(MPI_FLAGS) $(COMPILE)

# Replaced in one step, as a solver may be linking against it.
$(BUILD)/lib/libnullstep.a: $(RUNTIME_OBJECTS)
$(BUILD)/lib/libnullstep-mpi.a: $(MPI_OBJECTS)
$(BUILD)/lib/libnullstep.a $(BUILD)/lib/libnullstep-mpi.a: $(BUILD)/sources
	@mkdir -p $(@D)
	@$(AR) qcs $@.$$$$ $(filter %.o,$^) && mv -f $@.$$$$ $@

$(BUILD)/include/%.h: runtime/include/%.h
	@mkdir -p $(@D)
	@cp $< $@

SANITIZERS := $(filter -fsanitize% -fno-sanitize%,$(CFLAGS))
# To load all of LAPACKE takes longer than a short run, so programs link just what they use of it.
has_library = $(filter /%,$(shell $(CC) -print-file-name=$(1)))
LAPACKE = $(if $(and $(call has_library,liblapacke.a),$(call has_library,libopenblas.so)),-l:liblapacke.a \
              -lopenblas,-llapacke)
# The functions of nullstep.h, all of which a solver's shared library must hold.
DECLARED := s/^[a-z][a-z_ ]* \**\(ns_[a-z_]*\)[(].*/\1/p
API = $(shell sed -n -e '/^typedef/d' -e '$(DECLARED)' runtime/include/nullstep/nullstep.h)
$(BUILD)/lib/nullstep.mk: runtime/nullstep.mk.in
$(BUILD)/lib/pkgconfig/nullstep.pc: runtime/nullstep.pc.in
$(BUILD)/lib/nullstep.mk $(BUILD)/lib/pkgconfig/nullstep.pc: Makefile $(BUILD)/flags $(BUILD)/sources \
                                                             runtime/include/nullstep/nullstep.h
	@mkdir -p $(@D)
	@sed -e 's|@ARCH@|$(ARCH)|' -e 's|@CC@|$(CC)|' -e 's|@CFLAGS@|$(SANITIZERS)|' -e 's|@API@|$(API)|' \
	    -e 's|@LIBS@|$(RUNTIME_LIBS) $(SANITIZERS)|' -e 's|@LAPACKE@|$(LAPACKE)|' \
	    -e 's|@MPICC@|$(MPICC)|' -e 's|@MPI_LIBS@|$(MPI_LIBS)|' \
	    -e 's|@VERSION@|$(VERSION)|' runtime/$(@F).in > $@

PACKAGES = gcc libc6-dev make pkg-config liblua5.4-dev liblapacke-dev libopenblas-dev libcjson-dev \
           libfftw3-dev libsuitesparse-dev libnetcdf-dev gnuplot-nox check python3 \
           $(foreach goal,$(GOALS),$(PACKAGES_FOR_$(goal))) $(MORE_PACKAGES)
PACKAGES_FOR_bench := libsundials-dev gfortran python3-venv python3-dev libopenmpi-dev libfftw3-mpi-dev
PACKAGES_FOR_fuzz := clang libclang-rt-dev libomp-dev
deps-mpi:
	@$(MAKE) deps MORE_PACKAGES='openmpi-bin libopenmpi-dev libpetsc-real-dev libfftw3-mpi-dev libpnetcdf-dev'
	@$(MAKE) -s $(PARALLEL) tools
	@test -f $(BUILD)/lib/libnullstep-mpi.a || { echo "Distributed runs need $(MPICC), FFTW's MPI" \
	    "library, and PETSc and PnetCDF where pkg-config finds them." >&2; exit 1; }

deps:
	@if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then \
	    echo "This is not Debian, so nothing is installed. Nullstep needs a C compiler with OpenMP,"; \
	    echo "pkg-config, and the development files of Lua 5.4, LAPACKE, OpenBLAS, cJSON, FFTW,"; \
	    echo "SuiteSparse and NetCDF; gnuplot for plots; Check and Python 3 for the tests."; \
	    echo "  Fedora:  dnf install gcc pkgconf lua-devel lapack-devel openblas-devel cjson-devel \\"; \
	    echo "           fftw-devel suitesparse-devel netcdf-devel gnuplot check-devel python3"; \
	    echo "  Arch:    pacman -S gcc pkgconf lua blas-openblas cjson fftw suitesparse netcdf \\"; \
	    echo "           gnuplot check python"; \
	    exit 0; \
	fi >&2; \
	missing=; \
	for package in $(PACKAGES); do \
	    case $$package in gnuplot-nox) command -v gnuplot >/dev/null && continue;; esac; \
	    dpkg-query -W -f='$${Status}\n' $$package 2>/dev/null | grep -q 'ok installed' || \
	        missing="$$missing $$package"; \
	done; \
	test -n "$$missing" || exit 0; \
	echo "Installing$$missing" >&2; \
	as_root=env; test "$$(id -u)" = 0 || as_root="sudo env"; \
	$$as_root apt-get -qq update >&2; \
	$$as_root DEBIAN_FRONTEND=noninteractive apt-get -qq -y --no-install-recommends install \
	    $$missing >&2 || { echo "As root, run: apt-get install$$missing" >&2; exit 1; }

# Paths reach the shell through the environment, so any character will do.
install uninstall: export ROOT = $(DESTDIR)$(subst ^^,,$(subst ^^~/,$(HOME)/,^^$(PREFIX)))
DOCS = $(wildcard README.md LICENSE) $(shell find docs -type f)
install: tools
	@put() { mkdir -p -- "$$ROOT/$${3%/*}" && install -m $$1 -- "$$2" "$$ROOT/$$3"; }; umask 022; \
	put 755 $(GEN) bin/gen && put 644 docs/gen.1 share/man/man1/gen.1 || exit; \
	for file in $(RUNTIME:$(BUILD)/%=%); do put 644 $(BUILD)/$$file $$file || exit; done; \
	for file in $(DOCS); do put 644 $$file share/doc/nullstep/$$file || exit; done; \
	find specs -type f | while IFS= read -r file; do put 644 "$$file" "share/nullstep/$$file" || exit; done
	@printf 'Installed %s/bin/gen. The gallery is in %s/share/nullstep/specs.\n' "$$ROOT" "$$ROOT"

# Removes only what install writes, and those of our own folders that this leaves empty.
uninstall:
	@for file in bin/gen share/man/man1/gen.1 $(RUNTIME:$(BUILD)/%=%) $(DOCS:%=share/doc/nullstep/%); do \
	    rm -f -- "$$ROOT/$$file" || exit; done
	@find specs -type f | while IFS= read -r file; do rm -f -- "$$ROOT/share/nullstep/$$file"; done
	@for folder in include/nullstep share/nullstep share/doc/nullstep; do \
	    test ! -d "$$ROOT/$$folder" || find "$$ROOT/$$folder" -type d -empty -delete; done

ARCHIVE := nullstep-$(VERSION)
SOURCES = generator runtime templates specs tests docs Makefile pyproject.toml \
          $(wildcard README.md LICENSE .ci .clang-* .luacheckrc .ruff.toml .gitignore \
                     $(addprefix generated/fourth_order/,*.[ch] Makefile .nullstep))
dist:
	@rm -rf $(BUILD)/dist && mkdir -p $(BUILD)/dist/$(ARCHIVE)
	@tar -c --exclude=__pycache__ --exclude='*~' -f - $(SOURCES) | tar -x -C $(BUILD)/dist/$(ARCHIVE) -f -
	tar -c -z -C $(BUILD)/dist -f $(ARCHIVE).tar.gz $(ARCHIVE)

clean:
	rm -rf $(GEN) $(BUILD) generated/*/.objects generated/*/variant_*/.objects

include tests/tests.mk $(wildcard tests/*/*.mk)
-include $(GENERATOR_OBJECTS:.o=.d) $(RUNTIME_OBJECTS:.o=.d) $(MPI_OBJECTS:.o=.d)
endif
