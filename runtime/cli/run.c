#include "cli/run.h"

#include "cli/console.h"
#include "cli/schedule.h"
#include "io/animation.h"
#include "io/figure.h"
#include "io/output.h"
#include "io/plot.h"
#include "io/samples.h"

#include <string.h>

static const double most_outputs = 1e9;
static const double shortest_interval = 1e-13; /* beside t, whose rounding would swamp it */

typedef struct {
    ns_job *job;
    ns_arena *arena;
    ns_fault *fault;
    bool last; /* only the last mesh is written and plotted */
    ns_console console;
    ns_solver *solver;
    ns_schedule schedule;
    ns_output output;
    ns_history history;
    ns_animation *animation;
    double seconds;
    ns_traffic traffic; /* while it steps */
    bool told_of_points;
} Run;

/* What the samples lack comes from the spec. */
static void sampled_data(void *context, const double *x, double *values) {
    const Run *run = context;
    ns_grid *samples = &run->job->samples;
    double sampled[NS_MAX_FIELDS];
    ns_initial_data(run->solver, x, values);
    ns_grid_interpolate(samples, x, sampled);
    for (int f = 0; f < samples->model->fields; f++)
        if (samples->given[f]) values[f] = sampled[f];
}

static ns_status agree(const Run *run, ns_status status) {
    return ns_agree(run->job->command->team, status, run->fault);
}

ns_status ns_load_samples(ns_job *job, const ns_solver *solver) {
    const ns_box *domain = &solver->space->domain;
    for (int axis = 0; axis < job->command->model->dimension && job->samples.value; axis++)
        if (domain->low[axis] != job->sampled.low[axis] ||
            domain->high[axis] != job->sampled.high[axis])
            job->samples.value = NULL;
    if (job->samples.value) return NS_OK;
    if (!job->command->team.ranks) job->samples = (ns_grid){job->command->model, job->arena};
    job->sampled = *domain;
    ns_status status = NS_OK;
    /* libnetcdf serves one thread at a time. */
#pragma omp critical(ns_sweep)
    status = ns_read_samples(job->command->initial, domain, &job->samples);
    return status;
}

static ns_status set_start(Run *run) {
    ns_job *job = run->job;
    ns_solver *solver = run->solver;
    if (*job->restart.text) return ns_checkpoint_restore(&job->restarted, solver, run->fault);
    if (!job->command->initial) return NS_OK;
    /* Each mesh has its own slabs, and one that adapts has none yet. */
    if (job->command->team.ranks)
        job->samples = (ns_grid){solver->space->model, run->arena, solver->space->team,
                                 .reader = solver->space->adapts ? NULL : solver->space};
    NS_TRY(ns_load_samples(job, solver));
    /* A cell reads its data at more than this many points. */
    enum { SAMPLES_IN_CELL = 4 };
    size_t most = 0;
    for (int axis = 0; axis < NS_AXES; axis++)
        if (job->samples.count[axis] > most) most = job->samples.count[axis];
    int detail = (int)(solver->space->model->spectral ? most : most / SAMPLES_IN_CELL);
    return ns_relay(run->fault, solver,
                    ns_start_from(solver, ns_own_time(solver), sampled_data, run, detail));
}

static ns_status set_schedule(Run *run) {
    const ns_command *command = run->job->command;
    const ns_solver *solver = run->solver;
    bool backwards = command->model->backwards;
    double t_end = isnan(command->t_end) ? ns_end_time(solver) : command->t_end;
    double t = ns_own_time(solver), end = ns_turn_time(backwards, t_end);
    run->schedule =
        (ns_schedule){solver->stepper->settings.t_start, end, command->every, backwards};
    NS_TRY(ns_check_direction(solver, end, run->fault));
    if (!(end >= t))
        return ns_fail(run->fault, NS_BAD_INPUT,
                       "the run would end at t = %.9g, %s %s at t = %.9g; %s --t-end", t_end,
                       backwards ? "above" : "before",
                       *run->job->restart.text ? "the checkpoint" : "its start", ns_time(solver),
                       backwards ? "time runs backwards, so give a smaller" : "give a later");
    if (isinf(end) && solver->stepper->settings.steady <= 0)
        return ns_fail(
            run->fault, NS_BAD_INPUT,
            "the run would never end; give a finite --t-end, or set `steady` in the spec");
    double latest = isinf(end) ? t : end;
    if (command->every > 0 && (latest - run->schedule.start > most_outputs * command->every ||
                               command->every < shortest_interval * fabs(latest)))
        return ns_fail(run->fault, NS_BAD_INPUT,
                       "--every %g is too short for a run to t = %.9g; give a longer one",
                       command->every, t_end);
    return NS_OK;
}

static ns_status check_probes(const Run *run) {
    const ns_command *command = run->job->command;
    double values[NS_MAX_FIELDS];
    for (int p = 0; p < command->probes; p++)
        if (ns_evaluate(run->solver, command->probe[p], values) != NS_OK)
            return ns_fail(run->fault, NS_BAD_INPUT, "--probe: %s", ns_message(run->solver));
    return NS_OK;
}

/* All that can be refused is refused here, before the first step. */
static ns_status prepare(Run *run, const int *cells) {
    ns_job *job = run->job;
    ns_options options = job->options;
    memcpy(options.cells, cells, sizeof options.cells);
    ns_console_attach(&run->console, job->command->model->name, job->command->team, &options);
    if (job->swept.console) ns_console_join(&run->console, job->swept.console, job->swept.point);
    ns_status created =
        ns_create_on(job->command->team.ranks, job->command->model, &options, &run->solver);
    NS_TRY(agree(run, ns_relay(run->fault, run->solver, created)));
    NS_TRY(check_probes(run));
    NS_TRY(agree(run, set_start(run)));
    NS_TRY(set_schedule(run));
    /* A study shows what its coarse meshes are worth. */
    ns_stepper *stepper = run->solver->stepper;
    stepper->warned_of_resolution |= !run->last;
    if (job->meshes > 1) ns_join_study(stepper);
    if (job->swept.spool && run->last)
        return ns_output_spool(&run->output, run->solver, job->swept.spool, job->command->points,
                               run->arena);
    if (job->swept.console) return NS_OK;
    ns_catch_signals(job->command->team);
    if (!*job->output.text || !run->last) return NS_OK;
    return ns_output_open(&run->output, run->solver, job->output.text, job->command->points,
                          *job->restart.text ? &job->restarted.output : NULL, NULL, run->arena);
}

static bool has_too_few_points(const Run *run) {
    return run->output.format && ns_output_is_coarse(run->solver->space, run->job->command->points);
}

static ns_status record(Run *run) {
    const ns_job *job = run->job;
    if (job->swept.console && has_too_few_points(run)) {
        ns_warn(run->solver->space->listener, "the output has " NS_TOO_FEW_POINTS);
    } else if (!run->told_of_points && has_too_few_points(run)) {
        ns_console_clear(&run->console);
        fprintf(stderr, "%s: note: at t = %.6g the output has %s\n", job->command->model->name,
                ns_time(run->solver), NS_TOO_FEW_POINTS);
        run->told_of_points = true;
    }
    if (run->output.format) NS_TRY(ns_output_record(&run->output));
    if (ns_is_animation_name(job->plot.text))
        return run->last ? ns_animation_add(&run->animation, run->solver, run->arena) : NS_OK;
    if (*job->plot.text && job->meshes == 1 && job->command->model->dimension == 1 &&
        run->schedule.every > 0)
        NS_TRY(ns_history_add(&run->history, run->solver, run->arena));
    return NS_OK;
}

/* The records go to the disk first, so that a checkpoint is never ahead of its output. */
static ns_status save(Run *run) {
    const char *path = run->job->checkpoint.text;
    if (!*path) return NS_OK;
    bool synced = !run->output.records || !ns_is_root(run->job->command->team) ||
                  ns_sync_file(run->output.draft.path.text);
    NS_TRY(agree(run, synced ? NS_OK : ns_cannot_write(run->fault, run->output.name)));
    bool inherits = *run->job->restart.text && !run->output.name;
    ns_bookmark output = inherits ? run->job->restarted.output : ns_output_bookmark(&run->output);
    return ns_checkpoint_write(path, run->solver, output, run->fault);
}

static void add_traffic(Run *run, double sign) {
    const ns_ranks *ranks = run->job->command->team.ranks;
    ns_traffic so_far = ranks ? ranks->traffic(ranks) : (ns_traffic){0};
    run->traffic.messages += sign * so_far.messages, run->traffic.bytes += sign * so_far.bytes;
    run->traffic.reductions += sign * so_far.reductions;
}

static ns_status advance(Run *run, double target) {
    double started = ns_clock();
    add_traffic(run, -1);
    ns_status status = ns_advance(run->solver, ns_spec_time(run->solver->space, target));
    add_traffic(run, 1);
    run->seconds += ns_clock() - started;
    return agree(run, ns_relay(run->fault, run->solver, status));
}

static ns_status march(Run *run) {
    ns_solver *solver = run->solver;
    ns_console_start(&run->console, ns_own_time(solver), run->schedule.end);
    if (ns_is_output_time(&run->schedule, ns_own_time(solver))) NS_TRY(record(run));
    for (;;) {
        double target = ns_next_output(&run->schedule, ns_own_time(solver));
        ns_status status = advance(run, target);
        if (status != NS_OK && status != NS_INTERRUPTED) return status;
        bool steady = solver->stepper->progress.steady != 0;
        double t = ns_own_time(solver);
        bool ended = t >= run->schedule.end || steady;
        /* ns_advance has done so at the spec's own end, but knows nothing of --t-end. */
        bool reviewed = status == NS_OK && (steady || t >= solver->stepper->settings.t_end);
        if (ended && !reviewed) ns_review_resolution(solver->stepper);
        if (ended || t >= target) NS_TRY(record(run));
        if (ended || status != NS_OK) return ended ? NS_OK : status;
        NS_TRY(save(run));
    }
}

static void add_to_message(ns_fault *fault, const char *text, const char *path) {
    ns_fault before = *fault;
    ns_explain(fault, "%s%s%s", before.text, text, path);
}

/* Only a run that ended replaces an earlier output. */
static ns_status close_files(Run *run, ns_status status) {
    const char *checkpoint = run->job->checkpoint.text;
    bool sound = status == NS_OK || (status == NS_INTERRUPTED && *checkpoint);
    ns_status closed =
        ns_output_close(&run->output, status == NS_OK, sound ? run->fault : &(ns_fault){0});
    if (sound && closed == NS_OK) closed = save(run);
    if (sound && closed != NS_OK) status = closed;
    if (run->output.staged)
        add_to_message(run->fault, ". The earlier output is kept; this run's is in ",
                       run->output.draft.path.text);
    if (sound && status == NS_INTERRUPTED)
        add_to_message(run->fault, "; go on with --restart ", run->job->command->checkpoint);
    return status;
}

static ns_status report(Run *run, ns_status status) {
    ns_job *job = run->job;
    const ns_command *command = job->command;
    bool compare = job->meshes > 1 && (command->format != NS_JSON || *job->plot.text);
    NS_TRY(ns_study_add(&job->study, run->solver, status, run->seconds, compare));
    job->study.run[job->study.runs - 1].traffic = run->traffic;
    if (job->swept.console) return NS_OK;
    if (command->format == NS_JSON)
        ns_print_json(stdout, command, &job->study.run[job->study.runs - 1]);
    fflush(stdout);
    if (!run->last || !*job->plot.text || status == NS_INTERRUPTED) return NS_OK;
    if (run->animation && status == NS_OK)
        return ns_animation_draw(run->animation, job->plot.text, run->solver->space);
    if (ns_is_animation_name(job->plot.text)) return NS_OK;
    if (ns_error_plots(&job->study))
        return ns_is_root(command->team) ? ns_plot_errors(job->plot.text, &job->study) : NS_OK;
    if (status != NS_OK) return NS_OK;
    return ns_plot_solution(job->plot.text, run->solver, &run->history, command->plot_mesh,
                            run->arena);
}

ns_status ns_run(ns_job *job, int mesh) {
    NS_SCRATCH(arena, job->arena->fault);
    Run run = {job, &arena, arena.fault, mesh + 1 == job->meshes};
    ns_status status = agree(&run, prepare(&run, job->cells[mesh]));
    bool started = status == NS_OK;
    if (started && mesh == 0 && job->command->format == NS_TEXT && !job->swept.console) {
        run.told_of_points = has_too_few_points(&run);
        ns_print_header(stdout, run.solver, ns_spec_time(run.solver->space, run.schedule.end),
                        run.told_of_points);
    }
    if (started) status = agree(&run, march(&run));
    ns_console_clear(&run.console);
    ns_status stepping = status;
    status = close_files(&run, status);
    if (started && stepping != NS_FAILED && stepping != NS_BAD_INPUT) {
        ns_status reported = agree(&run, report(&run, stepping));
        if (reported != NS_OK) status = reported;
    }
    ns_destroy(run.solver);
    return status;
}
