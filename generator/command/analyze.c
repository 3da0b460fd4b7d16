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
    Scan scan[2];
    int scans;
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

static void add_scan(Arena *arena, const char *text, Options *options) {
    const char *equals = strchr(text, '=');
    char *colon = NULL, *end = NULL;
    Range range = {equals ? strtod(equals + 1, &colon) : 0};
    if (equals && colon > equals + 1 && *colon == ':') range.high = strtod(colon + 1, &end);
    if (!end || end == colon + 1 || *end || !isfinite(range.high - range.low) ||
        range.low >= range.high)
        fail_input((Place){0}, "--scan needs a name and a rising range, as in b0=0:10, not '%s'",
                   text);
    const char *name = format_text(arena, "%.*s", (int)(equals - text), text);
    if (options->scans == COUNT_OF(options->scan) ||
        (options->scans && same_text(options->scan[0].name, name)))
        fail_input((Place){0},
                   "--scan takes one parameter, or two different ones for a map; remove '%s'",
                   text);
    options->scan[options->scans++] = (Scan){name, range};
}

static void read_option(const Command *command, int *index, Options *options) {
    static const char *const known[] = {"--all-fluxes", "--json",  "--plot", "--set", "--cells",
                                        "--dt",         "--param", "--scan", NULL};
    Arena *arena = command->graph->arena;
    const char *argument = command->rest.item[*index], *value = NULL;
    // NOLINTBEGIN(bugprone-assignment-in-if-condition): each test may take the next word
    if ((value = option_value(command, index, "--plot")))
        gnuplot_check_name(options->plot = value);
    else if ((value = option_value(command, index, "--cells")))
        PUSH(arena, options->settings, cells_setting(arena, value));
    else if ((value = option_value(command, index, "--dt")))
        PUSH(arena, options->settings, format_text(arena, "dt=%s", value));
    else if ((value = option_value(command, index, "--param")))
        PUSH(arena, options->parameters, value);
    else if ((value = option_value(command, index, "--scan")))
        add_scan(arena, value, options);
    // NOLINTEND(bugprone-assignment-in-if-condition)
    else if (same_text(argument, "--all-fluxes"))
        options->all_fluxes = true;
    else if (same_text(argument, "--json"))
        options->json = true;
    else
        fail_input((Place){0}, "gen analyze does not take '%s'; did you mean %s?", argument,
                   nearest_word(argument, known));
}

static void check_declared(ProblemList problems, const char *option, const char *setting) {
    Text known = {problems.item[0]->graph->arena};
    EACH (problem, problems)
        if (parameter_set_by(*problem, setting)) return;
    EACH (parameter, problems.item[0]->parameters)
        text_append(&known, known.length ? ", %s" : ", or use one of %s", parameter->name);
    fail_input((Place){problems.item[0]->path},
               "%s: there is no parameter '%.*s'; declare it with param(\"name\", default)%s",
               option, (int)strcspn(setting, "="), setting,
               known.length ? text_string(&known) : "");
}

static void set_parameter(ProblemList problems, const char *setting) {
    const char *equals = strchr(setting, '=');
    char *end = NULL;
    double value = equals ? strtod(equals + 1, &end) : 0;
    if (!equals || end == equals + 1 || *end || !isfinite(value))
        fail_input((Place){0},
                   "--param needs a name and a finite number, as in alpha=0.5, not '%s'", setting);
    check_declared(problems, "--param", setting);
    EACH (problem, problems) {
        Parameter *parameter = parameter_set_by(*problem, setting);
        if (parameter) parameter->value = value;
    }
}

int analyze(const Command *command) {
    if (command->folder) fail_input((Place){0}, "gen analyze writes no folder; leave out -o");
    /* The matrices are so small that threads would only wait for each other. */
    if (openblas_set_num_threads) openblas_set_num_threads(1);
    Options options = {.settings = command->settings};
    for (int i = 0; i < command->rest.count; i++) read_option(command, &i, &options);
    ProblemList problems = spec_read(command->graph, command->spec, options.settings);
    EACH (setting, options.parameters) set_parameter(problems, *setting);
    for (int i = 0; i < options.scans; i++)
        check_declared(problems, "--scan", options.scan[i].name);
    if (options.scans && options.all_fluxes)
        fail_input((Place){0}, "--scan varies the spec's own flux; leave out --all-fluxes");

    EACH (problem, problems) choose_stable_defaults(*problem);
    FindingList findings = {0};
    EACH (problem, problems) analyse_problem(*problem, options.all_fluxes, &findings);
    if (!findings.count)
        fail_input(equation_place(problems.item[0], 0),
                   "there is nothing to analyse: no term differentiates an evolving field along a "
                   "single axis; gen run solves the spec as it is");
    bool maps = false;
    EACH (finding, findings) {
        if (options.scans) scan_finding(finding, options.scan, options.scans);
        maps |= finding->map != NULL;
    }
    if (options.json)
        report_json(findings);
    else
        report_text(findings, options.all_fluxes);
    if (options.plot && maps) plot_maps(findings, options.plot);
    if (options.plot && !maps) report_plot(findings, options.all_fluxes, options.plot);
    return 0;
}
