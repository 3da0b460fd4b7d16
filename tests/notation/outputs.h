/* What the suites of results and files share. */
#pragma once

#include "cli/files.h"
#include "embed/examples.h"

/* Standard output, of a run that must succeed. */
static inline const char *printed(const char *const *arguments) {
    Outcome outcome = execute(arguments);
    ck_assert_msg(outcome.status == 0, "status %d: %.1500s", outcome.status, outcome.errors);
    return outcome.output;
}

/* A run that stops at `halfway` and goes on leaves the bits of an unbroken one, with each kind of
 * step and mesh. */
static inline void assert_restarts(const char *solver, const char *halfway) {
    static const char *const ways[][2] = {{"--cells=auto", "--tolerance=1e-5"},
                                          {"--cells=24", "--tolerance=1e-5"},
                                          {"--cells=auto", "--dt=0.007"},
                                          {"--cells=24", "--dt=0.007"}};
    for (int n = 0; n < COUNT_OF(ways); n++) {
        const char *state = fresh_path("state"), *end = fresh_path("end");
        const char *whole = fresh_path(n % 3 ? "whole.csv" : "whole.nc");
        const char *parts = fresh_path(n % 3 ? "parts.csv" : "parts.nc");
#define RUN(...) succeed(solver, WORDS(ways[n][0], ways[n][1], "--every=0.1", __VA_ARGS__))
        RUN("--output", whole, "--checkpoint", end);
        RUN("--output", parts, "--checkpoint", state, "--t-end", halfway);
        RUN("--output", parts, "--checkpoint", state, "--restart", state);
#undef RUN
        assert_same_state(state, end);
        assert_same_files(parts, whole);
    }
}

/* Runs the body of a main function, in which `solver` has been created. It links the shared
 * library, which must so hold every call. */
static inline void run_client(const char *spec, const char *body) {
    printed(WORDS(gen_path(), spec_path(spec), "--set=name=lib", "-o", scratch_path("lib")));
    write_scratch("client.c",
                  text("#include <assert.h>\n#include <math.h>\n#include <string.h>\n"
                       "#include \"solver.h\"\n"
                       "static void sine(void *size, const double *x, double *values) {\n"
                       "    *values = *(double *)size * sin(*x);\n}\n"
                       "int main(void) {\n    ns_solver *solver;\n"
                       "    assert(!ns_create(lib_model(), NULL, &solver));\n%s\n"
                       "    ns_destroy(solver);\n}\n",
                       body));
    script("make -s -C lib libraries CFLAGS=-O1; cc -o client client.c $(pkg-config --cflags "
           "lib/lib.pc) lib/liblib.so -Wl,-rpath,lib -lm; ./client");
}

/* The script that gnuplot is given. */
static inline const char *plot_script(const char *solver, const char *options) {
    write_scratch("gnuplot", "#!/bin/sh\ntee script | PATH=${PATH#*:} gnuplot \"$@\"\n");
    return script(text("chmod +x gnuplot; solver=$(cd \"$root\"; realpath '%s'); "
                       "PATH=$PWD:$PATH \"$solver\" --plot plot.svg %s >&2; tr -d '\\0' < script",
                       solver, options))
        .output;
}
