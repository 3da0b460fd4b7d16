/* gen analyze: the stability and accuracy of a spec's fluxes and tableau. */
#include "command/command.h"

#include "analyze/gate.h"
#include "analyze/report.h"
#include "base/gnuplot.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

extern void openblas_set_num_threads(int threads) __attribute__((weak));

typedef struct {
    bool all_fluxes, json;
    const char *plot;
    StringList settings, parameters;
} Options;

/* From 20,40 or 4x5,8x10, as a solver takes them. */
static const char *cells_setting(Arena *arena, const char *list) {
    Text setting = {.arena = arena};
    text_append(&setting, "cells={");
    if (list[strspn(list, "0123456789x,")])
        fail_input((Place){0}, "--cells needs whole numbers, as in 20,40,80, not '%s'", list);
    for (int length; *list; list += length + (list[length] == ',')) {
        length = (int)strcspn(list, ",");
        text_append(&setting, memchr(list, 'x', (size_t)length) ? "'%.*s'," : "%.*s,", length,
                    list);
    }
    return format_text(arena, "%s}", text_string(&setting));
}

static void read_option(const Command *command, int *index, Options *options) {
    static const char *const known[] = {"--all-fluxes", "--json", "--plot",  "--set",
                                        "--cells",      "--dt",   "--param", NULL};
    Arena *arena = command->graph->arena;
    const char *argument = command->rest.item[*index],
               *plot = option_value(command, index, "--plot");
    const char *cells = plot ? NULL : option_value(command, index, "--cells");
    const char *dt = plot || cells ? NULL : option_value(command, index, "--dt");
    const char *parameter = plot || cells || dt ? NULL : option_value(command, index, "--param");
    if (plot)
        gnuplot_check_name(options->plot = plot);
    else if (cells)
        PUSH(arena, options->settings, cells_setting(arena, cells));
    else if (dt)
        PUSH(arena, options->settings, format_text(arena, "dt=%s", dt));
    else if (parameter)
        PUSH(arena, options->parameters, parameter);
    else if (same_text(argument, "--all-fluxes"))
        options->all_fluxes = true;
    else if (same_text(argument, "--json"))
        options->json = true;
    else
        fail_input((Place){0}, "gen analyze does not take '%s'; did you mean %s?", argument,
                   nearest_word(argument, known));
}

static void set_parameter(ProblemList problems, const char *setting) {
    const char *equals = strchr(setting, '=');
    char *end = NULL;
    double value = equals ? strtod(equals + 1, &end) : 0;
    if (!equals || end == equals + 1 || *end || !isfinite(value))
        fail_input((Place){0},
                   "--param needs a name and a finite number, as in alpha=0.5, not '%s'", setting);
    bool known = false;
    EACH (problem, problems) {
        Parameter *parameter = parameter_set_by(*problem, setting);
        if (parameter) parameter->value = value, known = true;
    }
    if (!known)
        fail_input(
            (Place){problems.item[0]->path},
            "--param: there is no parameter '%.*s'; declare it with param(\"name\", default)",
            (int)(equals - setting), setting);
}

int analyze(const Command *command) {
    if (command->folder) fail_input((Place){0}, "gen analyze writes no folder; leave out -o");
    /* The matrices are so small that threads would only wait for each other. */
    if (openblas_set_num_threads) openblas_set_num_threads(1);
    Options options = {.settings = command->settings};
    for (int i = 0; i < command->rest.count; i++) read_option(command, &i, &options);
    ProblemList problems = spec_read(command->graph, command->spec, options.settings);
    EACH (setting, options.parameters) set_parameter(problems, *setting);

    EACH (problem, problems) choose_stable_defaults(*problem);
    FindingList findings = {0};
    EACH (problem, problems) analyse_problem(*problem, options.all_fluxes, &findings);
    if (!findings.count)
        fail_input(equation_place(problems.item[0], 0),
                   "there is nothing to analyse: no term differentiates an evolving field along a "
                   "single axis; gen run solves the spec as it is");
    if (options.json)
        report_json(findings);
    else
        report_text(findings, options.all_fluxes);
    if (options.plot) report_plot(findings, options.all_fluxes, options.plot);
    return 0;
}
