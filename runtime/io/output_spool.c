/* The records of one run of a sweep, which wait in a temporary file for their turn: the points,
 * and then each record's time, values and totals. */
#include "io/output.h"

static size_t values_of(const ns_grid *grid) {
    return (size_t)grid->model->shown_fields * grid->points;
}

static ns_status append(ns_output *output, double t) {
    const ns_grid *grid = &output->grid;
    FILE *spool = output->self;
    for (int axis = 0; axis < grid->model->dimension && !output->records; axis++)
        fwrite(grid->along[axis], sizeof(double), grid->count[axis], spool);
    fwrite(&t, sizeof t, 1, spool);
    fwrite(grid->value, sizeof(double), values_of(grid), spool);
    fwrite(output->total, sizeof(double), (size_t)ns_total_count(grid->model), spool);
    return fflush(spool) || ferror(spool) ? ns_cannot_write(output->fault, output->name) : NS_OK;
}

static ns_status leave_open(ns_output *output, ns_fault *fault) {
    (void)output, (void)fault;
    return NS_OK;
}

ns_status ns_output_spool(ns_output *output, ns_solver *solver, FILE **spool, int points,
                          ns_arena *arena) {
    static const ns_output_format format = {.append = append, .close = leave_open};
    *output = (ns_output){solver, "a temporary file", arena->fault, .draft.direct = true,
                          .last_time = -HUGE_VAL};
    output->total = NS_NEW(arena, double, ns_total_count(solver->space->model));
    NS_TRY(ns_grid_for_output(&output->grid, solver->space, points, arena));
    output->self = *spool = tmpfile();
    if (!*spool) return ns_cannot_write(output->fault, output->name);
    output->format = &format;
    return NS_OK;
}

static bool take(FILE *spool, double *values, size_t count) {
    return fread(values, sizeof *values, count, spool) == count;
}

ns_status ns_output_unspool(ns_output *output, FILE *spool, int point) {
    ns_grid *grid = &output->grid;
    bool more = fseek(spool, 0, SEEK_SET) == 0;
    for (int axis = 0; axis < grid->model->dimension && more; axis++)
        more = take(spool, grid->along[axis], grid->count[axis]);
    output->point = point, output->records_before = output->records;
    for (double t = 0; more && take(spool, &t, 1) && take(spool, grid->value, values_of(grid)) &&
                       take(spool, output->total, (size_t)ns_total_count(grid->model));
         output->records++)
        NS_TRY(output->format->append(output, t));
    if (feof(spool)) return NS_OK;
    return ns_fail(output->fault, NS_FAILED, "cannot read a run's records from a temporary file");
}
