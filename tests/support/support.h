/* What all suites share. Each *_test.c file is a program of its own, which defines add_tests. They
 * run from the repository's root, and each test has a process of its own. */
#pragma once

#include "spec/spec.h"

#include <check.h>
#include <cjson/cJSON.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

void add_tests(TCase *tests);

/* A NULL-terminated list of strings. */
#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* The memory of these helpers lasts as long as the test. */
Arena *test_arena(void);
const char *text(const char *format, ...) PRINTF_LIKE(1);

/* A path in this suite's scratch folder, which is emptied when the suite starts. */
const char *scratch_path(const char *name);
const char *write_scratch(const char *name, const char *contents);
/* NULL if the file cannot be read. */
const char *read_file(const char *path);

/* Wherever a spec is asked for, a path that ends in .lua or the spec's text will do. */
const char *spec_path(const char *spec);
/* Reads a spec in this process. `settings` are KEY=VALUE strings, or NULL. */
Problem *read_problem(const char *spec, const char *const *settings);

typedef struct {
    int status;
    const char *output, *errors;
} Outcome;

Outcome execute(const char *const *arguments);
/* The gen under test: ./gen, or $GEN. */
const char *gen_path(void);
/* gen SPEC --set ... -o FOLDER, with no build. */
Outcome generate_only(const char *spec, const char *const *settings);
/* Generates and builds, failing the test on any compiler warning. Returns the program's path.
 * Builds are kept by spec, settings and make variables, so asking again costs little. */
const char *build_solver(const char *spec, const char *const *settings,
                         const char *const *make_variables);

/* Where it builds with those variables. */
const char *build_folder(const char *const *make_variables);

typedef struct {
    Outcome outcome;
    int rows;
    cJSON *row[64];
} Results;

/* Reads its output as lines of JSON. */
Results results_of(Outcome outcome);
/* Runs a program with --json and the options, which may be NULL. */
Results run_solver(const char *program, const char *const *options);
/* Builds and runs, and fails the test unless the status is 0. */
Results solve(const char *spec, const char *const *settings, const char *const *options);
/* The same, and it must not warn. */
Results solve_quietly(const char *spec, const char *const *options);

/* A number by its path in a row, such as "steps", "fields.u.L2" or "fields.u.probes.0". NaN for
 * null. */
double result(const Results *results, int row, const char *path);
/* That of the first row's last step. */
const char *tableau_of(const Results *results);
/* Between the last two rows, by their "cells". */
double observed_order(const Results *results, const char *path);

/* Uniform on [low, high); the same on every machine. */
double random_between(uint64_t *seed, double low, double high);

#define assert_near(actual, expected, relative)                                                    \
    ck_assert_double_eq_tol(actual, expected, (relative)*fabs((double)(expected)))
#define assert_contains(haystack, needle)                                                          \
    ck_assert_msg(strstr(haystack, needle), "no \"%s\" in: %.1500s", needle, haystack)
#define ADD_LOOP(tests, test, table) tcase_add_loop_test(tests, test, 0, COUNT_OF(table))
