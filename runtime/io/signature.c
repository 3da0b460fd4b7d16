/* Checkpoints hold these sums, so to change them is to change the format. */
#include "io/signature.h"

#include "io/words.h"

#include <string.h>

/* In [-1, 1], with no pattern. */
static double scattered(size_t i) {
    return (double)(((i + 1) * (i + 7) * 7919U) % 2003U) / 1001 - 1;
}

static ns_digest digest_of(ns_space *space, const double *state, double *packed) {
    space->ops->pack(space, state, packed);
    ns_digest digest = {0};
    for (size_t i = 0; i < space->unknowns; i++) {
        if (!isfinite(packed[i])) continue;
        digest.sum += scattered(i) * packed[i];
        digest.size += fabs(packed[i]);
    }
    return digest;
}

/* Between 0 and 1, where most equations are defined. */
static void trial_function(void *context, const double *x, double *values) {
    const ns_space *space = context;
    const ns_box *domain = &space->domain;
    double phase = 0;
    for (int axis = 0; axis < space->model->dimension; axis++)
        phase += (x[axis] - domain->low[axis]) / (domain->high[axis] - domain->low[axis]);
    for (int f = 0; f < space->model->fields; f++)
        values[f] = 0.6 + 0.2 * sin(2 * M_PI * phase + f);
}

/* Noise keeps high derivatives far above their own round-off. */
static void roughen(ns_space *space, double *state, double *packed) {
    space->ops->pack(space, state, packed);
    double largest = 0;
    for (size_t i = 0; i < space->unknowns; i++) largest = fmax(largest, fabs(packed[i]));
    for (size_t i = 0; i < space->unknowns; i++) packed[i] += 1e-3 * largest * scattered(i + 11);
    space->ops->unpack(space, packed, state);
}

static ns_status sign_mesh(ns_solver *solver, int mesh, ns_signature *signature) {
    ns_space *space = solver->space;
    double *packed = NS_NEW(space, double, space->unknowns);
    double *rate = NS_NEW(space, double, space->size);
    NS_TRY(ns_allocated(space));
    signature->initial[mesh] = digest_of(space, solver->state, packed);
    for (int axis = 0; axis < space->model->dimension; axis++) {
        double low = space->domain.low[axis], high = space->domain.high[axis];
        signature->initial[mesh].sum += low + M_SQRT2 * high;
        signature->initial[mesh].size += fabs(low) + fabs(high);
    }
    for (int n = 0; n < NS_SIGNATURE_TIMES; n++) {
        NS_TRY(ns_set_state(solver, signature->time[n], trial_function, space));
        roughen(space, solver->state, packed);
        NS_TRY(ns_state_changed(solver));
        NS_TRY(space->ops->rate(space, signature->time[n], solver->state, 1, NULL, rate));
        signature->rate[mesh][n] = digest_of(space, rate, packed);
    }
    return NS_OK;
}

ns_status ns_sign(const ns_model *model, const double *parameters, ns_signature *signature,
                  ns_fault *fault) {
    /* The coarse mesh shows weak terms of low order, and the fine one narrow features. */
    static const int cells[2][NS_AXES][NS_SIGNATURE_MESHES] = {{{2, 61}, {2, 7}, {2, 3}},
                                                               {{8, 64}, {8, 24}, {6, 8}}};
    memset(signature->initial, 0, sizeof signature->initial);
    memset(signature->rate, 0, sizeof signature->rate);
    for (int mesh = 0; mesh < NS_SIGNATURE_MESHES; mesh++) {
        int count = cells[ns_is_spectral(model)][model->dimension - 1][mesh];
        ns_options options = {
            .cells = {count, count, count}, .parameters = parameters, .threads = 1};
        ns_solver *solver = NULL;
        ns_status status = ns_create(model, &options, &solver);
        if (status == NS_OK) status = sign_mesh(solver, mesh, signature);
        ns_destroy(solver);
        /* A problem that cannot be posed on so small a mesh leaves its sums zero. */
        if (status == NS_FAILED) return ns_no_memory(fault);
    }
    return NS_OK;
}

static bool differ(ns_digest one, ns_digest other, double tolerance) {
    return fabs(one.sum - other.sum) + fabs(one.size - other.size) > tolerance * one.size;
}

const char *ns_signature_difference(const ns_signature *one, const ns_signature *other,
                                    double tolerance) {
    bool initial = false, rate = false;
    for (int mesh = 0; mesh < NS_SIGNATURE_MESHES; mesh++) {
        initial |= differ(one->initial[mesh], other->initial[mesh], tolerance);
        for (int n = 0; n < NS_SIGNATURE_TIMES; n++)
            rate |= differ(one->rate[mesh][n], other->rate[mesh][n], tolerance);
    }
    if (initial) return "domain, mesh or initial data";
    return rate ? "equations, boundary conditions or fluxes" : NULL;
}
