/* Turns a command into runs, and prints their results. */
#include "cli/blas_threads.h"
#include "cli/console.h"
#include "cli/run.h"
#include "io/figure.h"
#include "io/lock.h"
#include "io/output.h"
#include "io/words.h"

#include <string.h>

static const int left_open[1][NS_AXES];

/* The checkpoint decides the mesh and the parameters; the command may only agree. */
static ns_status follow_checkpoint(ns_job *job, double *parameter) {
    const ns_command *command = job->command;
    const ns_model *model = command->model;
    ns_input input = {job->restart.text, job->arena};
    NS_TRY(ns_checkpoint_read(&job->restarted, input, model, command->team));
    const ns_options *saved = &job->restarted.options;
    static const int automatic[1][NS_AXES] = {{NS_AUTO_CELLS}};
    const ns_checkpoint *checkpoint = &job->restarted;
    bool asks_auto = command->meshes && command->cells[0][0] == NS_AUTO_CELLS;
    bool stays = (command->meshes && !asks_auto) || command->dt > 0;
    bool adapts = asks_auto || (checkpoint->adapts && !(checkpoint->may_adapt && stays));
    bool agrees = asks_auto || (!command->meshes && (adapts || !checkpoint->spec_cells_changed));
    for (int m = 0; m < job->meshes && !adapts; m++)
        agrees |= memcmp(job->cells[m], saved->cells, (size_t)model->dimension * sizeof(int)) == 0;
    if (!agrees)
        return ns_refuse(input, 0,
                         "the checkpoint is of another mesh; give --cells %s, or carry the "
                         "solution over with --output and --initial",
                         adapts ? "auto" : ns_cells_word(model->dimension, saved->cells).text);
    job->meshes = 1;
    job->cells = adapts                                   ? automatic
                 : checkpoint->halved && command->dt == 0 ? left_open
                                                          : &saved->cells;
    for (int i = 0; i < model->parameters; i++) {
        parameter[i] = saved->parameters[i];
        if (!isnan(command->parameter[i]) && command->parameter[i] != parameter[i])
            return ns_refuse(
                input, 0,
                "a restart takes its parameters from the checkpoint, where %s = %s; "
                "leave out --param, or carry the solution over with --output and --initial",
                model->parameter[i].name, ns_number_word(parameter[i]).text);
    }
    if (command->dt == 0 && command->tolerance == 0) {
        job->options.dt = saved->dt;
        job->options.tolerance = saved->tolerance;
    }
    return NS_OK;
}

static ns_status set_path(ns_path *path, const char *given, const char *tag,
                          ns_status (*check)(const char *, ns_fault *), ns_fault *fault) {
    if (!given) return NS_OK;
    *path = ns_path_with(given, tag ? tag : "");
    if (!*path->text)
        return ns_fail(fault, NS_BAD_INPUT, "%.60s...: the path is too long; give a shorter one",
                       given);
    return check ? check(path->text, fault) : NS_OK;
}

static ns_status plan(ns_job *job) {
    const ns_command *command = job->command;
    const ns_model *model = command->model;
    ns_fault *fault = job->arena->fault;
    job->meshes = command->meshes ? command->meshes : model->meshes;
    job->cells = command->meshes                                         ? command->cells
                 : model->adaptivity == NS_FIXED && !model->halves_cells ? model->cells
                                                                         : left_open;
    job->study = (ns_study){command, job->arena, .run = NS_NEW(job->arena, ns_result, job->meshes)};
    job->samples = (ns_grid){model, job->arena};
    double *parameter = NS_NEW(job->arena, double, model->parameters);
    if (!parameter) return ns_no_memory(fault);
    for (int i = 0; i < model->parameters; i++)
        parameter[i] =
            isnan(command->parameter[i]) ? model->parameter[i].value : command->parameter[i];
    job->options = (ns_options){{0}, command->dt, command->tolerance, parameter, command->threads};
    /* The root writes the files, so it alone can tell. */
    bool root = ns_is_root(command->team);
    ns_status status =
        set_path(&job->output, command->output, command->tag, root ? ns_output_check : NULL, fault);
    if (status == NS_OK)
        status =
            set_path(&job->plot, command->plot, command->tag, root ? ns_figure_check : NULL, fault);
    if (status == NS_OK)
        status = set_path(&job->checkpoint, command->checkpoint, command->tag,
                          root ? ns_archive_check : NULL, fault);
    const char *written[] = {job->output.text, job->plot.text, job->checkpoint.text, NULL};
    for (const char **path = written; *path && root && status == NS_OK; path++)
        if (**path) status = ns_lock_file(*path, job->arena);
    NS_TRY(ns_agree(command->team, status, fault));
    NS_TRY(set_path(&job->restart, command->restart, command->tag, NULL, fault));
    return command->restart ? follow_checkpoint(job, parameter) : NS_OK;
}

static ns_status complain(const ns_command *command, ns_status status, ns_fault *fault) {
    status = ns_agree(command->team, status, fault);
    if (status != NS_OK && ns_is_root(command->team))
        fprintf(stderr, "%s: %s%s\n", command->model->name,
                status == NS_INTERRUPTED ? "" : "error: ", fault->text);
    return status;
}

/* A study goes on after a mesh on which it diverges. */
static ns_status run_all(const ns_command *command, ns_arena *arena) {
    ns_job job = {command, arena};
    ns_status worst = complain(command, plan(&job), arena->fault);
    int parts = command->sweep.axes ? 1 : job.meshes;
    for (int m = 0; m < parts && (worst == NS_OK || worst == NS_DIVERGED); m++) {
        ns_status status = command->sweep.axes ? ns_run_sweep(&job, &worst) : ns_run(&job, m);
        status = complain(command, status, arena->fault);
        if (status != NS_OK) worst = status;
    }
    if (command->format == NS_JSON) return worst;
    ns_status printed = complain(command, ns_print_table(stdout, &job.study), arena->fault);
    return printed == NS_OK ? worst : printed;
}

int ns_main(const ns_model *model, int argc, char **argv) {
    return ns_main_on(NULL, model, argc, argv);
}

int ns_main_on(ns_ranks *ranks, const ns_model *model, int argc, char **argv) {
    ns_stop_blas_threads();
    ns_command command;
    ns_fault fault;
    NS_SCRATCH(arena, &fault);
    ns_status status =
        complain(&command, ns_parse_command(model, ranks, argc, argv, &command, &arena), &fault);
    if (status == NS_OK && command.help)
        ns_print_help(stdout, model, ranks);
    else if (status == NS_OK && command.version)
        printf("%s (Nullstep) " NS_VERSION "\n", model->name);
    else if (status == NS_OK)
        status = run_all(&command, &arena);
    if (ns_on_any_rank(command.team, fflush(stdout) != 0 || ferror(stdout))) {
        ns_explain(&fault, "cannot write the results to standard output");
        status = complain(&command, NS_FAILED, &fault);
    }
    return status == NS_INTERRUPTED ? 128 + ns_caught_signal() : (int)status;
}
