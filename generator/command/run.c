/* gen run: generate, build if anything changed, and run. */
#include "command/command.h"

#include "base/process.h"
#include "command/compare.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void build(Arena *arena, const char *folder) {
    const char *jobs = format_text(arena, "-j%ld", sysconf(_SC_NPROCESSORS_ONLN));
    int status = process_run((const char *[]){"make", "-s", jobs, "-C", folder, NULL},
                             OUTPUT_TO_ERRORS, NULL);
    if (status > 128) exit(status);
    if (status != 0)
        fail_surroundings("building %s failed; see the compiler's messages above", folder);
}

/* Becoming the solver lets signals reach it. */
static _Noreturn void become_solver(const Command *command, const Solver *solver) {
    const char **arguments = NEW(command->graph->arena, const char *, command->rest.count + 2);
    arguments[0] = solver->binary;
    for (int i = 0; i < command->rest.count; i++) arguments[i + 1] = command->rest.item[i];
    fflush(NULL);
    execv(arguments[0], (char *const *)arguments);
    fail_surroundings("cannot start %s: %s", arguments[0], strerror(errno));
}

/* What gen does about the options when there are several solvers. */
typedef struct {
    bool json, describes; /* --help and --version describe one solver */
    const char *table, *tag, *restart, *plot;
    StringList parameters, others;
} Options;

static Options sort_options(const Command *command, Comparison *comparison) {
    Arena *arena = command->graph->arena;
    Options options = {0};
    const char *parameter = NULL, *probe = NULL;
    const struct {
        const char *name, **value;
    } kept[] = {{"--table", &options.table},     {"--tag", &options.tag},
                {"--restart", &options.restart}, {"--plot", &options.plot},
                {"--param", &parameter},         {"--probe", &probe}};
    for (int i = 0; i < command->rest.count; i++) {
        const char *argument = command->rest.item[i], *value = NULL;
        parameter = probe = NULL;
        for (int k = 0; k < COUNT_OF(kept) && !value; k++) {
            value = option_value(command, &i, kept[k].name);
            if (value) *kept[k].value = value;
        }
        if (parameter) PUSH(arena, options.parameters, parameter);
        if (probe) PUSH(arena, comparison->probes, probe);
        options.json |= same_text(argument, "--json");
        options.describes |= same_text(argument, "--help") || same_text(argument, "-h") ||
                             same_text(argument, "--version");
        if (!value && !same_text(argument, "--json")) PUSH(arena, options.others, argument);
    }
    if (options.json && options.table) fail_input((Place){0}, "give --json or --table, not both");
    return options;
}

static TableStyle table_style(const char *name) {
    static const char *const names[] = {"text", "csv", "markdown", "latex"};
    for (int style = 0; style < COUNT_OF(names); style++)
        if (!name || same_text(name, names[style])) return (TableStyle)style;
    fail_input((Place){0}, "--table needs text, csv, markdown or latex, not '%s'", name);
}

/* The variant's number keeps apart labels that become alike in a file's name. */
static const char *variant_tag(Arena *arena, const Options *options, const Problem *problem,
                               int index) {
    char *tag = format_text(arena, "%d_%.80s", index + 1, problem->variant);
    for (char *c = tag; *c; c++)
        if (!isalnum((unsigned char)*c) && !strchr("+-=.", *c)) *c = '_';
    return options->tag ? format_text(arena, "%s.%s", options->tag, tag) : tag;
}

/* Each variant goes on from its own checkpoint, but one that was not reached starts afresh. */
static bool restarts(Arena *arena, const Options *options, const Project *project, int index) {
    const char *path = options->restart, *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    const char *extension =
        *name && strrchr(name + 1, '.') ? strrchr(name, '.') : strchr(name, '\0');
    bool any = false;
    for (int i = 0; i < project->solvers.count; i++) {
        const char *own = format_text(
            arena, "%.*s.%s%s", (int)(extension - path), path,
            variant_tag(arena, options, project->solvers.item[i].problem, i), extension);
        if (access(own, F_OK) != 0) continue;
        if (i == index) return true;
        any = true;
    }
    return !any;
}

static void add_option(Arena *arena, StringList *arguments, const char *name, const char *value) {
    if (value) PUSH(arena, *arguments, format_text(arena, "%s=%s", name, value));
}

static StringList variant_arguments(const Options *options, const Comparison *comparison,
                                    const Project *project, int index) {
    Arena *arena = comparison->arena;
    const Solver *solver = &project->solvers.item[index];
    StringList arguments = {0};
    PUSH(arena, arguments, solver->binary);
    PUSH(arena, arguments, "--json");
    add_option(arena, &arguments, "--tag", variant_tag(arena, options, solver->problem, index));
    add_option(arena, &arguments, "--plot", options->plot);
    if (options->restart && restarts(arena, options, project, index))
        add_option(arena, &arguments, "--restart", options->restart);
    EACH (probe, comparison->probes) add_option(arena, &arguments, "--probe", *probe);
    /* A parameter may belong to the fluxes of some variants only. */
    EACH (setting, options->parameters) {
        bool known = false;
        EACH (other, project->solvers) known |= parameter_set_by(other->problem, *setting) != NULL;
        if (!known || parameter_set_by(solver->problem, *setting))
            add_option(arena, &arguments, "--param", *setting);
    }
    EACH (other, options->others) PUSH(arena, arguments, *other);
    PUSH(arena, arguments, NULL);
    return arguments;
}

static int run_variants(const Command *command, const Project *project) {
    Arena *arena = command->graph->arena;
    Comparison comparison = {arena};
    Options options = sort_options(command, &comparison);
    TableStyle style = table_style(options.table);
    build(arena, project->folder);
    if (options.describes) become_solver(command, project->solvers.item);
    int worst = 0;
    for (int i = 0; i < project->solvers.count && (!worst || worst == STATUS_DIVERGED); i++) {
        const Problem *problem = project->solvers.item[i].problem;
        Text lines = {.arena = arena};
        int status = process_run(variant_arguments(&options, &comparison, project, i).item,
                                 OUTPUT_CAPTURE, &lines);
        if (options.json) fputs(text_string(&lines), stdout);
        comparison_add(&comparison, problem, text_string(&lines));
        if (status != 0) fprintf(stderr, "gen: that was the variant %s\n", problem->variant);
        if (status != 0) worst = status;
    }
    if (!options.json) comparison_print(&comparison, style);
    if (options.plot && (!worst || worst == STATUS_DIVERGED))
        comparison_plot(&comparison, options.plot);
    comparison_release(&comparison);
    return worst;
}

int run(const Command *command) {
    Project project = generate(command);
    if (project.solvers.count > 1) return run_variants(command, &project);
    build(command->graph->arena, project.folder);
    become_solver(command, project.solvers.item);
}
