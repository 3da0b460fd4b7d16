/* Two solvers in one program, with several instances of each, every one on a thread of its own. */
#include <nullstep/nullstep.h>

#include <math.h>
#include <pthread.h>
#include <stdio.h>

/* As in each project's solver.h. */
const ns_model *heat_model(void);
const ns_model *airy_model(void);

typedef struct {
    const char *name;
    const ns_model *model;
    double wavenumber;
    double value; /* of u at x = 1, at the end */
    ns_status status;
    pthread_t thread;
} Job;

static void wave(void *context, const double *x, double *values) {
    const Job *job = context;
    values[0] = sin(job->wavenumber * x[0]);
}

static void *work(void *context) {
    Job *job = context;
    ns_solver *solver;
    ns_status status =
        ns_create(job->model, &(ns_options){.tolerance = 1e-8, .threads = 1}, &solver);
    if (status == NS_OK && ns_parameter_count(solver)) status = ns_set_parameter(solver, "nu", 0.1);
    if (status == NS_OK) status = ns_set_state(solver, 0, wave, job);
    if (status == NS_OK) status = ns_advance(solver, ns_end_time(solver));
    if (status == NS_OK) status = ns_evaluate(solver, (double[]){1}, &job->value);
    if (status != NS_OK) fprintf(stderr, "%s: %s\n", job->name, ns_message(solver));
    job->status = status;
    ns_destroy(solver);
    return NULL;
}

int main(void) {
    enum { JOBS = 6 };
    Job jobs[JOBS];
    for (int i = 0; i < JOBS; i++) {
        jobs[i] = i < 3 ? (Job){"heat", heat_model(), i + 1} : (Job){"airy", airy_model(), i - 2};
        if (pthread_create(&jobs[i].thread, NULL, work, &jobs[i]) != 0) return 1;
    }
    int failed = 0;
    for (Job *job = jobs; job < jobs + JOBS; job++) {
        pthread_join(job->thread, NULL);
        printf("%s from sin(%g x): u(1) = %.6f\n", job->name, job->wavenumber, job->value);
        failed |= job->status != NS_OK;
    }
    return failed;
}
