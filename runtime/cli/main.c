/* Runs a solver on each mesh, and prints the results. */
#include "cli/options.h"
#include "core/measure.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

static double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void print_warning(void *context, const char *message) {
    fprintf(stderr, "%s: warning: %s\n", (const char *)context, message);
}

static void print_number(const char *before, double value) {
    printf(isfinite(value) ? "%s%.17g" : "%snull", before, value);
}

static void print_json(ns_solver *solver, const ns_command *command, ns_status status,
                       double seconds) {
    ns_space *space = solver->space;
    const ns_model *model = space->model;
    ns_measures measures[NS_MAX_FIELDS];
    ns_measure(solver, measures);
    printf("{\"name\": \"%s\", \"cells\": %d, \"degree\": %d, \"status\": \"%s\", \"t\": %.17g, "
           "\"steps\": %.0f, \"rejected\": %.0f, \"seconds\": %.17g, \"fields\": {",
           model->name, space->options.cells[0], model->degree, status ? "diverged" : "ok",
           ns_time(solver), solver->progress.steps, solver->progress.rejected, seconds);
    for (int f = 0; f < model->fields; f++) {
        printf("%s\"%s\": {", f ? ", " : "", model->field[f].name);
        print_number("\"mean\": ", measures[f].mean);
        print_number(", \"rms\": ", measures[f].rms);
        print_number(", \"min\": ", measures[f].min);
        print_number(", \"max\": ", measures[f].max);
        if (model->field[f].has_exact) {
            print_number(", \"L1\": ", measures[f].l1);
            print_number(", \"L2\": ", measures[f].l2);
            print_number(", \"Linf\": ", measures[f].linf);
        }
        printf(", \"probes\": [");
        for (int p = 0; p < command->probes; p++) {
            double values[NS_MAX_FIELDS];
            print_number(p ? ", " : "",
                         ns_evaluate(solver, command->probe[p], values) ? (double)NAN : values[f]);
        }
        printf("]}");
    }
    printf("}");
    if (model->integrals) {
        double integral[model->integrals];
        space->ops->integrals(space, ns_time(solver), solver->state, integral);
        for (int i = 0; i < model->integrals; i++) {
            printf("%s\"%s\": ", i ? ", " : ", \"integrals\": {", model->integral[i]);
            print_number("", integral[i]);
        }
        printf("}");
    }
    printf("}\n");
}

static void print_row(ns_solver *solver, double seconds, double *before) {
    ns_measures measures[NS_MAX_FIELDS];
    ns_measure(solver, measures);
    int cells = solver->space->options.cells[0];
    printf("%8d  L1 %.3e  L2 %.3e  order %5.2f  Linf %.3e  mean %.3e  steps %.0f+%.0f  %.3g s\n",
           cells, measures->l1, measures->l2,
           log(before[0] / measures->l2) / log(cells / before[1]), measures->linf, measures->mean,
           solver->progress.steps, solver->progress.rejected, seconds);
    before[0] = measures->l2, before[1] = cells;
}

int ns_main(const ns_model *model, int argc, char **argv) {
    ns_command command;
    ns_status worst = ns_parse_command(model, argc, argv, &command);
    if (worst != NS_OK) fprintf(stderr, "%s: error: %s\n", model->name, command.message);
    command.options.warn = print_warning;
    command.options.context = (void *)model->name;
    double before[2] = {(double)NAN, 1};
    for (int m = 0; m < command.meshes && (worst == NS_OK || worst == NS_DIVERGED); m++) {
        ns_solver *solver;
        memcpy(command.options.cells, command.cells[m], sizeof command.cells[m]);
        ns_status status = ns_create(model, &command.options, &solver);
        bool created = status == NS_OK;
        double start = seconds_now();
        if (created)
            status = ns_advance(solver, isnan(command.t_end) ? ns_end_time(solver) : command.t_end);
        double seconds = seconds_now() - start;
        if (status != NS_OK) fprintf(stderr, "%s: error: %s\n", model->name, ns_message(solver));
        if (status != NS_OK) worst = status;
        if (created && (status == NS_OK || status == NS_DIVERGED))
            command.json ? print_json(solver, &command, status, seconds)
                         : print_row(solver, seconds, before);
        ns_destroy(solver);
    }
    return (int)worst;
}
