/* One run, on one mesh, with its files. */
#pragma once

#include "cli/console.h"
#include "cli/result.h"
#include "io/checkpoint.h"
#include "io/grid.h"

/* Of runs at one point of a sweep, which leave all reporting to it. */
typedef struct {
    ns_console *console; /* the sweep's; NULL outside one */
    const char *point;
    FILE **spool; /* gets the records, unless it is NULL */
} ns_swept;

/* What the runs of one command share. */
typedef struct {
    const ns_command *command;
    ns_arena *arena;
    ns_options options; /* but for the cells */
    int meshes;
    const int (*cells)[NS_AXES];
    ns_path output, plot, checkpoint, restart; /* tagged; empty if not asked for */
    ns_checkpoint restarted;
    ns_grid samples; /* read when they are first needed */
    ns_box sampled;  /* the domain for which they were read */
    ns_study study;
    ns_swept swept;
} ns_job;

/* main.c. As ns_main; `ranks` is NULL for a serial run. */
int ns_main_on(ns_ranks *ranks, const ns_model *model, int argc, char **argv);

/* Adds the result to the study, unless the run was refused or its surroundings failed. */
ns_status ns_run(ns_job *job, int mesh);
/* Those of --initial, unless the job has them for the solver's domain. */
ns_status ns_load_samples(ns_job *job, const ns_solver *solver);

/* sweep.c. Adds every run to the study. It tells of their failures itself, and gives the worst; the
 * status returned is that of its own work. */
ns_status ns_run_sweep(ns_job *job, ns_status *worst);
