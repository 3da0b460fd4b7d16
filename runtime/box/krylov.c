/* BiCGStab, preconditioned on the left so that the residual measures the error. */
#include "box/solver.h"

#include "nullstep/simd.h"

/* Of the increment, which is far smaller than the solution. */
#define TOLERANCE 1e-10

enum { MOST_PIECES = 64, SMALLEST_PIECE = 1 << 14 };

typedef struct {
    ns_box_sum sum;
    const double *other;
    size_t vectors, pieces;
    ns_box_dots dots[MOST_PIECES];
} Work;

static void combine_piece(void *context, int piece) {
    Work *work = context;
    const ns_box_sum sum = work->sum;
    const ns_vec *other = (const ns_vec *)work->other;
    ns_vec square = {0}, product = {0};
    size_t end = work->vectors * (size_t)(piece + 1) / work->pieces;
    for (size_t at = work->vectors * (size_t)piece / work->pieces; at < end; at++) {
        ns_vec value = sum.weight[0] * ((const ns_vec *)sum.term[0])[at];
        if (sum.term[1]) value += sum.weight[1] * ((const ns_vec *)sum.term[1])[at];
        if (sum.term[2]) value += sum.weight[2] * ((const ns_vec *)sum.term[2])[at];
        if (sum.out) ((ns_vec *)sum.out)[at] = value;
        square += value * value;
        if (other) product += value * other[at];
    }
    work->dots[piece] = (ns_box_dots){ns_lane_sum(square), ns_lane_sum(product)};
}

ns_box_dots ns_box_combine(const ns_box_space *box, ns_box_sum sum, const double *other) {
    Work work = {sum, other, box->field_size / NS_WIDTH, 1};
    while (work.pieces < MOST_PIECES && box->field_size / work.pieces >= (size_t)2 * SMALLEST_PIECE)
        work.pieces *= 2;
    ns_parallel(box->space, (int)work.pieces, combine_piece, &work);
    ns_box_dots total = {0};
    for (size_t piece = 0; piece < work.pieces; piece++) {
        total.square += work.dots[piece].square;
        total.product += work.dots[piece].product;
    }
    return total;
}

static void precondition(const ns_box_solver *solver, const ns_box_inverse *inverse,
                         const double *in, double *out) {
    inverse->method->apply(solver, inverse->self, in, out);
    if (solver->floats) ns_box_remove_mean(solver->box, out);
}

/* Returns the dots of the result with itself and with `other`. */
static ns_box_dots act(const ns_box_solver *solver, const ns_box_inverse *inverse, const double *in,
                       double *out, const double *other) {
    ns_box_multiply(solver, in, out);
    precondition(solver, inverse, out, out);
    return ns_box_combine(solver->box, (ns_box_sum){NULL, {1}, {out}}, other);
}

int ns_box_iterate(const ns_box_solver *solver, const ns_box_inverse *inverse, double *vector,
                   int limit) {
    const ns_box_space *box = solver->box;
    double *x = solver->work[0], *r = solver->work[1], *shadow = solver->work[2];
    double *p = solver->work[3], *v = solver->work[4], *t = solver->work[5];
    precondition(solver, inverse, vector, r);
    ns_box_copy(box, NULL, 0, x, box->modes);
    double goal = 0, rho = 0, shadow_square = 0;
    for (int iteration = 1; iteration <= limit; iteration++) {
        if (rho == 0) {
            ns_box_copy(box, r, box->modes, p, box->modes);
            rho = shadow_square = ns_box_combine(box, (ns_box_sum){shadow, {1}, {r}}, NULL).square;
        }
        if (iteration == 1) goal = TOLERANCE * TOLERANCE * rho;
        double alpha = rho != 0 ? rho / act(solver, inverse, p, v, shadow).product : 0;
        ns_box_dots left = ns_box_combine(box, (ns_box_sum){r, {1, -alpha}, {r, v}}, NULL);
        if (!isfinite(left.square)) break;
        if (left.square <= goal) {
            ns_box_combine(box, (ns_box_sum){vector, {1, alpha}, {x, p}}, NULL);
            return iteration;
        }
        ns_box_dots dots = act(solver, inverse, r, t, r);
        double omega = dots.product / dots.square;
        ns_box_combine(box, (ns_box_sum){x, {1, alpha, omega}, {x, p, r}}, NULL);
        left = ns_box_combine(box, (ns_box_sum){r, {1, -omega}, {r, t}}, shadow);
        if (left.square <= goal) {
            ns_box_copy(box, x, box->modes, vector, box->modes);
            return iteration;
        }
        double beta = left.product / rho * alpha / omega;
        ns_box_combine(box, (ns_box_sum){p, {1, beta, -beta * omega}, {r, p, v}}, NULL);
        /* Once the shadow is nearly orthogonal to the residual, start afresh. */
        bool lost = left.product * left.product < 1e-24 * left.square * shadow_square;
        rho = lost || !isfinite(beta) ? 0 : left.product;
    }
    return limit + 1;
}
