/* The inside of a solver. */
#pragma once

#include "mesh/mesh.h"

struct ns_solver {
    ns_arena *arena; /* for what outlasts a mesh */
    ns_fault *fault;
    const ns_space *outline; /* all that is set before a mesh is chosen */
    ns_space *space;
    ns_stepper *stepper;
    double *parameter;
    bool initial; /* the state is still the spec's initial data */
};

/* solver.c. As ns_create, on ranks that all make the same calls; NULL for a serial run. */
ns_status ns_create_on(ns_ranks *ranks, const ns_model *model, const ns_options *options,
                       ns_solver **solver);

/* remesh.c. Gives a solver that has none a space and a stepper, on the plan's mesh. */
ns_status ns_build_on(ns_solver *solver, const ns_plan *plan);
/* Releases them. */
void ns_release_mesh(ns_solver *solver);
/* Moves to the plan's mesh, with the progress, and with the states if `carries`. On failure nothing
 * changes. */
ns_status ns_remesh(ns_solver *solver, const ns_plan *plan, bool carries);

/* start.c. As ns_set_state, but in the model's own time, and the source writes scalars and hidden
 * fields too. A mesh that adapts starts from so many cells along each axis, or if that is
 * negative from as many as suit any function. */
ns_status ns_start_from(ns_solver *solver, double t, ns_source *source, void *context, int detail);
/* Such a source, of the spec's initial data. Its context is the solver. */
void ns_initial_data(void *context, const double *x, double *values);
/* Call after writing a new state, and resetting the stepper. */
ns_status ns_finish_start(ns_solver *solver);
/* Replaces a state that was carried from a coarser mesh with the spec's initial data. */
void ns_project_again(ns_solver *solver);
/* From the spec's initial data. */
ns_status ns_start(ns_solver *solver);

/* batch.c. The source behind ns_set_arrays. Before each projection, ns_fill_batch must fetch its
 * values, and overwrites a state. */
void ns_batch_values(void *context, const double *x, double *values);
void ns_fill_batch(void *context, ns_space *space, double *scratch);

/* Call after writing to the stepper's state or progress directly. */
ns_status ns_state_changed(ns_solver *solver);

/* The model's, which runs forwards even where ns_time does not. */
static inline double ns_own_time(const ns_solver *solver) { return solver->stepper->progress.t; }
/* advance.c. Refuses to go to `end`, in that time, if it is a t_end on the wrong side of t_start.
 */
ns_status ns_check_direction(const ns_solver *solver, double end, ns_fault *fault);

/* scalars.c. The totals are the results that depend on time alone: scalars, then integrals. */
static inline int ns_total_count(const ns_model *model) {
    return model->scalars + model->integrals;
}
const char *ns_total_name(const ns_model *model, int total);
void ns_read_totals(ns_solver *solver, double *totals);

/* Passes on the status of a call to the solver, with its message. */
static inline ns_status ns_relay(ns_fault *fault, const ns_solver *solver, ns_status status) {
    return status == NS_OK ? NS_OK : ns_fail(fault, status, "%s", ns_message(solver));
}
