/* gen run: generate, build if anything changed, and run. */
#include "command/command.h"

#include "base/process.h"
#include "command/compare.h"

#include <ctype.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

/* How the solvers start. */
typedef struct {
    const char *ranks; /* NULL for the serial ones */
    bool threaded;
} Launch;

/* Takes --ranks out of the command. */
static Launch read_launch(Command *command) {
    Launch launch = {.threaded = getenv("OMP_NUM_THREADS")};
    StringList others = {0};
    for (int i = 0; i < command->rest.count; i++) {
        const char *argument = command->rest.item[i], *ranks = option_value(command, &i, "--ranks");
        launch.threaded |= strncmp(argument, "--threads", strlen("--threads")) == 0;
        if (!ranks)
            PUSH(command->graph->arena, others, argument);
        else if (strspn(ranks, "0123456789") != strlen(ranks) || strlen(ranks) > 7 ||
                 strtol(ranks, NULL, 10) < 1)
            fail_input((Place){0}, "--ranks needs a whole number from 1 up, not '%s'", ranks);
        else
            launch.ranks = ranks;
    }
    command->rest = others;
    return launch;
}

static void build(Arena *arena, const char *folder, Launch launch) {
    const char *jobs = format_text(arena, "-j%ld", sysconf(_SC_NPROCESSORS_ONLN));
    int status = process_run(
        (const char *[]){"make", "-s", jobs, "-C", folder, launch.ranks ? "mpi" : NULL, NULL},
        OUTPUT_TO_ERRORS, NULL);
    if (status > 128) exit(status);
    if (status != 0) fail_surroundings("building %s failed; see the messages above", folder);
}

/* The words that start a solver. */
static StringList program_of(Arena *arena, const Solver *solver, Launch launch) {
    StringList words = {0};
    if (launch.ranks) {
        /* Open MPI would keep a rank's threads on one core. */
        if (launch.threaded) setenv("OMPI_MCA_hwloc_base_binding_policy", "none", false);
        PUSH(arena, words, getenv("MPIEXEC") ? getenv("MPIEXEC") : "mpiexec");
        PUSH(arena, words, "-n");
        PUSH(arena, words, launch.ranks);
    }
    PUSH(arena, words, format_text(arena, "%s%s", solver->binary, launch.ranks ? "-mpi" : ""));
    return words;
}

/* Open MPI explains at length any status but 0. Keeping it quiet also hides why it could not start,
 * so that is asked again. */
static int run_ranks(const char *const *arguments, OutputMode mode, Text *captured) {
    static const char quiet[] = "OMPI_MCA_orte_execute_quiet";
    bool chosen = getenv(quiet);
    setenv(quiet, "1", false);
    int status = process_launch(arguments, mode, captured), signal = status - 128;
    if (chosen) return status;
    unsetenv(quiet);
    const char *trial[] = {arguments[0], arguments[1], arguments[2], "true", NULL};
    if (status == STATUS_SURROUNDINGS && process_launch(trial, OUTPUT_TO_ERRORS, NULL))
        fail_surroundings("%s cannot start %s ranks; see its message above", arguments[0],
                          arguments[2]);
    if (signal == SIGKILL)
        fprintf(stderr, "gen: a rank was killed, as happens when memory runs out\n");
    return status;
}

/* Becoming the solver lets signals reach it. */
static _Noreturn void become_solver(const Command *command, const Solver *solver, Launch launch) {
    Arena *arena = command->graph->arena;
    StringList arguments = program_of(arena, solver, launch);
    EACH (argument, command->rest) PUSH(arena, arguments, *argument);
    PUSH(arena, arguments, NULL);
    if (launch.ranks) exit(run_ranks(arguments.item, OUTPUT_INHERIT, NULL));
    fflush(NULL);
    execv(arguments.item[0], (char *const *)arguments.item);
    fail_surroundings("cannot start %s: %s", arguments.item[0], strerror(errno));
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
    const char *parameter = NULL, *probe = NULL, *sweep = NULL;
    const struct {
        const char *name, **value;
    } kept[] = {
        {"--table", &options.table}, {"--tag", &options.tag}, {"--restart", &options.restart},
        {"--plot", &options.plot},   {"--param", &parameter}, {"--probe", &probe},
        {"--sweep", &sweep}};
    for (int i = 0; i < command->rest.count; i++) {
        const char *argument = command->rest.item[i], *value = NULL;
        parameter = probe = sweep = NULL;
        for (int k = 0; k < COUNT_OF(kept) && !value; k++) {
            value = option_value(command, &i, kept[k].name);
            if (value) *kept[k].value = value;
        }
        if (parameter) PUSH(arena, options.parameters, parameter);
        if (sweep) PUSH(arena, comparison->sweeps, sweep);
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

/* A parameter may belong to the fluxes of some variants only. One that none has is theirs to
 * refuse. */
static bool concerns(const Project *project, const Solver *solver, const char *setting) {
    bool known = false;
    EACH (other, project->solvers) known |= parameter_set_by(other->problem, setting) != NULL;
    return !known || parameter_set_by(solver->problem, setting);
}

/* Sweeps and animations leave only each variant's own picture. */
static bool plots_together(const Options *options, const Comparison *comparison) {
    const char *dot = options->plot ? strrchr(options->plot, '.') : NULL;
    return dot && strcasecmp(dot, ".gif") != 0 && !comparison->sweeps.count;
}

static StringList variant_arguments(const Options *options, const Comparison *comparison,
                                    const Project *project, int index, Launch launch) {
    Arena *arena = comparison->arena;
    const Solver *solver = &project->solvers.item[index];
    StringList arguments = program_of(arena, solver, launch);
    PUSH(arena, arguments, "--json");
    add_option(arena, &arguments, "--tag", variant_tag(arena, options, solver->problem, index));
    add_option(arena, &arguments, "--plot", options->plot);
    if (options->restart && restarts(arena, options, project, index))
        add_option(arena, &arguments, "--restart", options->restart);
    EACH (probe, comparison->probes) add_option(arena, &arguments, "--probe", *probe);
    EACH (setting, options->parameters)
        if (concerns(project, solver, *setting)) add_option(arena, &arguments, "--param", *setting);
    EACH (sweep, comparison->sweeps)
        if (concerns(project, solver, *sweep)) add_option(arena, &arguments, "--sweep", *sweep);
    EACH (other, options->others) PUSH(arena, arguments, *other);
    PUSH(arena, arguments, NULL);
    return arguments;
}

static int run_variants(const Command *command, const Project *project, Launch launch) {
    Arena *arena = command->graph->arena;
    Comparison comparison = {arena};
    Options options = sort_options(command, &comparison);
    TableStyle style = table_style(options.table);
    build(arena, project->folder, launch);
    if (options.describes) become_solver(command, project->solvers.item, launch);
    int worst = 0;
    for (int i = 0; i < project->solvers.count && (!worst || worst == STATUS_DIVERGED); i++) {
        const Problem *problem = project->solvers.item[i].problem;
        Text lines = {.arena = arena};
        int status = (launch.ranks ? run_ranks : process_run)(
            variant_arguments(&options, &comparison, project, i, launch).item, OUTPUT_CAPTURE,
            &lines);
        if (options.json) fputs(text_string(&lines), stdout);
        comparison_add(&comparison, problem, text_string(&lines));
        if (status != 0) fprintf(stderr, "gen: that was the variant %s\n", problem->variant);
        if (status != 0) worst = status;
    }
    if (!options.json) comparison_print(&comparison, style);
    if (plots_together(&options, &comparison) && (!worst || worst == STATUS_DIVERGED))
        comparison_plot(&comparison, options.plot);
    comparison_release(&comparison);
    return worst;
}

int run(const Command *given) {
    Command command = *given;
    Launch launch = read_launch(&command);
    Project project = generate(&command);
    if (project.solvers.count > 1) return run_variants(&command, &project, launch);
    build(command.graph->arena, project.folder, launch);
    become_solver(&command, project.solvers.item, launch);
}
