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

/* Builds the problem that a call of one of the modules gives. `story` gets what was drawn. */
static inline const char *build_drawn(const char *call, const char **story) {
    for (const char *const *name = WORDS("equations", "problem", "notations", "written"); *name;
         name++)
        write_scratch(text("%s.lua", *name), read_file(text("tests/drawn/%s.lua", *name)));
    const char *spec = text("return %s", call);
    Outcome generated = generate_only(spec, NULL);
    *story = text("%s: %.*s", call, (int)strcspn(generated.errors, "\n"), generated.errors);
    ck_assert_msg(generated.status == 0 && !strstr(generated.errors, "warning"), "%s: %.1500s",
                  call, generated.errors);
    return build_solver(spec, NULL, NULL);
}

static inline Results run_drawn(const char *program, const char *const *options,
                                const char *story) {
    Results results = run_solver(program, options);
    ck_assert_msg(results.outcome.status == 0, "%s: %.1000s", story, results.outcome.errors);
    return results;
}

static inline Results solve_drawn(const char *call, const char **story) {
    const char *program = build_drawn(text("require('problem').%s", call), story);
    Results results = run_drawn(program, WORDS("--threads", "1"), *story);
    unlink(program);
    return results;
}

/* At order k + 1 on two meshes of cells. A grid must leave only the error in time. */
static inline void assert_converges(const Results *results, const char *norm, const char *story) {
    const double error_in_time = 1e-6; /* what steps with a tolerance of 1e-9 may leave */
    int last = results->rows - 1;
    const cJSON *field;
    cJSON_ArrayForEach(field, cJSON_GetObjectItem(results->row[last], "fields")) {
        const char *path = text("fields.%s.%s", field->string, norm);
        double error = result(results, last, path);
        double order = last ? observed_order(results, path) : 0;
        /* The error of the initial projection oscillates at the mesh's frequencies. */
        bool velocity = !strcmp(field->string, "velocity") || !strcmp(field->string, "u_t");
        double expected = result(results, 0, "degree") + !velocity;
        ck_assert_msg(error < error_in_time || (last && order > expected - 0.5),
                      "%s: %s is %.3g, at order %.2f", story, path, error, order);
    }
}
