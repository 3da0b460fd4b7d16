/* Solves with M - shift J by GMRES, where a space has only approximate inverses of it. Products are
 * the space's own if it has them, and otherwise differences of the rate and the mass (Knoll and
 * Keyes, 2004). Each field counts in its own unit, so a solve stops where the step's error norm has
 * no more use for it. */
#include "solve/dense.h"
#include "space/measure.h"
#include "step/stepper.h"

#include <math.h>
#include <string.h>

/* Of a field's unit, or of a step. A little above the root of the round-off, which stiff terms
 * magnify. */
static const double nudge = 1e-7, nudge_in_time = 1e-6;
/* Relative to the solution. Newton's method corrects what is left; other methods keep it. */
static const double tolerance_for_newton = 1e-4, tolerance_of_differences = 1e-7, tolerance = 1e-10;
/* No field counts as less than this share of the largest, whose round-off may be all that it is. */
static const double least_unit = 1e-8;
enum { RESTART = 40, MOST_USES = 160, LARGEST_DENSE = 2500 };
/* A preconditioner that has failed is tried again after so many steps. */
enum { STEPS_TO_FORGIVE = 32 };

typedef struct ns_jacobian {
    ns_stepper *stepper;
    ns_space *space;
    ns_operator own; /* the space's; all NULL if it has none */
    ns_linear_solver solver;
    ns_dense dense;
    bool constrained; /* some field is */
    double t, dt, a, b;
    double *state, *rate, *mass; /* where J is taken */
    double *nudged, *image, *lifted, *data;
} Jacobian;

void ns_find_units(const ns_stepper *stepper, double dt, const double *state, double *unit) {
    const ns_model *model = stepper->space->model;
    int visible = model->shown_fields + model->scalars;
    double largest = 0;
    ns_field_norms(stepper->space, state, NULL, unit);
    for (int f = 0; f < visible; f++) {
        /* Fixed steps keep no sizes from step to step. */
        if (stepper->adaptive) unit[f] = fmax(unit[f], ns_size_of(stepper, f));
        largest = fmax(largest, unit[f]);
    }
    if (!(largest > 0)) largest = 1;
    for (int f = 0; f < visible; f++)
        unit[f] = unit[f] > 0 ? fmax(unit[f], least_unit * largest) : largest;
    for (int f = visible; f < model->fields; f++) unit[f] = fmax(unit[f], largest / dt);
}

static ns_status set_up(void *context, double a, double b) {
    Jacobian *self = context;
    self->a = a, self->b = b;
    return self->own.set_up ? self->own.set_up(self->own.self, a, b) : NS_OK;
}

/* Not finite if there is no rate there. */
static void take_difference(const Jacobian *self, double *in, double *out) {
    ns_space *space = self->space;
    double size = ns_length(self->solver.op.vectors, in), step = size > 0 ? nudge / size : nudge;
    ns_update(space->states, (ns_sum){self->nudged, {1, step}, {self->state, in}});
    double failed = ns_rate(space, self->t, self->nudged, 1, NULL, out) == NS_OK ? 0 : (double)NAN;
    if (self->mass) space->evolution->mass(space, self->t, self->nudged, self->image);
    const double *metric = self->solver.op.vectors.metric;
    for (size_t i = 0; i < space->tail; i++) {
        double mass = self->mass ? (self->image[i] - self->mass[i]) / step : in[i];
        out[i] =
            metric[i] > 0 ? self->a * mass - self->b * (out[i] - self->rate[i]) / step + failed : 0;
    }
}

static void apply(void *context, double *in, double *out) {
    const Jacobian *self = context;
    if (self->own.apply)
        self->own.apply(self->own.self, in, out);
    else
        take_difference(self, in, out);
    memset(out + self->space->tail, 0, self->space->data * sizeof *out);
}

static int field_at(const ns_space *space, size_t index) {
    return (int)(index / space->run % (size_t)space->model->fields);
}

static size_t end_of_run(const ns_space *space, size_t start) {
    return start + space->run < space->tail ? start + space->run : space->tail;
}

/* A constraint holds already. The change in the boundary data is known, so it goes to the
 * right-hand side. */
static double *gather(void *context, double *vector) {
    const Jacobian *self = context;
    const ns_space *space = self->space;
    double *data = vector + space->tail;
    bool moves = false;
    for (size_t start = 0; start < space->tail && self->constrained; start += space->run)
        if (space->model->field[field_at(space, start)].constrained)
            memset(vector + start, 0, (end_of_run(space, start) - start) * sizeof *vector);
    for (size_t i = 0; i < space->data; i++) moves |= data[i] != 0;
    memcpy(self->data + space->tail, data, space->data * sizeof *data);
    memset(data, 0, space->data * sizeof *data);
    if (space->data && ns_on_any_rank(space->team, moves)) {
        apply(context, self->data, self->lifted);
        ns_update(space->states, (ns_sum){vector, {1, -1}, {vector, self->lifted}});
    }
    return self->own.gather ? self->own.gather(self->own.self, vector) : vector;
}

static void scatter(void *context, double *solution, double *vector) {
    const Jacobian *self = context;
    const ns_space *space = self->space;
    if (self->own.scatter) self->own.scatter(self->own.self, solution, vector);
    memcpy(vector + space->tail, self->data + space->tail, space->data * sizeof *vector);
    for (int i = 0; i < NS_MOST_PRECONDITIONERS; i++)
        if (self->solver.candidate[i].failed)
            self->stepper->progress.avoided = (unsigned)self->stepper->progress.avoided | 1U << i;
}

static ns_status set_up_blocks(void *context, ns_factors *factors) {
    const Jacobian *self = context;
    ns_status status = ns_linear_set_up(self->space->implicit, self->a, self->b);
    factors->accuracy = status == NS_OK ? NS_APPROXIMATE : NS_UNUSABLE;
    return status == NS_DIVERGED ? NS_OK : status;
}

static void solve_blocks(void *context, void *kept, double *vector) {
    (void)kept;
    const ns_space *space = ((const Jacobian *)context)->space;
    if (ns_linear_solve(space->implicit, vector) != NS_OK)
        for (size_t i = 0; i < space->tail; i++) vector[i] = (double)NAN;
}

static const ns_preconditioner by_blocks = {"GMRES on the fields' own solves", NULL, set_up_blocks,
                                            solve_blocks};

static void list_preconditioners(Jacobian *self) {
    const ns_space *space = self->space;
    ns_operator *op = &self->solver.op;
    int count = 0;
    for (; count < NS_MOST_PRECONDITIONERS && self->own.preconditioner[count]; count++)
        op->preconditioner[count] = self->own.preconditioner[count],
        op->owner[count] = self->own.self;
    if (!count && space->implicit) op->preconditioner[count++] = &by_blocks;
    if (count && (!space->model->spectral || space->tail > LARGEST_DENSE || space->team.ranks))
        return;
    self->dense = (ns_dense){op, space->arena, space->tail};
    op->preconditioner[count] = &ns_dense_lu, op->owner[count] = &self->dense;
}

ns_status ns_jacobian_create(ns_stepper *stepper) {
    ns_space *space = stepper->space;
    Jacobian *self = stepper->jacobian = NS_NEW(space->arena, Jacobian, 1);
    NS_TRY(ns_allocated(space->arena));
    *self = (Jacobian){stepper, space, space->jacobian ? *space->jacobian : (ns_operator){0}};
    for (int f = 0; f < space->model->fields; f++)
        self->constrained |= space->model->field[f].constrained;
    /* The space's product takes the change in a constrained field as given, which only a solve
     * does. */
    const ns_tableau *tableau = space->model->tableau;
    for (int i = 0; i < tableau->stages && self->constrained; i++)
        if (tableau->stage[i].action == NS_ACTION_APPLY ||
            tableau->stage[i].action == NS_ACTION_APPLY_TO_START)
            self->own.apply = NULL;
    self->solver.workspace = space->workspace;
    self->solver.op =
        (ns_operator){self,
                      space->states,
                      set_up,
                      apply,
                      gather,
                      scatter,
                      .krylov = space->iterates_on_ranks ? space->team.ranks->gmres : &ns_gmres,
                      .cost = self->own.apply ? self->own.cost : 1,
                      .in_order = true,
                      .outer = true,
                      .tolerance = space->model->implicit ? tolerance_for_newton
                                   : self->own.apply      ? tolerance
                                                          : tolerance_of_differences,
                      .restart = RESTART,
                      .most_uses = MOST_USES,
                      .unknown = "a stage",
                      .remedy = "take a smaller step",
                      .t = &self->t};
    double **vectors[] = {&self->state,
                          &self->rate,
                          &self->nudged,
                          &self->image,
                          &self->lifted,
                          &self->data,
                          &self->solver.op.vectors.metric};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = NS_NEW(space->arena, double, space->states.size);
    if (space->model->implicit) self->mass = NS_NEW(space->arena, double, space->states.size);
    list_preconditioners(self);
    return ns_allocated(space->arena);
}

ns_linear_solver *ns_jacobian_solver(const ns_stepper *stepper) {
    return &stepper->jacobian->solver;
}

/* A grid also solves for numbers that its norm leaves out, such as derivatives at its walls. A
 * constrained field is an unknown of the space's own product, but not of a difference. */
static void set_metric(const Jacobian *self, const double *unit) {
    const ns_space *space = self->space;
    const ns_model *model = space->model;
    double *metric = self->solver.op.vectors.metric,
           least = model->spectral ? 1 / (double)space->tail : 0;
    int evolving = 0;
    while (model->field[evolving].constrained) evolving++;
    for (size_t start = 0; start < space->tail; start += space->run) {
        int f = field_at(space, start);
        bool constrained = model->field[f].constrained;
        double factor = constrained && !self->own.apply ? 0 : 1 / (unit[f] * unit[f]);
        const double *weight =
            space->states.weight + (constrained ? evolving - f : 0) * (ptrdiff_t)space->run;
        for (size_t i = start; i < end_of_run(space, start); i++)
            metric[i] = factor * (weight[i] > 0 ? weight[i] : least);
    }
}

/* The error that a step is allowed, in the units of the field that is allowed least. */
static double allowed_in_units(const ns_stepper *stepper, const double *unit) {
    double least = HUGE_VAL, tolerance_in_time = ns_tolerance(stepper);
    for (int f = 0; f < stepper->space->model->fields; f++)
        if (!stepper->space->model->field[f].constrained)
            least = fmin(least,
                         ns_allowed_error(stepper, f, ns_size_of(stepper, f), tolerance_in_time) /
                             unit[f]);
    return stepper->allowance / tolerance_in_time * least;
}

ns_status ns_take_jacobian(ns_stepper *stepper, double t, double dt, const double *state,
                           double share) {
    Jacobian *self = stepper->jacobian;
    ns_space *space = self->space;
    if ((long)stepper->progress.steps % STEPS_TO_FORGIVE == STEPS_TO_FORGIVE - 1)
        stepper->progress.avoided = 0;
    self->solver.avoided = (unsigned)stepper->progress.avoided;
    self->t = t, self->dt = dt, stepper->factored = 0;
    space->workspace->work.jacobians++;
    memcpy(self->state, state, space->states.size * sizeof *state);
    if (self->own.apply) {
        NS_TRY(space->evolution->complete(space, t, self->state));
    } else {
        NS_TRY(ns_rate(space, t, self->state, 1, NULL, self->rate));
        if (self->mass) space->evolution->mass(space, t, self->state, self->mass);
    }
    double unit[NS_MAX_FIELDS];
    ns_find_units(stepper, dt, self->state, unit);
    set_metric(self, unit);
    self->solver.op.enough = stepper->adaptive ? share * allowed_in_units(stepper, unit) : 0;
    if (self->own.linearise) return self->own.linearise(self->own.self, t, self->state);
    return space->stabiliser->linearise(space, t, self->state, &(bool){false});
}

static ns_status differentiate_in_time(const Jacobian *self, double scale, double *out) {
    double later = self->t + fmax(nudge_in_time * self->dt, nudge * nudge * fabs(self->t));
    scale /= later - self->t;
    NS_TRY(ns_rate(self->space, later, self->state, scale, NULL, out));
    return ns_rate(self->space, self->t, self->state, -scale, out, out);
}

ns_status ns_apply_jacobian(ns_stepper *stepper, double *change, double scale, double *out) {
    Jacobian *self = stepper->jacobian;
    if (!change) return differentiate_in_time(self, scale, out);
    if (stepper->factored == 0) NS_TRY(set_up(self, 1, self->dt));
    apply(self, change, out);
    ns_update(self->space->states,
              (ns_sum){out, {scale / self->b, -scale / self->b}, {change, out}});
    return NS_OK;
}
