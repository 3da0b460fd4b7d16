/* A sweep. Each thread takes the next point, and the results are reported in order. */
#include "cli/console.h"
#include "cli/run.h"
#include "io/output.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* How far the runs may get ahead of a slow one. Each holds a temporary file meanwhile. */
enum { MOST_WAITING = 256 };
/* To wake a reader for each row would take longer than a small run. */
static const double seconds_between_flushes = 0.02;

/* The runs at one point, one for each mesh, until they are reported. */
typedef struct {
    bool done;
    ns_status status;
    ns_fault fault;
    ns_arena arena;
    ns_study study;
    FILE *spool;
} Point;

/* What changes in it does so in the critical section ns_sweep. */
typedef struct {
    ns_job *job;
    const ns_command *command;
    ns_console console;
    ns_output output;
    int threads; /* of each run */
    int taken, reported;
    int printed;    /* runs, as JSON */
    double flushed; /* on the clock */
    bool stopping;
    ns_status worst;
    Point *waiting;
} Sweep;

static double *parameters_at(const ns_job *job, int index, ns_arena *arena) {
    const ns_sweep *sweep = &job->command->sweep;
    int count = job->command->model->parameters;
    double *parameter = NS_NEW(arena, double, count);
    if (!parameter) return NULL;
    memcpy(parameter, job->options.parameters, (size_t)count * sizeof *parameter);
    for (int axis = 0; axis < sweep->axes; axis++)
        parameter[sweep->axis[axis].parameter] = ns_sweep_value(sweep, index, axis);
    return parameter;
}

static ns_word name_of(const Sweep *sweep, int index) {
    return ns_sweep_word(&sweep->command->sweep, sweep->command->model, index, 0);
}

static bool goes_on(ns_status status) { return status == NS_OK || status == NS_DIVERGED; }

static ns_status run_point(const Sweep *sweep, int index, Point *point, ns_console *console) {
    ns_job job = *sweep->job;
    ns_word name = name_of(sweep, index);
    job.arena = &point->arena;
    job.study = (ns_study){job.command, job.arena, .run = NS_NEW(job.arena, ns_result, job.meshes)};
    job.options.threads = sweep->threads;
    job.options.parameters = parameters_at(sweep->job, index, job.arena);
    if (!job.options.parameters) return ns_no_memory(&point->fault);
    job.swept = (ns_swept){console, name.text, *job.output.text ? &point->spool : NULL};
    *job.output.text = *job.plot.text = '\0';
    ns_status worst = NS_OK;
    for (int m = 0; m < job.meshes && goes_on(worst); m++) {
        ns_status status = ns_run(&job, m);
        if (status == NS_DIVERGED && job.study.runs == m)
            NS_TRY(ns_study_add_unstarted(&job.study, job.cells[m], job.options.parameters));
        if (status != NS_OK) worst = status;
    }
    point->study = job.study;
    return worst;
}

/* Of the failures that end the sweep only the first is told. */
static void note(Sweep *sweep, int index, ns_status status, const ns_fault *fault) {
    if (status == NS_OK || !goes_on(sweep->worst)) return;
    sweep->worst = status;
    sweep->stopping |= !goes_on(status);
    if (!ns_is_root(sweep->command->team)) return;
    ns_console_clear(&sweep->console);
    fprintf(stderr, "%s: %swith %s: %s\n", sweep->command->model->name,
            status == NS_INTERRUPTED ? "" : "error: ", name_of(sweep, index).text, fault->text);
}

/* As JSON, and in one write if memory allows. */
static void print_new_rows(Sweep *sweep) {
    const ns_study *study = &sweep->job->study;
    char *rows = NULL;
    size_t size = 0;
    FILE *batch = open_memstream(&rows, &size);
    for (int run = sweep->printed; run < study->runs && batch; run++)
        ns_print_json(batch, sweep->command, &study->run[run]);
    bool whole = batch && !ferror(batch);
    if (batch && fclose(batch) != 0) whole = false;
    if (whole) fwrite(rows, 1, size, stdout);
    for (int run = sweep->printed; run < study->runs && !whole; run++)
        ns_print_json(stdout, sweep->command, &study->run[run]);
    free(rows);
    fflush(stdout);
    sweep->printed = study->runs, sweep->flushed = ns_clock();
}

static ns_status keep(Sweep *sweep, int index, const Point *point) {
    ns_study *study = &sweep->job->study;
    if (point->spool && goes_on(sweep->worst))
        NS_TRY(ns_output_unspool(&sweep->output, point->spool, index));
    NS_TRY(ns_study_append(study, &point->study));
    if (sweep->command->format != NS_JSON) return NS_OK;
    if (ns_clock() > sweep->flushed + seconds_between_flushes) print_new_rows(sweep);
    /* If no one reads, ns_main says so. */
    sweep->stopping |= ns_on_any_rank(sweep->command->team, ferror(stdout));
    return NS_OK;
}

static void report_in_order(Sweep *sweep) {
    for (Point *point; (point = &sweep->waiting[sweep->reported % MOST_WAITING])->done;) {
        int index = sweep->reported++;
        if (sweep->command->format == NS_JSON) ns_console_clear(&sweep->console);
        note(sweep, index, keep(sweep, index, point), sweep->job->arena->fault);
        note(sweep, index, point->status, &point->fault);
        if (point->spool) fclose(point->spool);
        ns_arena_release(&point->arena);
        point->done = false;
    }
    ns_console_count(&sweep->console, sweep->reported, sweep->command->sweep.points);
}

enum { NO_MORE = -1, NOT_YET = -2 };

/* Ranks learn of a signal together, in the first step of the next run. */
static int take_point(Sweep *sweep) {
    if (sweep->stopping || sweep->taken == sweep->command->sweep.points ||
        (!sweep->command->team.ranks && ns_caught_signal()))
        return NO_MORE;
    return sweep->taken - sweep->reported < MOST_WAITING ? sweep->taken++ : NOT_YET;
}

static void work(void *context, int worker) {
    (void)worker;
    Sweep *sweep = context;
    for (int index = NOT_YET; index != NO_MORE;) {
#pragma omp critical(ns_sweep)
        index = take_point(sweep);
        if (index == NOT_YET) nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
        if (index < 0) continue;
        Point *point = &sweep->waiting[index % MOST_WAITING];
        point->arena = (ns_arena){&point->fault};
        point->study.runs = 0, point->spool = NULL;
        point->status = run_point(sweep, index, point, &sweep->console);
#pragma omp critical(ns_sweep)
        {
            point->done = true;
            sweep->stopping |= !goes_on(point->status);
            report_in_order(sweep);
        }
    }
}

/* A solver that takes no step stands for all the runs, in the header and in the output. */
static ns_status make_pilot(const Sweep *sweep, ns_solver **pilot) {
    ns_job *job = sweep->job;
    const ns_command *command = sweep->command;
    ns_fault *fault = job->arena->fault;
    ns_options options = job->options;
    options.threads = sweep->threads;
    memcpy(options.cells, job->cells[job->meshes - 1], sizeof options.cells);
    ns_status status = NS_DIVERGED;
    for (int index = 0; index < command->sweep.points && status == NS_DIVERGED; index++) {
        ns_destroy(*pilot);
        *pilot = NULL;
        options.parameters = parameters_at(job, index, job->arena);
        if (!options.parameters) return ns_no_memory(fault);
        status = ns_create_on(command->team.ranks, command->model, &options, pilot);
        if (status != NS_OK)
            ns_explain(fault, "with %s: %s", name_of(sweep, index).text, ns_message(*pilot));
        status = ns_agree(command->team, status, fault);
    }
    return status;
}

static ns_status begin(Sweep *sweep, ns_solver **pilot) {
    ns_job *job = sweep->job;
    const ns_command *command = sweep->command;
    job->study.run = NS_NEW(job->arena, ns_result, command->sweep.points * job->meshes);
    sweep->waiting = NS_NEW(job->arena, Point, MOST_WAITING);
    if (!sweep->waiting) return ns_no_memory(job->arena->fault);
    NS_TRY(make_pilot(sweep, pilot));
    if (command->initial && !command->team.ranks) NS_TRY(ns_load_samples(job, *pilot));
    ns_catch_signals(command->team);
    if (*job->output.text)
        NS_TRY(ns_output_open(&sweep->output, *pilot, job->output.text, command->points, NULL,
                              &command->sweep, job->arena));
    if (command->format != NS_TEXT) return NS_OK;
    printf("A sweep of %d point%s, which starts with\n", command->sweep.points,
           command->sweep.points > 1 ? "s" : "");
    ns_print_header(stdout, *pilot, isnan(command->t_end) ? ns_end_time(*pilot) : command->t_end,
                    false);
    return NS_OK;
}

/* Only a sweep that reached its last point replaces earlier files. */
static ns_status finish(Sweep *sweep, bool whole) {
    ns_job *job = sweep->job;
    ns_fault *fault = job->arena->fault;
    ns_status status = ns_output_close(&sweep->output, whole, whole ? fault : &(ns_fault){0});
    if (sweep->output.staged)
        fprintf(stderr, "%s: the earlier output is kept; this sweep's is in %s\n",
                sweep->command->model->name, sweep->output.draft.path.text);
    if (!whole) return NS_OK;
    if (status != NS_OK || !*job->plot.text || !ns_is_root(sweep->command->team)) return status;
    return ns_plot_sweep(job->plot.text, &job->study, job->meshes);
}

ns_status ns_run_sweep(ns_job *job, ns_status *worst) {
    const ns_command *command = job->command;
    int points = command->sweep.points;
    int threads = command->threads ? command->threads : omp_get_max_threads();
    int workers = command->team.ranks ? 1 : threads < points ? threads : points;
    Sweep sweep = {job, command, .threads = workers > 1 ? 1 : command->threads};
    ns_console_attach(&sweep.console, command->model->name, command->team, &(ns_options){0});
    ns_solver *pilot = NULL;
    ns_status status = ns_agree(command->team, begin(&sweep, &pilot), job->arena->fault);
    ns_console_start(&sweep.console, 0, points);
    if (status == NS_OK) ns_parallel((ns_team){workers}, workers, work, &sweep);
    ns_console_clear(&sweep.console);
    if (command->format == NS_JSON) print_new_rows(&sweep);
    bool cut_short = status == NS_OK && sweep.reported < points;
    if (cut_short && ns_caught_signal() && goes_on(sweep.worst))
        status = ns_fail(job->arena->fault, NS_INTERRUPTED, "interrupted after %d of %d points",
                         sweep.reported, points);
    ns_status finished = finish(&sweep, status == NS_OK && !cut_short && goes_on(sweep.worst));
    ns_destroy(pilot);
    *worst = sweep.worst;
    return status == NS_OK ? finished : status;
}
