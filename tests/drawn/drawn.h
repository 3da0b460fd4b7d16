/* Problems that the tests make up, by problem.lua. SEEDS=2000 draws more, and FIRST_SEED others. */
#pragma once

#include "support/support.h"

#include <stdlib.h>
#include <unistd.h>

static inline int from_environment(const char *name, int otherwise) {
    return getenv(name) ? (int)strtol(getenv(name), NULL, 10) : otherwise;
}

static inline void add_seeds(TCase *tests, const TTest *test, int count) {
    int first = from_environment("FIRST_SEED", 1);
    tcase_add_loop_test(tests, test, first, first + from_environment("SEEDS", count));
}

/* Solves the problem that a call of problem.lua gives. `story` gets what was drawn. */
static inline Results solve_drawn(const char *call, const char **story) {
    write_scratch("equations.lua", read_file("tests/drawn/equations.lua"));
    write_scratch("problem.lua", read_file("tests/drawn/problem.lua"));
    const char *spec = text("return require('problem').%s", call);
    Outcome generated = generate_only(spec, NULL);
    *story = text("%s: %.*s", call, (int)strcspn(generated.errors, "\n"), generated.errors);
    ck_assert_msg(generated.status == 0 && !strstr(generated.errors, "warning"), "%s: %.1500s",
                  call, generated.errors);
    const char *program = build_solver(spec, NULL, NULL);
    Results results = run_solver(program, WORDS("--threads", "1"));
    unlink(program);
    ck_assert_msg(results.outcome.status == 0, "%s: %.1000s", *story, results.outcome.errors);
    return results;
}
