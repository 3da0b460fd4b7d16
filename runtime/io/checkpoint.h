/* All that a run needs to go on with the same bits, on any machine. */
#pragma once

#include "core/solver.h"
#include "io/archive.h"

/* `staged` says where the output's records are. On failure the last checkpoint is left whole. */
ns_status ns_checkpoint_write(const char *path, ns_solver *solver, bool staged, ns_fault *fault);

typedef struct {
    const char *path;
    ns_archive archive;
    ns_options options; /* cells, parameters, and dt or tolerance if they overrode the spec */
    double *parameter;
    bool spec_cells_changed;
    bool staged;
} ns_checkpoint;

/* Refuses the checkpoint of another problem. Release it whatever the status. */
ns_status ns_checkpoint_read(ns_checkpoint *checkpoint, const char *path, const ns_model *model,
                             ns_fault *fault);
/* The solver has the checkpoint's cells and parameters. */
ns_status ns_checkpoint_restore(const ns_checkpoint *checkpoint, ns_solver *solver,
                                ns_fault *fault);
void ns_checkpoint_release(ns_checkpoint *checkpoint);
