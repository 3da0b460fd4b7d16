/* Exponential Adams methods (Norsett, 1969), with the step and the order chosen as by Shampine and
 * Gordon (1975). A step integrates L exactly, against a polynomial through the remainders N = F - L
 * of the last k states. It evaluates N at that prediction, and corrects to order k + 1.
 *
 * Only states are remembered. Their remainders can be found again, and are after a restart, on a new
 * mesh and under a new a1. */
#include "step/stepper.h"

#include <string.h>

enum { HIGHEST = NS_HIGHEST_ADAMS_ORDER };
/* The estimates of a step: at its own order, and at those beside it. */
enum { SAME, LOWER, HIGHER };
/* Another order must promise a step that is so much longer. */
static const double worth_a_change = 1.03;

typedef struct ns_adams_work {
    /* That of step n is in place n % HIGHEST. `holds` is n + 1, or zero for none. */
    double *remainder[HIGHEST], holds[HIGHEST];
    double level[NS_MAX_FIELDS]; /* the a1 that they were found with */
    int order, points;           /* of the last try */
    double error[NS_MOST_ESTIMATES][NS_MAX_FIELDS];
} Adams;

ns_status ns_adams_create(ns_stepper *stepper) {
    ns_space *space = stepper->space;
    stepper->adams = NS_NEW(space->arena, Adams, 1);
    for (int i = 0; i < HIGHEST && stepper->adams; i++)
        stepper->adams->remainder[i] = NS_NEW(space->arena, double, space->states.size);
    for (int i = 0; i < NS_PAST_STATES - 1; i++)
        stepper->earlier[i] = NS_NEW(space->arena, double, space->states.size);
    return ns_allocated(space->arena);
}

int ns_error_order(const ns_stepper *stepper) {
    if (stepper->tableau != &ns_adams) return stepper->tableau->error_order;
    return (int)ns_max1(1, ns_min1(stepper->progress.past.order, ns_past_states(stepper) + 1));
}

/* Of the present state and those before it. */
static ns_status find_remainders(ns_stepper *stepper, double **remainder) {
    ns_space *space = stepper->space;
    Adams *adams = stepper->adams;
    const ns_progress *progress = &stepper->progress;
    bool valid = progress->last_dt > 0 || stepper->retries;
    for (int f = 0; f < space->model->fields; f++)
        valid &= adams->level[f] == space->a1.level[f], adams->level[f] = space->a1.level[f];
    if (!valid) memset(adams->holds, 0, sizeof adams->holds);
    for (int j = adams->points - 1; j >= 0; j--) {
        double step = progress->steps - j;
        long place = (long)step % HIGHEST;
        remainder[j] = adams->remainder[place];
        if (adams->holds[place] == step + 1) continue;
        adams->holds[place] = 0;
        NS_TRY(ns_remainder(space, j ? progress->past.t[j - 1] : ns_data_time(stepper, progress->t),
                            j ? ns_past_state(stepper, j - 1) : stepper->state, remainder[j]));
        adams->holds[place] = step + 1;
    }
    return NS_OK;
}

/* In the time s, which is 0 at the step's start and 1 at its end. */
typedef struct {
    int terms;
    double coefficient[NS_PHIS];
} Polynomial;

/* It is 1 at s = one, and 0 at each of the first nodes but that. */
static Polynomial lagrange_polynomial(const double *node, int nodes, double one) {
    Polynomial p = {1, {1}};
    double value = 1;
    for (int i = 0; i < nodes; i++) {
        if (node[i] == one) continue;
        for (int m = p.terms++; m > 0; m--) p.coefficient[m] = p.coefficient[m - 1] - node[i] * p.coefficient[m];
        p.coefficient[0] *= -node[i];
        value *= one - node[i];
    }
    value = 1 / value;
    for (int m = 0; m < p.terms; m++) p.coefficient[m] *= value;
    return p;
}

/* Over the step, e^((1 - s) z) s^m integrates to m! phi_(m + 1)(z). */
static void integrate(const Polynomial *p, double dt, const double *vector, ns_phi_term *term) {
    term->vector = vector, term->dt = dt, term->phis = p->terms + 1, term->weight[0] = 0;
    double factor = dt;
    for (int m = 0; m < p->terms; factor *= ++m) term->weight[m + 1] = factor * p->coefficient[m];
}

/* What the remainders of the first nodes leave of that at the step's end, which comes first. */
static void find_difference(const double *node, int nodes, double *weight) {
    double whole = 1;
    for (int i = 0; i < nodes; i++) whole *= 1 - node[i];
    weight[0] = 1;
    for (int j = 0; j < nodes; j++) {
        double gaps = 1 - node[j];
        for (int i = 0; i < nodes; i++) gaps *= i == j ? 1 : node[j] - node[i];
        weight[j + 1] = -whole / gaps;
    }
}

/* The correction at each order is the estimate of its prediction's error. `rate` starts with the
 * remainder at the prediction, which becomes its difference. */
static void estimate_errors(ns_stepper *stepper, double dt, const double *node, double *const *rate) {
    Adams *adams = stepper->adams;
    int order[] = {adams->order, adams->order - 1, adams->points};
    double weight[NS_MOST_ESTIMATES][HIGHEST + 1] = {{0}};
    for (int e = 0; e < NS_MOST_ESTIMATES; e++) find_difference(node, order[e], weight[e]);
    ns_differences differences = {dt, adams->points + 1, NS_MOST_ESTIMATES, rate,
                                  {weight[SAME], weight[LOWER], weight[HIGHER]}, rate[0]};
    stepper->space->exponential->measure(stepper->space, &differences, adams->error);
    for (int e = 0; e < NS_MOST_ESTIMATES; e++) {
        Polynomial p = lagrange_polynomial(node, order[e], 1);
        double integral = 0;
        for (int m = 0; m < p.terms; m++) integral += dt * p.coefficient[m] / (m + 1);
        for (int f = 0; f < stepper->space->model->fields; f++) adams->error[e][f] *= integral;
    }
    memcpy(stepper->error, adams->error[SAME], sizeof stepper->error);
}

static ns_status take_step(ns_stepper *stepper, const ns_step *step) {
    ns_space *space = stepper->space;
    Adams *adams = stepper->adams;
    NS_TRY(ns_stabiliser_renew(stepper, step, 0));
    int order = adams->order = ns_error_order(stepper);
    adams->points = order + (order <= ns_past_states(stepper));
    double *rate[HIGHEST + 1] = {step->error}, node[HIGHEST] = {0}, dt = step->dt;
    NS_TRY(find_remainders(stepper, rate + 1));
    for (int j = 1; j < adams->points; j++) node[j] = node[j - 1] - stepper->progress.past.dt[j - 1] / dt;

    ns_phi_term term[HIGHEST + 1];
    term[0] = (ns_phi_term){step->from, dt, 1, {1}};
    for (int j = 0; j < order; j++) {
        Polynomial p = lagrange_polynomial(node, order, node[j]);
        integrate(&p, dt, rate[j + 1], &term[j + 1]);
    }
    space->exponential->combine(space, order + 1, term, NULL, step->to);
    NS_TRY(ns_remainder(space, ns_data_time(stepper, step->t + dt), step->to, rate[0]));
    estimate_errors(stepper, dt, node, rate);
    Polynomial p = lagrange_polynomial(node, order, 1);
    integrate(&p, dt, rate[0], term);
    stepper->largest = space->exponential->combine(space, 1, term, step->to, step->to);
    return NS_OK;
}

double ns_choose_order(ns_stepper *stepper, double error, double allowed) {
    Adams *adams = stepper->adams;
    int order = adams->order, best = order;
    bool accepted = error <= allowed;
    /* Until there are states enough to judge a higher order, it is taken on trust. */
    if (accepted && adams->points == order && order < HIGHEST) best++;
    double shortest = log(error / allowed) / (order + 1) - log(worth_a_change);
    for (int e = LOWER; e <= HIGHER; e++) {
        int other = e == LOWER ? order - 1 : order + 1;
        if (other < 1 || other > adams->points || (e == HIGHER && !accepted)) continue;
        double theirs = ns_relative_error(stepper, adams->error[e]);
        double shortening = log(theirs / allowed) / (other + 1);
        if (shortening < shortest) best = other, error = theirs, shortest = shortening;
    }
    stepper->progress.past.order = best;
    return error;
}

double *ns_remember_step(ns_stepper *stepper, double dt) {
    if (!stepper->adams) return stepper->previous;
    ns_past *past = &stepper->progress.past;
    past->count = ns_min1(ns_past_states(stepper) + 1, ns_min1(ns_max1(past->order, 1), NS_PAST_STATES));
    /* A state that no step will read is the next to be written, while it is still in the cache. */
    int last = (int)past->count - 1;
    double *unused = ns_past_state(stepper, last);
    for (int n = last; n > 0; n--) {
        stepper->earlier[n - 1] = ns_past_state(stepper, n - 1);
        past->dt[n] = past->dt[n - 1], past->t[n] = past->t[n - 1];
    }
    past->dt[0] = dt, past->t[0] = ns_data_time(stepper, stepper->progress.t);
    return unused;
}

/* Its stages count the arrays that it needs. */
const ns_tableau ns_adams = {"adams",
                             take_step,
                             .order = HIGHEST + 1,
                             .error_order = 1,
                             .stages = HIGHEST + NS_PAST_STATES - 1,
                             .stage = (const ns_stage[HIGHEST + NS_PAST_STATES - 1]){{0}},
                             .error = (const double[]){0},
                             .phi_steps = 1};
