/* Exponential Adams methods (Norsett, 1969), with the step and the order chosen as by Shampine and
 * Gordon (1975). A step integrates L exactly, against a polynomial through the remainders N = F - L
 * of the last k states. It evaluates N at that prediction, and corrects to order k + 1.
 *
 * Only states are remembered. Their remainders can be found again, and are after a restart, on a
 * new mesh and under a new a1. */
#include "step/stepper.h"

#include <string.h>

enum { HIGHEST = NS_HIGHEST_ADAMS_ORDER };
/* The estimates of a step: at its own order, and at those beside it. */
enum { SAME, LOWER, HIGHER };
/* Another order must promise a step that is so much longer. */
static const double worth_a_change = 1.03;
/* The sums and tables of a step take as long as so many rates. */
static const double effort_of_sums = 3;

/* Of one step. Polynomials are in the time s, which is 0 at its start and 1 at its end. */
typedef struct {
    /* By power of s, and by node: the Lagrange polynomials of the prediction; and that which the
     * remainder at the end adds. */
    double prediction[HIGHEST][HIGHEST], correction[HIGHEST + 1];
    /* By estimate: what the nodes leave of the remainder at the end, which comes first; and the
     * integral of its polynomial. */
    double difference[NS_MOST_ESTIMATES][HIGHEST + 1], integral[NS_MOST_ESTIMATES];
} Weights;

typedef struct ns_adams_work {
    /* That of step n is in place n % HIGHEST. `holds` is n + 1, or zero for none. */
    double *remainder[HIGHEST], holds[HIGHEST];
    double level[NS_MAX_FIELDS]; /* the a1 that they were found with */
    int order, points;           /* of the last try */
    double node[HIGHEST];
    Weights weights;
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
    if (stepper->tableau->family != NS_ADAMS) return stepper->tableau->error_order;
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

/* Lanes of one loop, so it has no branch: each node's polynomial gains a root at node i, but its
 * own. */
static void add_root(const double *node, int i, bool predicts, double (*basis)[HIGHEST],
                     double *at_end) {
    double slope[HIGHEST], offset[HIGHEST];
    for (int j = 0; j < HIGHEST; j++) {
        double own = j == i;
        slope[j] = (1 - own) / (node[j] - node[i] + own);
        offset[j] = own - node[i] * slope[j];
        at_end[j] *= slope[j] + offset[j];
    }
    for (int m = i + 1 < HIGHEST ? i + 1 : i; m >= 0 && predicts; m--)
        for (int j = 0; j < HIGHEST; j++)
            basis[m][j] = offset[j] * basis[m][j] + (m ? slope[j] * basis[m - 1][j] : 0);
}

static void find_weights(const double *node, int order, int points, Weights *out) {
    *out = (Weights){0};
    int nodes[] = {[SAME] = order, [LOWER] = order - 1, [HIGHER] = points};
    double at_end[HIGHEST], added[HIGHEST + 1] = {1};
    for (int j = 0; j < HIGHEST; j++) out->prediction[0][j] = at_end[j] = 1;
    for (int i = 0;; i++) {
        for (int e = 0; e < NS_MOST_ESTIMATES; e++) {
            if (nodes[e] != i) continue;
            out->difference[e][0] = 1;
            for (int j = 0; j < i; j++) out->difference[e][j + 1] = -at_end[j];
            for (int m = 0; m <= i; m++) out->integral[e] += added[m] / (m + 1);
        }
        if (i == order) memcpy(out->correction, added, sizeof added);
        if (i == points) break;
        add_root(node, i, i < order, out->prediction, at_end);
        double slope = 1 / (1 - node[i]);
        for (int m = i + 1; m >= 0; m--)
            added[m] = slope * ((m ? added[m - 1] : 0) - node[i] * added[m]);
    }
    /* Over the step, e^((1 - s) z) s^m integrates to m! phi_(m + 1)(z). */
    double factorial = 1;
    for (int m = 0; m <= order; m++) {
        out->correction[m] *= factorial;
        for (int j = 0; j < HIGHEST && m < order; j++) out->prediction[m][j] *= factorial;
        factorial *= m + 1;
    }
}

/* They last while the steps and the order do. */
static const Weights *weights_for(ns_stepper *stepper, double dt, int order, int points) {
    Adams *adams = stepper->adams;
    double node[HIGHEST] = {0};
    bool same = order == adams->order && points == adams->points;
    for (int j = 1; j < HIGHEST; j++) {
        node[j] = node[j - 1] - (j < points ? stepper->progress.past.dt[j - 1] / dt : 1);
        same &= node[j] == adams->node[j], adams->node[j] = node[j];
    }
    adams->order = order, adams->points = points;
    if (!same) find_weights(node, order, points, &adams->weights);
    return &adams->weights;
}

/* The correction at each order is the estimate of its prediction's error. `rate` starts with the
 * remainder at the prediction, which becomes its difference. */
static void estimate_errors(ns_stepper *stepper, double dt, double *const *rate) {
    Adams *adams = stepper->adams;
    const Weights *weights = &adams->weights;
    ns_differences differences = {
        dt,
        adams->points + 1,
        NS_MOST_ESTIMATES,
        rate,
        {weights->difference[SAME], weights->difference[LOWER], weights->difference[HIGHER]},
        rate[0]};
    stepper->space->exponential->measure(stepper->space, &differences, adams->error);
    for (int f = 0; f < stepper->space->model->fields; f++) {
        for (int e = 0; e < NS_MOST_ESTIMATES; e++) adams->error[e][f] *= dt * weights->integral[e];
        stepper->error[f] = adams->error[SAME][f];
    }
}

static ns_status take_step(ns_stepper *stepper, const ns_step *step) {
    ns_space *space = stepper->space;
    NS_TRY(ns_stabiliser_renew(stepper, step, 0));
    space->workspace->work.effort += effort_of_sums;
    int order = ns_error_order(stepper);
    double *rate[HIGHEST + 1] = {step->error}, dt = step->dt;
    const Weights *weights =
        weights_for(stepper, dt, order, order + (order <= ns_past_states(stepper)));
    NS_TRY(find_remainders(stepper, rate + 1));
    ns_phi_sum prediction = {dt,    dt,      NULL,     step->from,          order,
                             order, HIGHEST, rate + 1, *weights->prediction};
    space->exponential->combine(space, &prediction, step->to);
    NS_TRY(ns_remainder(space, ns_data_time(stepper, step->t + dt), step->to, rate[0]));
    estimate_errors(stepper, dt, rate);
    ns_phi_sum correction = {dt, dt, step->to, NULL, order + 1, 1, 1, rate, weights->correction};
    stepper->largest = space->exponential->combine(space, &correction, step->to);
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
    past->count =
        ns_min1(ns_past_states(stepper) + 1, ns_min1(ns_max1(past->order, 1), NS_PAST_STATES));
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
                             .phi_steps = 1,
                             .family = NS_ADAMS};
