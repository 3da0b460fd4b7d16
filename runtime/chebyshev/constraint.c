/* Solves for a constrained field. Each solve starts from zero, so that its result depends on the
 * other fields alone, and a restart gives the same bits. */
#include "chebyshev/grid.h"

#include <string.h>

typedef struct {
    ns_cheb *grid;
    int field;
    double pin;          /* the multiple of the mean that makes a floating equation regular */
    const double *scale; /* the leading coefficient, or NULL if the terms are exact */
} Constraint;

static double mean_of(const ns_cheb *grid, const double *u) {
    double volume = 1;
    for (int axis = 0; axis < grid->dimension; axis++) volume *= 2 / grid->axis[axis].scale;
    return ns_cheb_integral(grid, u) / volume;
}

static void precondition(const Constraint *c, double *u) {
    ns_cheb *grid = c->grid;
    for (size_t i = 0; i < grid->area && c->scale; i++)
        if (isnormal(c->scale[i])) u[i] /= c->scale[i];
    ns_cheb_keep_free(grid, c->field, 1, u, NULL, u);
    ns_cheb_separated_solve(grid, grid->field[c->field].solved.factors, c->pin, -1, NULL, u);
}

static void preconditioned(void *context, const double *in, double *out) {
    const Constraint *c = context;
    ns_cheb *grid = c->grid;
    const ns_cheb_chain *linear = grid->kernels->system[c->field].linear;
    double *u = memcpy(grid->array[c->field], in, grid->area * sizeof *in);
    ns_cheb_impose(grid, c->field, NULL, grid->robin, u);
    ns_cheb_run(grid, linear);
    const double *image = ns_cheb_equation(grid, linear, c->field, NULL);
    double pinned = c->pin == 0 ? 0 : c->pin * mean_of(grid, u);
    if (c->scale) pinned *= fabs(mean_of(grid, c->scale)) * copysign(1, c->scale[0]);
    for (size_t i = 0; i < grid->area; i++) out[i] = image[i] + pinned;
    precondition(c, out);
}

/* About the size of the lowest eigenvalue but zero, and of its sign. */
static double pin_of(const ns_cheb *grid, const ns_cheb_operator *op) {
    int order = grid->space->model->field[op->field].order;
    double pin = 0;
    for (int t = 0; t < op->system->terms; t++)
        for (int axis = 0; axis < grid->dimension; axis++) {
            double size = op->coefficient[t] * pow(grid->axis[axis].scale, order);
            if (op->system->term[t].count[axis] == order && (pin == 0 || fabs(size) < fabs(pin)))
                pin = size;
        }
    return (order % 4 ? -0.01 : 0.01) * pin;
}

/* Adds to the field what its residual calls for. */
static ns_status correct(Constraint *c, const double *data, double tolerance) {
    ns_cheb *grid = c->grid;
    const ns_cheb_operator *op = &grid->field[c->field].solved;
    double *u = grid->array[c->field], *change = grid->work[NS_CHEB_IMAGE];
    ns_cheb_run(grid, op->system->residual);
    ns_cheb_keep_free(grid, c->field, -1,
                      ns_cheb_equation(grid, op->system->residual, c->field, data), NULL, change);
    precondition(c, change);
    if (c->pin != 0 || c->scale || !op->factors->direct) {
        grid->array[c->field] = grid->work[NS_CHEB_INPUT];
        ns_status status = ns_cheb_iterate(grid, c->field, preconditioned, c, tolerance, change);
        grid->array[c->field] = u;
        NS_TRY(status);
    }
    ns_cheb_keep_free(grid, c->field, 1, change, u, u);
    ns_cheb_impose(grid, c->field, data, grid->robin, u);
    return NS_OK;
}

ns_status ns_cheb_constrain(ns_cheb *grid, int field, double *state) {
    ns_space *space = grid->space;
    const ns_cheb_operator *op = &grid->field[field].solved;
    const ns_cheb_system *system = op->system;
    const double *data = state + space->tail;
    bool floats = space->model->field[field].floats;
    Constraint c = {grid, field, floats ? pin_of(grid, op) : 0, NULL};
    size_t bytes = grid->area * sizeof *state;
    double *u = memset(ns_cheb_array(grid, state, field), 0, bytes);
    ns_cheb_impose(grid, field, data, grid->robin, u);
    if (system->leading) {
        ns_cheb_run(grid, system->leading);
        c.scale = memcpy(grid->work[NS_CHEB_SCALE], grid->array[system->leading->result[0]], bytes);
    }
    /* Data make the first residual huge beside the walls, and its rounding is worth removing. */
    bool refined = ns_cheb_has_data(grid, field, data);
    NS_TRY(correct(&c, data, refined ? 1e-10 : 1e-14));
    if (refined) NS_TRY(correct(&c, data, 1e-8));
    double mean = floats ? mean_of(grid, u) : 0;
    for (size_t i = 0; i < grid->area && floats; i++) u[i] -= grid->volume[i] > 0 ? mean : 0;
    return NS_OK;
}
