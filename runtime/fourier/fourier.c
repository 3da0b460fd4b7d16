/* The operations of the Fourier space, in terms of its generated pipelines. */
#include "fourier/fourier.h"

static ns_status complete(ns_space *space, double t, double *state) {
    ns_fourier *fourier = space->self;
    fourier->held = fourier->line_of = NULL;
    fourier->spoiled = false;
    for (int i = 0; i < fourier->kernels->constraints; i++)
        NS_TRY(ns_fourier_solve_constraint(fourier, &fourier->kernels->constraint[i], t, state));
    return NS_OK;
}

/* The coefficient is taken just before or just after the rate of the same state. Whichever comes
 * second finds its values on the grid. */
static bool holds(const ns_fourier *fourier, double t, const double *state) {
    return fourier->held == state && fourier->held_at == t;
}

static void hold(ns_fourier *fourier, double t, const double *state, bool primed) {
    fourier->held = fourier->kernels->shares_values ? state : NULL;
    fourier->held_at = t;
    fourier->primed = primed;
}

static ns_status rate(ns_space *space, double t, double *state, double scale, const double *plus,
                      double *out) {
    ns_fourier *fourier = space->self;
    bool resume = fourier->primed && holds(fourier, t, state);
    if (!resume) NS_TRY(complete(space, t, state));
    ns_fourier_run(fourier, fourier->kernels->rate,
                   (ns_fourier_call){t, state, out, plus, scale, .resume = resume});
    hold(fourier, t, state, false);
    return NS_OK;
}

static void coefficient(ns_space *space, double t, double *state, double *const *c) {
    ns_fourier *fourier = space->self;
    bool resume = holds(fourier, t, state);
    ns_fourier_run(fourier, fourier->kernels->coefficient,
                   (ns_fourier_call){t, state, .grid_out = c, .resume = resume});
    hold(fourier, t, state, !resume);
}

static void apply(ns_space *space, double *state, double scale, double *out) {
    ns_fourier *fourier = space->self;
    ns_fourier_run(fourier, fourier->kernels->apply, (ns_fourier_call){0, state, out, NULL, scale});
}

static ns_status factor(ns_space *space, double shift) {
    ns_fourier *fourier = space->self;
    ns_fourier_run(fourier, fourier->kernels->factor,
                   (ns_fourier_call){.out = fourier->inverse, .scale = shift});
    return NS_OK;
}

static ns_status solve(ns_space *space, double *vector) {
    ns_fourier *fourier = space->self;
    ns_fourier_run(fourier, fourier->kernels->solve, (ns_fourier_call){0, vector, vector});
    return NS_OK;
}

static void integrals(ns_space *space, double t, double *state, double *out) {
    ns_fourier *fourier = space->self;
    double volume = 1;
    for (int axis = 0; axis < space->model->dimension; axis++)
        volume *= space->domain.high[axis] - space->domain.low[axis];
    for (int i = 0; i < space->model->integrals; i++)
        out[i] = volume * ns_fourier_take_sample(fourier, fourier->kernels->integrand[i], t, state);
}

/* Every mode reaches every point, so each is held against the size of its whole field. */
static double relative_norm(const ns_space *space, const double *error, const double *state) {
    size_t rows = ((const ns_fourier *)space->self)->layout.stride / NS_WIDTH;
    const ns_vec *weight = (const ns_vec *)space->weight;
    const ns_vec *e = (const ns_vec *)error, *u = (const ns_vec *)state;
    double sum = 0;
    for (size_t f = 0; f < (size_t)space->model->fields; f++) {
        ns_vec wrong = {0}, size = {0};
        for (size_t i = f * rows; i < (f + 1) * rows; i++) {
            wrong += weight[i] * e[i] * e[i];
            size += weight[i] * u[i] * u[i];
        }
        double scale = 1 + sqrt(ns_lane_sum(size));
        sum += ns_lane_sum(wrong) / (scale * scale);
    }
    return sqrt(sum);
}

const ns_space_ops ns_fourier_operations = {.destroy = ns_fourier_destroy,
                                            .rate = rate,
                                            .coefficient = coefficient,
                                            .factor = factor,
                                            .solve = solve,
                                            .apply = apply,
                                            .complete = complete,
                                            .relative_norm = relative_norm,
                                            .locate = ns_fourier_locate,
                                            .project = ns_fourier_project,
                                            .evaluate = ns_fourier_evaluate,
                                            .visit = ns_fourier_visit,
                                            .integrals = integrals,
                                            .pack = ns_fourier_pack,
                                            .unpack = ns_fourier_unpack,
                                            .review = ns_fourier_review};
