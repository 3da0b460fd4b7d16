/* Initial data from a source of arrays. A first projection only notes the points that it asks for;
 * a second asks for the same, in the same order, and gets their values. */
#include "core/solver.h"
#include "space/measure.h"

#include <string.h>

typedef struct {
    ns_solver *solver;
    ns_array_source *source;
    void *context;
    ns_arena *arena;
    bool abandoned;
    size_t next;
    double *x, *values;
} Batch;

static const ns_model *model_of(const Batch *batch) { return batch->solver->outline->model; }

static size_t width_of(const Batch *batch) {
    return (size_t)model_of(batch)->shown_fields + (size_t)model_of(batch)->scalars;
}

static void note_point(void *context, const double *x, double *values) {
    Batch *batch = context;
    size_t axes = (size_t)model_of(batch)->dimension;
    if (batch->x) memcpy(batch->x + batch->next * axes, x, axes * sizeof *x);
    batch->next++;
    memset(values, 0, (size_t)model_of(batch)->fields * sizeof *values);
}

static void fill_with_present_state(Batch *batch, size_t points) {
    ns_solver *solver = batch->solver;
    size_t axes = (size_t)model_of(batch)->dimension, width = width_of(batch);
    for (size_t point = 0; point < points; point++) {
        double x[NS_AXES] = {0}, all[NS_MAX_FIELDS];
        memcpy(x, batch->x + point * axes, axes * sizeof *x);
        if (solver->initial)
            ns_initial_data(solver, x, all);
        else
            ns_value_at(solver->space, solver->stepper->state, x, all);
        memcpy(batch->values + point * width, all, width * sizeof *all);
    }
}

void ns_fill_batch(void *context, ns_space *space, double *scratch) {
    Batch *batch = context;
    batch->x = batch->values = NULL, batch->next = 0;
    space->transfer->project(space, note_point, batch, scratch);
    size_t points = batch->next;
    batch->x = ns_allocate(batch->arena, points, (size_t)space->model->dimension * sizeof(double));
    batch->values = ns_allocate(batch->arena, points, width_of(batch) * sizeof(double));
    if (!batch->values) return;
    batch->next = 0;
    space->transfer->project(space, note_point, batch, scratch);
    fill_with_present_state(batch, points);
    int done = 0;
    batch->source(batch->context, points, batch->x, batch->values, &done);
    if (!done) batch->values = NULL, batch->abandoned = true;
    batch->next = 0;
}

/* Without values it gives NaN, which stops the start before the state changes. */
void ns_batch_values(void *context, const double *x, double *values) {
    (void)x;
    Batch *batch = context;
    size_t width = width_of(batch), first = batch->next++ * width;
    for (size_t f = 0; f < (size_t)model_of(batch)->fields; f++)
        values[f] = !batch->values ? (double)NAN : f < width ? batch->values[first + f] : 0;
}

ns_status ns_set_arrays(ns_solver *solver, double t, ns_array_source *source, void *context,
                        int samples) {
    enum { SAMPLES_IN_CELL = 4 }; /* a cell reads its data at more points than this */
    NS_SCRATCH(scratch, solver->fault);
    Batch batch = {solver, source, context, &scratch};
    const ns_model *model = model_of(&batch);
    int detail = samples < 1 ? -1 : model->spectral ? samples : samples / SAMPLES_IN_CELL;
    ns_status status =
        ns_start_from(solver, ns_turn_time(model->backwards, t), ns_batch_values, &batch, detail);
    NS_TRY(ns_allocated(&scratch));
    return batch.abandoned ? ns_fail(solver->fault, NS_INTERRUPTED, "the source gave no data")
                           : status;
}
