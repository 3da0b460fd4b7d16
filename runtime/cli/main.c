/* Runs a solver on each mesh, and prints the results. */
#include "cli/console.h"
#include "cli/result.h"

#include <string.h>

extern void openblas_set_num_threads(int threads) __attribute__((weak));

static ns_status run_mesh(ns_study *study, const int *cells, ns_fault *fault) {
    const ns_command *command = study->command;
    const ns_model *model = command->model;
    double parameter[model->parameters + 1], values[NS_MAX_FIELDS];
    for (int i = 0; i < model->parameters; i++)
        parameter[i] =
            isnan(command->parameter[i]) ? model->parameter[i].value : command->parameter[i];
    ns_options options = {.dt = command->dt,
                          .tolerance = command->tolerance,
                          .parameters = parameter,
                          .threads = command->threads};
    memcpy(options.cells, cells, sizeof options.cells);
    ns_console console;
    ns_console_attach(&console, model->name, &options);
    ns_solver *solver = NULL;
    ns_status status = ns_create(model, &options, &solver);
    for (int p = 0; p < command->probes && status == NS_OK; p++)
        status = ns_evaluate(solver, command->probe[p], values);
    if (ns_relay(fault, solver, status) == NS_OK) {
        double end = isnan(command->t_end) ? ns_end_time(solver) : command->t_end;
        if (command->format == NS_TEXT && !study->runs) ns_print_header(stdout, solver, end);
        ns_console_start(&console, ns_time(solver), end);
        status = ns_relay(fault, solver, ns_advance(solver, end));
        double seconds = ns_clock() - console.started;
        ns_console_clear(&console);
        if ((status == NS_OK || status >= NS_DIVERGED) &&
            ns_study_add(study, solver, status, seconds, command->format != NS_JSON, fault) ==
                NS_OK &&
            command->format == NS_JSON)
            ns_print_json(stdout, command, &study->run[study->runs - 1]);
        fflush(stdout);
    }
    ns_destroy(solver);
    return status;
}

int ns_main(const ns_model *model, int argc, char **argv) {
    if (openblas_set_num_threads) openblas_set_num_threads(1);
    ns_command command;
    ns_fault fault;
    ns_study study = {.command = &command};
    ns_status worst = ns_parse_command(model, argc, argv, &command, &fault);
    if (worst != NS_OK) fprintf(stderr, "%s: error: %s\n", model->name, fault.text);
    int meshes = command.meshes ? command.meshes : model->meshes;
    if (worst == NS_OK && command.help) ns_print_help(stdout, model), meshes = 0;
    if (worst == NS_OK && command.version)
        printf("%s (Nullstep) " NS_VERSION "\n", model->name), meshes = 0;
    ns_catch_signals();
    for (int m = 0; m < meshes && (worst == NS_OK || worst == NS_DIVERGED); m++) {
        ns_status status =
            run_mesh(&study, command.meshes ? command.cells[m] : model->cells[m], &fault);
        if (status != NS_OK) fprintf(stderr, "%s: error: %s\n", model->name, fault.text);
        if (status != NS_OK) worst = status;
    }
    if (command.format != NS_JSON) ns_print_table(stdout, &study, &fault);
    ns_study_release(&study);
    ns_command_release(&command);
    return worst == NS_INTERRUPTED ? 128 + ns_caught_signal() : (int)worst;
}
