/* M - shift J for all the fields at once, by the generated linearisation. */
#include "box/operator.h"
#include "space/measure.h"

#include <string.h>

/* For forecasts: what a solve of a stage must gain, and the condition that means leave. */
static const double usual_tolerance = 1e-3, usual_contrast = 5;

static ns_status set_up(void *self, double a, double b) {
    ns_box_operator *op = self;
    op->scale = -b, op->levels[0] = a / b;
    return NS_OK;
}

static ns_status linearise(void *self, double t, double *state) {
    ns_box_operator *op = self;
    op->call = ns_box_call_on(op->box, t, state, NULL);
    op->call.at.level = op->levels;
    return NS_OK;
}

static void apply(void *self, double *in, double *out) {
    const ns_box_operator *op = self;
    ns_box_call call = op->call;
    call.data_change = in + op->box->space->tail;
    ns_box_multiply(op, call, in, out);
}

/* A flux moves no mass, so the solution has the mean of the right-hand side, whatever an iteration
 * has left. */
static double *gather(void *self, double *state) {
    ns_box_operator *op = self;
    for (int f = 0; f < op->groups; f++)
        if (op->system->conserved >> f & 1)
            op->mean[f] =
                ns_mean(&op->box->piecewise, state + (size_t)f * op->box->space->run, op->columns);
    return state;
}

static void scatter(void *self, double *solution, double *state) {
    const ns_box_operator *op = self;
    const ns_box_space *box = op->box;
    for (int f = 0; f < op->groups; f++) {
        if (!(op->system->conserved >> f & 1)) continue;
        size_t start = (size_t)f * box->space->run;
        ns_box_add_constant(box, state + start, op->columns,
                            op->mean[f] - ns_mean(&box->piecewise, solution + start, op->columns));
    }
}

static void add_cell_means(void *context, size_t first, size_t end, double *out) {
    const ns_box_operator *op = context;
    for (int i = 0; i < op->system->coefficients; i++) {
        out[i] = 0;
        for (size_t slot = first; slot < end; slot++) out[i] += op->cell_means[i][slot];
    }
}

void ns_box_average_coefficients(const ns_box_operator *op) {
    const ns_box_space *box = op->box;
    int count = op->system->coefficients;
    if (!count) return;
    ns_box_call call = op->call;
    call.sampled = op->cell_means;
    ns_box_run(box, op->system->coefficient, &call);
    ns_reduction what = {count, 0, (size_t)box->grid.blocks * (size_t)box->lanes};
    ns_reduce(box->space->team, what, add_cell_means, (void *)op, op->levels + 1);
    for (int i = 1; i <= count; i++) op->levels[i] /= ns_box_cells(box);
}

ns_status ns_box_jacobian_create(ns_box_operator *op) {
    ns_box_space *box = op->box;
    ns_operator *whole = &op->newton.linear.op;
    /* The kernel knows of no change in a mean, nor of the background of a singular constraint. */
    bool exact = !box->kernels->means;
    for (int f = 0; f < op->groups; f++) exact &= !ns_is_singular(box->space, f);
    whole->linearise = linearise, whole->set_up = set_up, whole->apply = exact ? apply : NULL;
    whole->gather = gather, whole->scatter = scatter;
    whole->cost = op->system->averaged ? 2 : 1;
    whole->unknown = "a stage", whole->tolerance = usual_tolerance;
    op->contrast = op->system->coefficients ? usual_contrast : 1;
    op->levels = NS_NEW(box->space->arena, double, 1 + op->system->coefficients);
    op->cell_means = NS_NEW(box->space->arena, double *, op->system->coefficients);
    for (int i = 0; i < op->system->coefficients && op->cell_means; i++)
        op->cell_means[i] = ns_box_new_array(box, &box->grid, 1);
    box->space->jacobian = whole;
    return ns_allocated(box->space->arena);
}
