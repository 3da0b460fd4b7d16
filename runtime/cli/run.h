/* One run, on one mesh, with its files. */
#pragma once

#include "cli/result.h"
#include "io/checkpoint.h"
#include "io/grid.h"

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
    ns_study study;
} ns_job;

/* main.c. As ns_main; `ranks` is NULL for a serial run. */
int ns_main_on(ns_ranks *ranks, const ns_model *model, int argc, char **argv);

/* Adds the result to the study, unless the run was refused or its surroundings failed. */
ns_status ns_run(ns_job *job, int mesh);
