/* gen analyze --json, for the suites that need it. */
#pragma once

#include "support/support.h"

/* The spec that --set changes into each case. */
#define THIRD_ORDER                                                                                \
    "return { u_t = -dxxx(u), initial = sin(x), domain = { 0, 2 * pi }, cells = 2, dt = 0.01, "    \
    "t_end = 1 }"

/* gen COMMAND SPEC, where a word with no leading dash that holds "=" is a setting. */
static inline Outcome invoke(const char *command, const char *spec, const char *const *words) {
    const char *arguments[64] = {gen_path(), command, spec_path(spec)};
    for (int count = 3; words && *words; words++)
        arguments[count++] =
            **words != '-' && strchr(*words, '=') ? text("--set=%s", *words) : *words;
    return execute(arguments);
}

static inline Results json_lines(Outcome outcome) {
    Results results = {outcome};
    const char *next = outcome.output;
    for (cJSON *row; (row = cJSON_ParseWithOpts(next, &next, false));)
        results.row[results.rows++] = row;
    return results;
}

static inline Results analyse(const char *spec, const char *const *words) {
    const char *all[32] = {"--json"};
    for (int count = 1; words && *words; words++) all[count++] = *words;
    Results results = json_lines(invoke("analyze", spec, all));
    ck_assert_msg(results.outcome.status == 0 && results.rows, "%s", results.outcome.errors);
    return results;
}

static inline bool is_true(const Results *results, int row, const char *key) {
    const cJSON *item = cJSON_GetObjectItem(results->row[row], key);
    ck_assert_msg(cJSON_IsBool(item), "%s is neither true nor false", key);
    return cJSON_IsTrue(item);
}

static inline const char *word_at(const Results *results, int row, const char *key) {
    return cJSON_GetStringValue(cJSON_GetObjectItem(results->row[row], key));
}

/* Those of Kannan (2012). */
static inline const char *paper_partition(int degree) {
    return (const char *[]){"partition={0.5}", "partition={0.1,0.9}",
                            "partition={0.1,0.5,0.9}"}[degree - 1];
}
