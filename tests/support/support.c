#include "support/support.h"

#include "base/text.h"

#include <fcntl.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

Arena *test_arena(void) {
    static Arena arena;
    return &arena;
}

const char *text(const char *format, ...) {
    va_list arguments, again;
    va_start(arguments, format);
    va_copy(again, arguments);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    char *made = NEW(test_arena(), char, size);
    vsnprintf(made, size, format, again);
    va_end(again);
    va_end(arguments);
    return made;
}

const char *scratch_path(const char *name) {
    const char *folder = text("%s", getenv("NULLSTEP_SCRATCH"));
    mkdir(folder, 0777);
    return text("%s/%s", folder, name);
}

const char *write_scratch(const char *name, const char *contents) {
    const char *path = scratch_path(name);
    FILE *file = fopen(path, "wb");
    ck_assert_ptr_nonnull(file);
    fputs(contents, file);
    ck_assert_int_eq(fclose(file), 0);
    return path;
}

const char *read_file(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file) return NULL;
    Text whole = {.arena = test_arena()};
    char chunk[4096];
    for (size_t length; (length = fread(chunk, 1, sizeof chunk, file)) > 0;)
        text_append_bytes(&whole, chunk, length);
    fclose(file);
    return text_string(&whole);
}

static uint64_t hash_words(uint64_t hash, const char *const *words) {
    for (; words && *words; words++)
        for (const char *c = *words; c == *words || c[-1]; c++)
            hash = (hash ^ (unsigned char)*c) * 0x100000001B3U;
    return hash;
}

const char *spec_path(const char *spec) {
    size_t length = strlen(spec);
    if (length > 4 && same_text(spec + length - 4, ".lua")) return spec;
    return write_scratch(text("spec_%lx.lua", (unsigned long)hash_words(1, WORDS(spec))), spec);
}

static void push_all(StringList *list, const char *before_each, const char *const *words) {
    for (; words && *words; words++) {
        if (before_each) PUSH(test_arena(), *list, before_each);
        PUSH(test_arena(), *list, *words);
    }
}

Problem *read_problem(const char *spec, const char *const *settings) {
    StringList list = {0};
    push_all(&list, NULL, settings);
    return spec_read(graph_create(test_arena()), spec_path(spec), list).item[0];
}

Outcome execute(const char *const *arguments) {
    const char *output = scratch_path("stdout"), *errors = scratch_path("stderr");
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, output, O_WRONLY | O_CREAT | O_TRUNC,
                                     0666);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, errors, O_WRONLY | O_CREAT | O_TRUNC,
                                     0666);
    pid_t child = 0;
    int error =
        posix_spawnp(&child, arguments[0], &actions, NULL, (char *const *)arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    ck_assert_msg(!error, "cannot start %s", arguments[0]);
    int status = 0;
    waitpid(child, &status, 0);
    return (Outcome){WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status),
                     read_file(output), read_file(errors)};
}

static Outcome execute_with(const char *const *first, const char *before_each,
                            const char *const *rest) {
    StringList arguments = {0};
    push_all(&arguments, NULL, first);
    push_all(&arguments, before_each, rest);
    PUSH(test_arena(), arguments, NULL);
    return execute(arguments.item);
}

const char *gen_path(void) { return getenv("GEN") ? getenv("GEN") : "./gen"; }

Outcome generate_only(const char *spec, const char *const *settings) {
    return execute_with(WORDS(gen_path(), spec_path(spec), "-o", scratch_path("generated")),
                        "--set", settings);
}

/* One folder serves all settings of a spec, so that only the files that differ are compiled again.
 */
const char *build_folder(const char *const *make_variables) {
    return scratch_path(text("build_%lx", (unsigned long)hash_words(1, make_variables)));
}

const char *build_solver(const char *spec, const char *const *settings,
                         const char *const *make_variables) {
    uint64_t key = hash_words(hash_words(1, WORDS(spec)), make_variables);
    const char *folder = build_folder(make_variables);
    const char *program =
        scratch_path(text("solver_%lx", (unsigned long)hash_words(key, settings)));
    if (access(program, X_OK) == 0) return program;
    Outcome generated =
        execute_with(WORDS(gen_path(), spec_path(spec), "-o", folder, "--set", "name=solver"),
                     "--set", settings);
    ck_assert_msg(generated.status == 0, "gen failed: %.1500s", generated.errors);
    const char *flags = text("CFLAGS=%s -Werror", getenv("OPTIMISE") ? getenv("OPTIMISE") : "-O1");
    Outcome built = execute_with(WORDS("make", "-s", "-C", folder, flags), NULL, make_variables);
    ck_assert_msg(built.status == 0, "make failed: %.1500s", built.errors);
    ck_assert_int_eq(execute(WORDS("cp", text("%s/solver", folder), program)).status, 0);
    return program;
}

static void *allocate_for_json(size_t size) { return arena_allocate(test_arena(), 1, size); }
static void keep(void *memory) { (void)memory; }

Results run_solver(const char *program, const char *const *options) {
    return results_of(execute_with(WORDS(program, "--json"), NULL, options));
}

Results results_of(Outcome outcome) {
    Results results = {outcome};
    cJSON_InitHooks(&(cJSON_Hooks){allocate_for_json, keep});
    for (const char *line = results.outcome.output; *line && results.rows < COUNT_OF(results.row);
         line += *line == '\n') {
        results.row[results.rows] = cJSON_ParseWithOpts(line, &line, false);
        ck_assert_msg(results.row[results.rows++], "not JSON: %.1500s", results.outcome.output);
    }
    return results;
}

Results solve(const char *spec, const char *const *settings, const char *const *options) {
    Results results = run_solver(build_solver(spec, settings, NULL), options);
    ck_assert_msg(results.outcome.status == 0, "status %d: %.1500s", results.outcome.status,
                  results.outcome.errors);
    return results;
}

double result(const Results *results, int row, const char *path) {
    ck_assert_msg(row < results->rows, "no row %d: %.1500s", row, results->outcome.errors);
    const cJSON *item = results->row[row];
    for (const char *rest = path; *rest && item; rest += *rest == '.') {
        const char *name = text("%.*s", (int)strcspn(rest, "."), rest);
        item = cJSON_IsArray(item) ? cJSON_GetArrayItem(item, (int)strtol(name, NULL, 10))
                                   : cJSON_GetObjectItemCaseSensitive(item, name);
        rest += strlen(name);
    }
    ck_assert_msg(item, "no %s in: %.1500s", path, results->outcome.output);
    return cJSON_GetNumberValue(item);
}

const char *tableau_of(const Results *results) {
    return cJSON_GetStringValue(cJSON_GetObjectItem(results->row[0], "tableau"));
}

double observed_order(const Results *results, const char *path) {
    int last = results->rows - 1;
    return log(result(results, last - 1, path) / result(results, last, path)) /
           log(result(results, last, "cells") / result(results, last - 1, "cells"));
}

double random_between(uint64_t *seed, double low, double high) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * (double)(*seed >> 11) / 0x1p53;
}

Results solve_quietly(const char *spec, const char *const *options) {
    Results results = solve(spec, NULL, options);
    ck_assert_str_eq(results.outcome.errors, "");
    return results;
}
