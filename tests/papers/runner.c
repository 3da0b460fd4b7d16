#include "papers/runner.h"

#include "base/process.h"

#include <cjson/cJSON.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static void push_all(Arena *arena, Words *words, const char *const *more) {
    for (; *more; more++) PUSH(arena, *words, *more);
}

#define APPEND(arena, words, ...) push_all(arena, words, (const char *const[]){__VA_ARGS__, NULL})

static const char *joined(Arena *arena, Words words) {
    Text text = {.arena = arena};
    EACH (word, words) text_append(&text, "%s\n", *word);
    return text_string(&text);
}

static int execute(Arena *arena, Words words, Text *output) {
    PUSH(arena, words, NULL);
    return process_run(words.item, output ? OUTPUT_CAPTURE : OUTPUT_TO_ERRORS, output);
}

static Words gen_command(Arena *arena, const char *verb, const Case *in) {
    Words words = {0};
    APPEND(arena, &words, getenv("GEN") ? getenv("GEN") : "./gen", verb);
    PUSH(arena, words, in->spec);
    EACH (setting, in->settings) APPEND(arena, &words, "--set", *setting);
    return words;
}

/* FNV-1a. */
static unsigned long long digest(const char *text) {
    unsigned long long hash = 0xcbf29ce484222325;
    for (; *text; text++) hash = (hash ^ (unsigned char)*text) * 0x100000001b3;
    return hash;
}

/* A solver's folder is named after its command, so tables that ask for the same one share it. */
static bool build(Runner *runner, const Case *in) {
    Arena *arena = runner->arena;
    Words generate = gen_command(arena, NULL, in), make = {0};
    const char *folder =
        format_text(arena, "%s/%016llx", runner->solvers, digest(joined(arena, generate)));
    if (!runner->built || !same_text(runner->built, folder)) {
        APPEND(arena, &generate, "--set", "name=solver", "-o", folder);
        APPEND(arena, &make, "make", "-s", "-C", folder,
               runner->quick ? "CFLAGS=-O1 -Werror" : NULL);
        runner->built = folder;
        runner->build_status = execute(arena, generate, NULL);
        if (runner->build_status == 0) runner->build_status = execute(arena, make, NULL);
    }
    return runner->build_status == 0;
}

static Run run_once(Runner *runner, const Row *row, const char *figure) {
    Arena *arena = runner->arena;
    Words words = {0};
    if (row->analyses)
        words = gen_command(arena, "analyze", &row->in);
    else
        APPEND(arena, &words, format_text(arena, "%s/solver", runner->built), "--cells",
               row->cells);
    PUSH(arena, words, "--json");
    EACH (option, row->in.options) PUSH(arena, words, *option);
    if (figure) APPEND(arena, &words, "--plot", figure);
    const char *command = joined(arena, words);
    EACH (earlier, runner->runs)
        if (same_text(earlier->command, command)) return *earlier;
    Text output = {.arena = arena};
    int status = execute(arena, words, &output);
    Run run = {command, status, text_string(&output)};
    PUSH(arena, runner->runs, run);
    return run;
}

static const cJSON *follow(Arena *arena, const cJSON *item, const char *path) {
    for (const char *rest = path; *rest && item; rest += *rest == '.') {
        const char *name = format_text(arena, "%.*s", (int)strcspn(rest, "."), rest);
        item = cJSON_IsArray(item) ? cJSON_GetArrayItem(item, (int)strtol(name, NULL, 10))
                                   : cJSON_GetObjectItemCaseSensitive(item, name);
        rest += strlen(name);
    }
    return item;
}

static double read_number(Arena *arena, const Row *row, const char *json, const char *measure) {
    static const char *const prefixes[] = {"fields.u.", "fields.", ""};
    cJSON *results = cJSON_Parse(json);
    const cJSON *item = NULL;
    for (int i = 0; i < COUNT_OF(prefixes) && !item; i++)
        item = follow(arena, results, format_text(arena, "%s%s", prefixes[i], measure));
    if (!item) fail_input(row->place, "the run reports no %s in: %s", measure, json);
    double value = cJSON_GetNumberValue(item);
    cJSON_Delete(results);
    return value;
}

static double read_measure(Arena *arena, const Row *row, const char *json) {
    const char *ending = strstr(row->measure, ".order"), *finer = json + strcspn(json, "\n");
    if (!ending) return row->in.scale * read_number(arena, row, json, row->measure);
    const char *error = format_text(arena, "%.*s", (int)(ending - row->measure), row->measure);
    return log(read_number(arena, row, json, error) / read_number(arena, row, finer, error)) /
           log(read_number(arena, row, finer, "cells") / read_number(arena, row, json, "cells"));
}

static Measured measure(Runner *runner, const Row *row, const char *figure) {
    Measured measured = {STATUS_SURROUNDINGS, (double)NAN, (double)NAN};
    if (row->check == SKIP || !(row->analyses || build(runner, &row->in))) return measured;
    Run run = run_once(runner, row, figure);
    measured.status = run.status;
    if (run.status != 0 || row->check == FIGURE) return measured;
    measured.value = read_measure(runner->arena, row, run.json);
    if (row->check == STABLE)
        measured.size = row->in.scale * read_number(runner->arena, row, run.json, "rms");
    return measured;
}

Verdict run_row(Runner *runner, const Row *row) {
    const char *figure = row->check == FIGURE ? format_text(runner->arena, "%s-%d.svg",
                                                            runner->stem, row->place.line)
                                              : NULL;
    Measured measured = measure(runner, row, figure);
    return (Verdict){row, measured, judge(row, measured), figure};
}
