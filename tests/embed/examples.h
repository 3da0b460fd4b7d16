/* Building the examples of docs/embedding.md, and checking what they print. */
#pragma once

#include "support/support.h"

#include <stdlib.h>

/* Runs a script in the scratch folder, with $root for the repository. */
static inline Outcome script(const char *commands) {
    Outcome outcome =
        execute(WORDS("sh", "-ec", text("root=$PWD; cd \"$0\"; %s", commands), scratch_path("")));
    ck_assert_msg(outcome.status == 0, "status %d: %.1500s", outcome.status, outcome.errors);
    return outcome;
}

/* `tree` is the folder that holds docs/: empty, or with a slash at its end. */
static inline void build_libraries(const char *tree) {
    for (const char *const *name = WORDS("heat", "airy"); *name; name++) {
        const char *spec = text("%sdocs/examples/%s.lua", tree, *name);
        ck_assert_int_eq(execute(WORDS(gen_path(), spec, "-o", scratch_path(*name))).status, 0);
        script(text("make -s -C %s libraries CFLAGS=-O1", *name));
    }
}

static inline double next_value(const char **output) {
    const char *mark = strstr(*output, ") = ");
    ck_assert_ptr_nonnull(mark);
    return strtod(mark + strlen(") = "), (char **)output);
}

static inline void assert_sweep_is_exact(const char *output) {
    for (int k = 1; k <= 3; k++)
        ck_assert_double_eq_tol(next_value(&output), exp(-0.1 * k * k) * sin(k), 2e-4);
    for (int k = 1; k <= 3; k++)
        ck_assert_double_eq_tol(next_value(&output), sin(k + k * k * k), 2e-5);
}

static inline void assert_heat_is_exact(const char *output) {
    for (int n = 1; n <= 3; n++)
        ck_assert_double_eq_tol(next_value(&output), exp(-0.5 * n) * cos(0.6), 1e-4);
}
