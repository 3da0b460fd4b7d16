/* All that a run needs to go on with the same bits, on any machine. */
#pragma once

#include "core/solver.h"
#include "io/archive.h"
#include "io/bookmark.h"

/* On failure the last checkpoint is left whole. */
ns_status ns_checkpoint_write(const char *path, ns_solver *solver, ns_bookmark output,
                              ns_fault *fault);

typedef struct {
    ns_archive archive;
    ns_options options; /* cells, parameters, and dt or tolerance if they overrode the spec */
    bool spec_cells_changed;
    ns_bookmark output;
    bool halved; /* as its space was */
    int degree;
    bool adapts;    /* its mesh does, */
    bool may_adapt; /* or it is of a release that had no choice */
} ns_checkpoint;

/* Refuses the checkpoint of another problem. */
ns_status ns_checkpoint_read(ns_checkpoint *checkpoint, ns_input input, const ns_model *model,
                             ns_team team);
/* The solver has the checkpoint's cells and parameters. */
ns_status ns_checkpoint_restore(const ns_checkpoint *checkpoint, ns_solver *solver,
                                ns_fault *fault);
