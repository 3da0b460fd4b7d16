/* Diagonally implicit Runge-Kutta methods for d/dt M(u) = F(u). Stage i solves
 *
 *     M(U) - shift dt F(U) = M(u) + sum_j right[j] v_j,    v_i = dt F(U)
 *
 * by Newton's method, and the last stage is the result. M is never inverted, so it may vanish, and
 * whatever F conserves is conserved in M. */
#include "solve/newton.h"
#include "space/measure.h"
#include "step/stepper.h"

#include <math.h>

#include <string.h>

/* What an iteration may leave: of an adaptive step's allowance, and at least of a field. */
static const double share_of_allowance = 0.01, least_share = 1e-13;
/* Of that, what a solve may leave if it iterates. */
static const double share_for_solves = 0.3;
/* In multiples of that, what is put up with where it stalls: with fixed steps, and adaptive ones.
 */
static const double attainable[2] = {1e5, 1e3};

/* Steps of backward Euler, too short to err, make data consistent. One is this share of the step
 * that it leads into, and one at the start this share of the run. */
static const double lead_in = 1e-5, instant = 1e-12;
/* A shorter step is cheaper than a long search, but may not help data that miss their equations. */
enum { MOST_JACOBIANS = 20, MOST_FIRST_JACOBIANS = 100, MOST_HALVINGS = 20 };

typedef struct ns_implicit {
    ns_stepper *stepper;

    ns_nonlinear newton;
    double t, shift; /* of the present stage; the latter holds dt */
    double dt;
    double capacity[NS_MAX_FIELDS]; /* how much faster than a field its mass last changed, beside
                                       their sizes */
    double *last_u, *last_mass, *linearised;
    double *start, *start_mass, *known, *mass, *iterate;
} Implicit;

static double size(void *context, const double *u, const double *correction) {
    const Implicit *self = context;
    const ns_stepper *stepper = self->stepper;
    const ns_model *model = stepper->space->model;
    double unit[NS_MAX_FIELDS], moved[NS_MAX_FIELDS], total = 0;
    ns_find_units(stepper, self->dt, u, unit);
    ns_field_norms(stepper->space, correction, NULL, moved);
    for (int f = 0; f < model->shown_fields + model->scalars; f++) {
        if (model->field[f].constrained) continue;
        double allowed = least_share * unit[f], tolerance = ns_tolerance(stepper);
        /* A field that has faded keeps the round-off of the terms that cancel in it. */
        if (stepper->adaptive)
            allowed += least_share * stepper->progress.sizes.peak[f] +
                       share_of_allowance * stepper->allowance / tolerance /
                           fmax(1, self->capacity[f]) *
                           ns_allowed_error(stepper, f, unit[f], tolerance);
        total = hypot(total, moved[f] / allowed);
    }
    return total;
}

/* Within a phase change, a small error in the field is a large one in what is conserved. */
static void note_capacity(Implicit *self, const double *u) {
    const ns_space *space = self->stepper->space;
    double field[2][NS_MAX_FIELDS], mass[2][NS_MAX_FIELDS];
    for (int moved = 0; moved < 2; moved++) {
        ns_field_norms(space, u, moved ? self->last_u : NULL, field[moved]);
        ns_field_norms(space, self->mass, moved ? self->last_mass : NULL, mass[moved]);
    }
    for (int f = 0; f < space->model->fields; f++) {
        double ratio = mass[1][f] / mass[0][f] * field[0][f] / field[1][f];
        const ns_field *own = &space->model->field[f];
        self->capacity[f] = own->own_mass && !own->mass_order && isfinite(ratio) ? ratio : 1;
    }
    memcpy(self->last_u, u, space->tail * sizeof *u);
    memcpy(self->last_mass, self->mass, space->tail * sizeof *u);
}

static ns_status residual(void *context, double *u, double *out) {
    Implicit *self = context;
    ns_space *space = self->stepper->space;
    NS_TRY(ns_rate(space, self->t, u, self->shift, self->known, out));
    space->evolution->mass(space, self->t, u, self->mass);
    ns_update(space->states, (ns_sum){out, {1, -1}, {out, self->mass}});
    if (self->stepper->adaptive) note_capacity(self, u);
    memset(out + space->tail, 0, space->data * sizeof *out);
    return NS_OK;
}

static ns_status linearise(void *context, const double *u) {
    const Implicit *self = context;
    ns_space *space = self->stepper->space;
    self->stepper->factored = 0;
    if (self->stepper->jacobian) {
        NS_TRY(ns_take_jacobian(self->stepper, self->t, self->dt, u,
                                share_for_solves * share_of_allowance));
    } else {
        space->workspace->work.jacobians++;
        memcpy(self->linearised, u, space->states.size * sizeof *u);
        NS_TRY(space->evolution->complete(space, self->t, self->linearised));
        NS_TRY(space->stabiliser->linearise(space, self->t, self->linearised, &(bool){false}));
    }
    NS_TRY(ns_linear_set_up(self->newton.linear, 1, self->shift));
    self->stepper->factored = self->shift;
    return NS_OK;
}

/* Padding is never rewritten, so it would keep a NaN. */
static ns_status fail(const Implicit *self, ns_status status) {
    size_t bytes = self->stepper->space->states.size * sizeof(double);
    for (int i = 0; i < NS_NONLINEAR_VECTORS; i++) memset(self->newton.work[i], 0, bytes);
    return status;
}

/* From the guess in u. */
static ns_status solve_stage(Implicit *self, double t, double shift, double *u) {
    ns_stepper *stepper = self->stepper;
    self->t = ns_data_time(stepper, t), self->shift = shift;
    ns_set_wall_data(stepper, t, u);
    if (stepper->factored != shift) NS_TRY(linearise(self, u));
    ns_status status = ns_solve_nonlinear(&self->newton, u);
    if (status != NS_OK) return fail(self, status);
    NS_TRY(stepper->space->evolution->complete(stepper->space, self->t, u));
    stepper->space->evolution->mass(stepper->space, self->t, u, self->mass);
    return NS_OK;
}

/* Leaves the mass of `start` in `start_mass` and in `known`. */
static ns_status begin(Implicit *self, double t, const double *from) {
    ns_stepper *stepper = self->stepper;
    ns_space *space = stepper->space;
    size_t bytes = space->states.size * sizeof *from;
    ns_set_wall_data(stepper, t, memmove(self->start, from, bytes));
    NS_TRY(space->evolution->complete(space, ns_data_time(stepper, t), self->start));
    space->evolution->mass(space, ns_data_time(stepper, t), self->start, self->start_mass);
    memcpy(self->known, self->start_mass, bytes);
    memcpy(self->last_mass, self->start_mass, bytes);
    memcpy(self->last_u, self->start, bytes);
    stepper->factored = 0;
    return NS_OK;
}

/* v = dt F, which is zero where the equation has no mass. */
static ns_status first_rate(const Implicit *self, double t, double dt, double *v) {
    ns_space *space = self->stepper->space;
    NS_TRY(ns_rate(space, ns_data_time(self->stepper, t), self->start, dt, NULL, v));
    for (size_t i = 0, f = 0; i < space->tail; i += space->run, f++)
        if (space->model->field[f % (size_t)space->model->fields].massless)
            memset(v + i, 0,
                   (space->tail - i < space->run ? space->tail - i : space->run) * sizeof *v);
    return NS_OK;
}

/* Leaves the result in `iterate`. */
static ns_status run_stages(Implicit *self, double t, double dt, const double *from,
                            bool doubtful) {
    ns_stepper *stepper = self->stepper;
    const ns_space *space = stepper->space;
    const ns_tableau *tableau = stepper->tableau;
    self->dt = dt;
    NS_TRY(begin(self, t, from));
    /* An explicit first stage would take the rate of data that miss their equations. */
    if (doubtful && tableau->stage->shift == 0) {
        NS_TRY(solve_stage(self, t + lead_in * dt, lead_in * dt, self->start));
        t += lead_in * dt, dt -= lead_in * dt;
        NS_TRY(begin(self, t, self->start));
    }
    double *u = memcpy(self->iterate, self->start, space->states.size * sizeof *u), reached = 0;
    for (int i = 0; i < tableau->stages; i++) {
        const ns_stage *stage = &tableau->stage[i];
        if (stage->shift == 0) {
            NS_TRY(first_rate(self, t, dt, stepper->value[i]));
            continue;
        }
        double none[tableau->stages], ahead = reached > 0 ? fmin(stage->time / reached, 2) : 1;
        ns_combine(space->states, i, stepper->value, 1,
                   &(ns_combination){self->known, self->start_mass,
                                     stage->right ? stage->right : memset(none, 0, sizeof none)});
        ns_update(space->states, (ns_sum){u, {ahead, 1 - ahead}, {u, self->start}});
        NS_TRY(solve_stage(self, t + stage->time * dt, stage->shift * dt, u));
        /* The rate itself would magnify what the iteration has left. */
        ns_update(space->states, (ns_sum){stepper->value[i],
                                          {1 / stage->shift, -1 / stage->shift},
                                          {self->mass, self->known}});
        reached = stage->time;
    }
    return NS_OK;
}

static ns_status no_solution(const Implicit *self, const char *remedy) {
    return ns_fail(self->stepper->space->fault, NS_DIVERGED,
                   "diverged at t = %.9g: Newton's method finds no solution; %s",
                   ns_spec_time(self->stepper->space, self->t), remedy);
}

/* A fixed step that fails is taken in parts, which lengthen again as they succeed. */
static ns_status run_in_parts(Implicit *self, const ns_step *step) {
    const double *from = step->from;
    double done = 0, part = 1;
    for (bool doubtful = self->stepper->progress.last_dt == 0; done < 1;) {
        ns_status status =
            run_stages(self, step->t + done * step->dt, part * step->dt, from, doubtful);
        doubtful = status != NS_OK;
        if (status == NS_OK) {
            from =
                memcpy(step->to, self->iterate, self->stepper->space->states.size * sizeof *from);
            done += part;
            if (fmod(done, 2 * part) == 0) part *= 2;
        } else if (status != NS_DIVERGED) {
            return status;
        } else if ((part /= 2) < ldexp(1, -MOST_HALVINGS)) {
            return no_solution(self,
                               "the solution may end there; stop earlier, or check the equations");
        } else {
            self->stepper->progress.rejected++;
        }
    }
    return NS_OK;
}

ns_status ns_diagonally_implicit(ns_stepper *stepper, const ns_step *step) {
    Implicit *self = stepper->implicit;
    const ns_space *space = stepper->space;
    const ns_tableau *tableau = stepper->tableau;
    self->newton.most_jacobians = stepper->retries ? MOST_FIRST_JACOBIANS : MOST_JACOBIANS;
    self->newton.attainable = attainable[stepper->adaptive];
    if (stepper->adaptive)
        NS_TRY(run_stages(self, step->t, step->dt, step->from,
                          stepper->progress.last_dt == 0 || stepper->retries));
    else
        NS_TRY(run_in_parts(self, step));
    stepper->largest = ns_combine(space->states, 1, &self->iterate, 1,
                                  &(ns_combination){step->to, NULL, (double[]){1}});
    if (!step->error || !tableau->error) return NS_OK;
    /* The estimate is one of M, and the stage's matrix turns it into one of u. */
    ns_combine(space->states, tableau->stages, stepper->value, 1,
               &(ns_combination){step->error, NULL, tableau->error});
    memset(step->error + space->tail, 0, space->data * sizeof(double));
    return ns_linear_solve(stepper->solver, step->error);
}

ns_status ns_meet_masses(ns_stepper *stepper, const double *masses) {
    Implicit *self = stepper->implicit;
    const ns_model *model = stepper->space->model;
    double span = stepper->settings.t_end - stepper->settings.t_start, t = stepper->progress.t;
    self->dt = isfinite(span) && span > 0 ? span : 1;
    self->newton.most_jacobians = MOST_FIRST_JACOBIANS;
    self->newton.attainable = attainable[0];
    stepper->allowance = 0;
    NS_TRY(begin(self, t, stepper->state));
    if (masses) memcpy(self->known, masses, stepper->space->tail * sizeof *masses);
    ns_status status = solve_stage(self, t, instant * self->dt, self->start);
    if (status == NS_OK)
        memcpy(stepper->state, self->start, stepper->space->states.size * sizeof(double));
    if (status != NS_DIVERGED) return status;
    for (int f = 0; f < model->fields; f++)
        if (model->field[f].algebraic)
            return no_solution(
                self, "check that the constraints have one, and give a guess for it in initial");
    return NS_OK;
}

ns_status ns_implicit_create(ns_stepper *stepper) {
    ns_space *space = stepper->space;
    Implicit *self = stepper->implicit = NS_NEW(space->arena, Implicit, 1);
    NS_TRY(ns_allocated(space->arena));
    self->stepper = stepper;

    self->newton = (ns_nonlinear){self, space->states, stepper->solver, residual, linearise, size};
    for (int i = 0; i < NS_NONLINEAR_VECTORS; i++)
        self->newton.work[i] = NS_NEW(space->arena, double, space->states.size);
    double **vectors[] = {&self->start,   &self->start_mass, &self->known,     &self->mass,
                          &self->iterate, &self->last_u,     &self->last_mass, &self->linearised};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = NS_NEW(space->arena, double, space->states.size);
    return ns_allocated(space->arena);
}
