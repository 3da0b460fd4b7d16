/* Jacobian-free Newton-Krylov (Knoll and Keyes, 2004): products are differences of the rate and the
 * mass, and GMRES is preconditioned by the space's own solves. A small grid can also form the
 * matrix column by column. What these miss costs Newton's method iterations, but no accuracy.
 *
 * GMRES sees each field in its own unit, and no copy of a neighbour. */
#include "step/stage_operator.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

/* Of a field's unit. A little above the root of the round-off, which stiff terms magnify. */
static const double nudge = 1e-7;
static const double tolerance = 1e-4;
enum { RESTART = 40, MOST_USES = 160, LARGEST_DENSE = 2500 };

struct ns_stage_operator {
    ns_space *space;
    ns_linear_solver solver, *part; /* the latter is the space's */
    double t, a, b;
    double *state, *rate, *mass; /* where the differences start */
    double *unit;                /* of each number; zero for one that does not count */
    double *nudged, *image;
    double *dense, *column, *row_scale;
    int *pivot;
};

static size_t size_of(const ns_stage_operator *self) { return self->space->states.size; }

static void to_units(const ns_stage_operator *self, double *vector) {
    for (size_t i = 0; i < size_of(self); i++)
        vector[i] = self->unit[i] > 0 ? vector[i] / self->unit[i] : 0;
}

static void scatter(void *context, double *solution, double *state) {
    const ns_stage_operator *self = context;
    for (size_t i = 0; i < size_of(self); i++) state[i] = self->unit[i] * solution[i];
}

static ns_status set_up(void *context, double a, double b) {
    ns_stage_operator *self = context;
    self->a = a, self->b = b;
    return NS_OK;
}

/* From the nudged state, which is `step` away. Not finite if there is no rate there. */
static void difference(const ns_stage_operator *self, double step, double *out) {
    ns_space *space = self->space;
    double failed = ns_rate(space, self->t, self->nudged, 1, NULL, out) == NS_OK ? 0 : (double)NAN;
    space->evolution->mass(space, self->t, self->nudged, self->image);
    for (size_t i = 0; i < size_of(self); i++) {
        double change =
            self->a * (self->image[i] - self->mass[i]) - self->b * (out[i] - self->rate[i]);
        out[i] = self->unit[i] > 0 ? change / step + failed : 0;
    }
}

static void apply(void *context, double *in, double *out) {
    const ns_stage_operator *self = context;
    double size = ns_norm(self->space->states, in), step = size > 0 ? nudge / size : nudge;
    for (size_t i = 0; i < size_of(self); i++)
        self->nudged[i] = self->state[i] + step * self->unit[i] * in[i];
    difference(self, step, out);
}

static ns_status set_up_part(void *context, ns_factors *factors) {
    const ns_stage_operator *self = context;
    ns_status status = ns_linear_set_up(self->part, self->a, self->b);
    factors->accuracy = status == NS_OK ? NS_APPROXIMATE : NS_UNUSABLE;
    return status == NS_DIVERGED ? NS_OK : status;
}

static void solve_part(void *context, void *kept, double *vector) {
    (void)kept;
    const ns_stage_operator *self = context;
    ns_space *space = self->space;
    memset(vector + space->tail, 0, space->data * sizeof *vector);
    if (ns_linear_solve(self->part, vector) != NS_OK)
        for (size_t i = 0; i < space->tail; i++) vector[i] = (double)NAN;
    to_units(self, vector);
}

/* Numbers that no equation is about, such as those that the walls fix, get a row of the identity.
 */
static void equilibrate(const ns_stage_operator *self, size_t n) {
    memset(self->row_scale, 0, n * sizeof(double));
    for (size_t i = 0; i < n * n; i++)
        self->row_scale[i % n] = ns_max1(self->row_scale[i % n], fabs(self->dense[i]));
    for (size_t i = 0; i < n; i++)
        self->row_scale[i] = self->row_scale[i] > 0 ? 1 / self->row_scale[i] : 0;
    for (size_t j = 0; j < n; j++)
        for (size_t i = 0; i < n; i++)
            self->dense[j * n + i] =
                self->row_scale[i] > 0 ? self->row_scale[i] * self->dense[j * n + i] : i == j;
}

static ns_status set_up_dense(void *context, ns_factors *factors) {
    ns_stage_operator *self = context;
    ns_arena *arena = self->space->arena;
    size_t n = self->space->tail;
    if (!self->pivot) {
        self->dense = NS_NEW(arena, double, n *n);
        self->column = NS_NEW(arena, double, size_of(self));
        self->row_scale = NS_NEW(arena, double, n);
        self->pivot = NS_NEW(arena, int, n);
        NS_TRY(ns_allocated(arena));
    }
    double *column = self->column;
    for (size_t j = 0; j < n; j++) {
        double step = nudge * (1 + (self->unit[j] > 0 ? fabs(self->state[j]) / self->unit[j] : 0));
        memcpy(self->nudged, self->state, size_of(self) * sizeof(double));
        self->nudged[j] += step * self->unit[j];
        difference(self, step, column);
        memcpy(self->dense + j * n, column, n * sizeof *column);
    }
    equilibrate(self, n);
    int size = (int)n,
        info = LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, size, size, self->dense, size, self->pivot);
    factors->accuracy = info == 0 ? NS_EXACT : NS_UNUSABLE;
    return NS_OK;
}

static void solve_dense(void *context, void *kept, double *vector) {
    (void)kept;
    const ns_stage_operator *self = context;
    int n = (int)self->space->tail;
    for (int i = 0; i < n; i++)
        vector[i] = self->row_scale[i] > 0 ? self->row_scale[i] * vector[i] : 0;
    LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', n, 1, self->dense, n, self->pivot, vector, n);
}

static const ns_preconditioner by_part = {"Newton-Krylov", NULL, set_up_part, solve_part};
static const ns_preconditioner dense = {"dense LU", NULL, set_up_dense, solve_dense};

ns_status ns_stage_operator_create(ns_space *space, ns_stage_operator **made) {
    ns_stage_operator *self = *made = NS_NEW(space->arena, ns_stage_operator, 1);
    NS_TRY(ns_allocated(space->arena));
    *self = (ns_stage_operator){space, .part = space->implicit};
    self->state = NS_NEW(space->arena, double, size_of(self));
    if (space->has_whole_jacobian) return ns_allocated(space->arena);
    double **vectors[] = {&self->rate, &self->mass, &self->unit, &self->nudged, &self->image};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = NS_NEW(space->arena, double, size_of(self));
    bool small = space->model->spectral && space->tail <= LARGEST_DENSE;
    self->solver.workspace = space->workspace;
    self->solver.op = (ns_operator){
        self,
        space->states,
        set_up,
        apply,
        NULL,
        scatter,
        .preconditioner = {self->part ? &by_part : &dense, self->part && small ? &dense : NULL},
        .krylov = &ns_gmres,
        .tolerance = tolerance,
        .restart = RESTART,
        .most_uses = MOST_USES,
        .unknown = "a stage",
        .remedy = "take a smaller step",
        .t = &self->t};
    space->implicit = &self->solver;
    return ns_allocated(space->arena);
}

ns_status ns_stage_operator_move(ns_stage_operator *self, double t, const double *state,
                                 const double *unit) {
    ns_space *space = self->space;
    memcpy(self->state, state, size_of(self) * sizeof *state);
    self->t = t;
    space->workspace->work.jacobians++;
    if (space->has_whole_jacobian) {
        NS_TRY(space->evolution->complete(space, t, self->state));
    } else {
        NS_TRY(ns_rate(space, t, self->state, 1, NULL, self->rate));
        space->evolution->mass(space, t, self->state, self->mass);
        for (size_t i = 0; i < space->tail; i++) {
            size_t f = i / space->run % (size_t)space->model->fields;
            bool counts = space->model->spectral ? !space->model->field[f].constrained
                                                 : space->states.weight[i] > 0;
            self->unit[i] = counts ? unit[f] : 0;
        }
    }
    return space->stabiliser->linearise(space, t, self->state, &(bool){false});
}
