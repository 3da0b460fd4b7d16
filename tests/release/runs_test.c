/* The command lines of runs.txt give what release 1.0.0 gave, and its files serve as they did. */
#include "cli/files.h"

#include "base/text.h"
#include "io/archive.h"

#include <glob.h>
#include <stdlib.h>
#include <unistd.h>

#define RELEASE "tests/release/1.0.0/"

/* Shares of a field's size. Adaptive runs may take other steps, on another mesh, by another method;
 * theirs is a hundred times the default tolerance. */
static const double same_scheme = 1e-9, same_solution = 1e-4;

typedef struct {
    const char *name, *halfway, *output; /* the last two may be NULL */
    bool adaptive;
    StringList arguments;
} Run;

static LIST(Run) runs;

static Run run_on(char *line) {
    enum { NAME, STEPS, HALFWAY, OUTPUT, COMMAND, SPEC };
    StringList words = {0};
    for (char *word; (word = strtok_r(line, " ", &line));) PUSH(test_arena(), words, word);
    if (words.count <= SPEC) fail_surroundings("a line of runs.txt has too few columns");
    const char **word = words.item;
    word[SPEC] = text(RELEASE "%s", word[SPEC]);
    return (Run){word[NAME],
                 same_text(word[HALFWAY], "-") ? NULL : word[HALFWAY],
                 same_text(word[OUTPUT], "-") ? NULL : word[OUTPUT],
                 !same_text(word[STEPS], "fixed"),
                 {word + COMMAND, words.count - COMMAND}};
}

static const char *recorded(const Run *run, const char *extension) {
    return text(RELEASE "recorded/%s.%s", run->name, extension);
}

static void append(StringList *list, const char *const *words) {
    for (; words && *words; words++) PUSH(test_arena(), *list, *words);
}

/* Runs the line, with more options after its own. */
static Outcome gen(const Run *run, const char *const *more) {
    StringList command = {0};
    append(&command, WORDS(gen_path()));
    EACH (argument, run->arguments) append(&command, WORDS(*argument));
    if (same_text(run->arguments.item[0], "run"))
        append(&command, WORDS("-o", scratch_path(run->name)));
    if (run->halfway) append(&command, WORDS("--every", run->halfway));
    append(&command, more);
    PUSH(test_arena(), command, NULL);
    if (getenv("OPTIMISE")) setenv("CFLAGS", getenv("OPTIMISE"), 1);
    return execute(command.item);
}

static const char *output_of(const Run *run, const char *const *more) {
    Outcome outcome = gen(run, more);
    ck_assert_msg(outcome.status == 0, "%s: status %d: %.1500s", run->name, outcome.status,
                  outcome.errors);
    return outcome.output;
}

static void assert_close(const Run *run, const char *what, double now, double then, double size) {
    ck_assert_msg(fabs(now - then) <= (run->adaptive ? same_solution : same_scheme) * size,
                  "%s: %s is %.17g, but was %.17g", run->name, what, now, then);
}

static bool must_keep_its_value(const Run *run, const char *path) {
    if (same_text(path, ".seconds")) return false;
    if (!run->adaptive) return true;
    for (const char *const *part = WORDS(".mean", ".rms", ".probes", ".integrals"); *part; part++)
        if (strstr(path, *part)) return true;
    return same_text(path, ".name") || same_text(path, ".status") || same_text(path, ".t");
}

/* An error or a mean may be far smaller than its field, and has the field's round-off. */
static double size_within(const cJSON *object, double outer) {
    const cJSON *rms = cJSON_GetObjectItemCaseSensitive(object, "rms");
    return cJSON_IsNumber(rms) ? rms->valuedouble : outer;
}

static void assert_holds(const Run *run, const char *path, const cJSON *now, const cJSON *then,
                         double size) {
    ck_assert_msg(now && now->type == then->type, "%s: %s is gone, or of another type", run->name,
                  path);
    if (cJSON_IsArray(then)) ck_assert_int_eq(cJSON_GetArraySize(now), cJSON_GetArraySize(then));
    int index = 0;
    for (const cJSON *member = then->child; member; member = member->next, index++)
        assert_holds(
            run, member->string ? text("%s.%s", path, member->string) : text("%s.%d", path, index),
            member->string ? cJSON_GetObjectItemCaseSensitive(now, member->string)
                           : cJSON_GetArrayItem(now, index),
            member, size_within(then, size));
    if (!must_keep_its_value(run, path)) return;
    if (cJSON_IsString(then))
        ck_assert_msg(same_text(now->valuestring, then->valuestring), "%s: %s is %s, but was %s",
                      run->name, path, now->valuestring, then->valuestring);
    if (cJSON_IsNumber(then))
        assert_close(run, path, now->valuedouble, then->valuedouble,
                     fmax(size, fabs(then->valuedouble)));
}

static void assert_as_recorded(const Run *run, const char *output, const char *extension) {
    const char *record = read_file(recorded(run, extension));
    ck_assert_msg(record && *record, "%s has no record; see tests/release/README.md", run->name);
    for (; *record; record += strspn(record, "\n"), output += strspn(output, "\n")) {
        cJSON *then = cJSON_ParseWithOpts(record, &record, false);
        cJSON *now = cJSON_ParseWithOpts(output, &output, false);
        ck_assert_ptr_nonnull(then);
        assert_holds(run, "", now, then, 0);
        cJSON_Delete(then);
        cJSON_Delete(now);
    }
    ck_assert_str_eq(output, "");
}

START_TEST(results_are_the_same) {
    const Run *run = &runs.item[_i];
    assert_as_recorded(run, output_of(run, WORDS("--json")), "json");
}

START_TEST(a_restart_ends_where_the_unbroken_run_did) {
    const Run *run = &runs.item[_i];
    assert_as_recorded(
        run, output_of(run, WORDS("--json", "--restart", recorded(run, "checkpoint"))), "json");
}

static ns_archive archive_at(const char *path) {
    static ns_fault fault;
    static ns_arena arena = {&fault};
    ns_archive archive;
    ck_assert_msg(ns_archive_read(&archive, (ns_input){path, &arena}) == NS_OK, "%s", fault.text);
    return archive;
}

/* A restart that lost the controller's history would still end near the right answer. So take no
 * step, and save again. */
START_TEST(a_restart_reads_all_the_progress) {
    enum { BY_FIELD = 32 };
    const Run *run = &runs.item[_i];
    const char *original = recorded(run, "checkpoint"), *again = fresh_path("again");
    output_of(run, WORDS("--restart", original, "--t-end", run->halfway, "--checkpoint", again));
    ns_archive old = archive_at(original), new = archive_at(again);
    for (const char *const *name =
             WORDS("t", "steps", "rejected", "last_dt", "last_t", "anchor", "equal_steps",
                   "next_dt", "last_error", "excess", "crawling_steps", "watched_size",
                   "trusted_norm", "doubts", "steady", "margins.height", "margins.spread");
         *name; name++) {
        const char *entry = text("progress.%s", *name);
        size_t count = strchr(*name, '.') ? BY_FIELD : 1;
        double then[BY_FIELD], now[BY_FIELD];
        ck_assert(ns_archive_get(&old, entry, then, count));
        ck_assert_msg(ns_archive_get(&new, entry, now, count) && now[0] == then[0],
                      "%s: %s is not carried over", run->name, entry);
    }
}

START_TEST(an_output_serves_as_initial_data) {
    const Run *run = &runs.item[_i];
    assert_as_recorded(run,
                       output_of(run, WORDS("--json", "--initial", recorded(run, run->output))),
                       "initial.json");
}

static Variable numbers_in(const Run *run, const char *path, const char *name) {
    if (same_text(run->output, "nc")) return read_variable(path, name);
    Csv csv = read_csv(path);
    return (Variable){csv.header, (size_t)(csv.rows * csv.columns), csv.value};
}

/* The file's records come first, and new ones follow on the same points. */
START_TEST(an_output_has_the_same_points_and_is_extended) {
    const Run *run = &runs.item[_i];
    const char *old = recorded(run, run->output), *name = text("out.%s", run->output);
    const char *whole = fresh_path(text("whole.%s", run->output)), *parts = fresh_path(name);
    ck_assert_int_eq(execute(WORDS("cp", old, parts)).status, 0);
    output_of(run, WORDS("--restart", recorded(run, "checkpoint"), "--output", parts));
    output_of(run, WORDS("--output", whole));
    for (const char *const *variable = WORDS("time", "x", "u"); *variable; variable++) {
        Variable then = numbers_in(run, parts, *variable), now = numbers_in(run, whole, *variable);
        ck_assert_str_eq(now.dimensions, then.dimensions);
        ck_assert_uint_eq(now.count, then.count);
        for (size_t n = 0; n < now.count; n++)
            assert_close(run, name, now.value[n], then.value[n], fmax(1, fabs(then.value[n])));
    }
}

static const Run *run_named(const char *name) {
    EACH (run, runs)
        if (same_text(run->name, name)) return run;
    ck_abort_msg("runs.txt has no %s", name);
    return NULL;
}

/* The options and statuses that runs.txt lacks. */
static const struct {
    const char *run, *options[5];
    int status;
    const char *printed;
} command_lines[] = {
    {"fourth_order", {NULL}, 0, "   20  7.96e-05      -  1.10e-04      -  5.60e-04      -     32"},
    {"fourth_order", {"--table", "text"}, 0, "1.40e-05"},
    {"fourth_order", {"--table", "markdown"}, 0, " 1.40e-05 |"},
    {"fourth_order", {"--table", "latex"}, 0, "\\begin{tabular}"},
    {"fourth_order", {"--table=csv"}, 0, "L2"},
    {"fourth_order", {"--help"}, 0, "alpha"},
    {"fourth_order", {"--version"}, 0, "ullstep"},
    {"fourth_order", {"--param", "beta=1"}, 2, ""},
    {"stabilisers", {"--json", "--dt", "1", "--t-end=500"}, 3, "\"diverged\""},
    {"fluxes", {NULL}, 0, "flux=penalised"},
    {"analysis", {"--all-fluxes"}, 0, "stable"},
};

START_TEST(other_command_lines_work) {
    Outcome outcome = gen(run_named(command_lines[_i].run), command_lines[_i].options);
    ck_assert_msg(outcome.status == command_lines[_i].status, "status %d: %.1500s", outcome.status,
                  outcome.errors);
    assert_contains(outcome.output, command_lines[_i].printed);
}

START_TEST(tagged_files_have_the_same_names) {
    output_of(run_named("fluxes"), WORDS("--tag", "a", "--checkpoint", scratch_path("run.state"),
                                         "--plot", scratch_path("run.svg")));
    for (const char *const *name = WORDS("run.a.1_flux=-+.state", "run.a.3_flux=penalised.svg");
         *name; name++)
        ck_assert_msg(access(scratch_path(*name), F_OK) == 0, "there is no %s", *name);
}

START_TEST(no_spec_of_the_gallery_is_refused) {
    glob_t specs;
    ck_assert_int_eq(glob(RELEASE "specs/*.lua", 0, NULL, &specs), 0);
    for (size_t i = 0; i < specs.gl_pathc; i++) {
        Outcome outcome = generate_only(specs.gl_pathv[i], NULL);
        ck_assert_msg(outcome.status == 0, "%s: %.1500s", specs.gl_pathv[i], outcome.errors);
    }
    globfree(&specs);
}

void add_tests(TCase *tests) {
    char *rest = (char *)read_file("tests/release/runs.txt");
    for (char *line; (line = strtok_r(rest, "\n", &rest));)
        if (*line != '#') PUSH(test_arena(), runs, run_on(line));
    for (int i = 0; i < runs.count; i++) {
        tcase_add_loop_test(tests, results_are_the_same, i, i + 1);
        if (!runs.item[i].halfway) continue;
        tcase_add_loop_test(tests, a_restart_ends_where_the_unbroken_run_did, i, i + 1);
        tcase_add_loop_test(tests, a_restart_reads_all_the_progress, i, i + 1);
        if (!runs.item[i].output) continue;
        tcase_add_loop_test(tests, an_output_serves_as_initial_data, i, i + 1);
        tcase_add_loop_test(tests, an_output_has_the_same_points_and_is_extended, i, i + 1);
    }
    ADD_LOOP(tests, other_command_lines_work, command_lines);
    tcase_add_test(tests, tagged_files_have_the_same_names);
    tcase_add_test(tests, no_spec_of_the_gallery_is_refused);
}
