/* gen analyze: the stability and accuracy of a spec's fluxes and tableau. */
#include "command/command.h"

#include "analyze/report.h"
#include "base/text.h"

#include <string.h>

typedef struct {
    bool all_fluxes, json;
    const char *plot;
} Options;

static Options read_options(const Command *command) {
    static const char *const known[] = {"--all-fluxes", "--json", "--plot", "--set", NULL};
    Options options = {0};
    if (command->folder) fail_input((Place){0}, "gen analyze writes no folder; leave out -o");
    for (int i = 0; i < command->rest.count; i++) {
        const char *argument = command->rest.item[i];
        if (same_text(argument, "--all-fluxes"))
            options.all_fluxes = true;
        else if (same_text(argument, "--json"))
            options.json = true;
        else if (strncmp(argument, "--plot=", strlen("--plot=")) == 0)
            options.plot = argument + strlen("--plot=");
        else if (!same_text(argument, "--plot"))
            fail_input((Place){0}, "gen analyze does not take '%s'; did you mean %s?", argument,
                       nearest_word(argument, known));
        else if (++i < command->rest.count)
            options.plot = command->rest.item[i];
        else
            fail_input((Place){0}, "--plot needs a file's name, such as --plot flux.png");
    }
    if (options.plot) plot_check_name(options.plot);
    return options;
}

int analyze(const Command *command) {
    Options options = read_options(command);
    ProblemList problems = spec_read(command->graph, command->spec, command->settings);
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
