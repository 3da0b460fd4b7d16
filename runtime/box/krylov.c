/* BiCGStab, preconditioned on the left so that the residual measures the error. */
#include "box/solver.h"

/* A squared norm below which the iteration would underflow. */
#define NEGLIGIBLE 1e-250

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

ns_box_dots ns_box_combine(const ns_box_space *box, const ns_box_grid *grid, ns_box_sum sum,
                           const double *other) {
    size_t size = ns_box_field_size(box, grid);
    Work work = {sum, other, size / NS_WIDTH, 1};
    while (work.pieces < MOST_PIECES && size / work.pieces >= (size_t)2 * SMALLEST_PIECE)
        work.pieces *= 2;
    ns_parallel(box->space, (int)work.pieces, combine_piece, &work);
    ns_box_dots total = {0};
    for (size_t piece = 0; piece < work.pieces; piece++) {
        total.square += work.dots[piece].square;
        total.product += work.dots[piece].product;
    }
    return total;
}

double ns_box_norm(const ns_box_space *box, const ns_box_grid *grid, const double *field) {
    return sqrt(ns_box_combine(box, grid, (ns_box_sum){NULL, {1}, {field}}, NULL).square);
}

/* It does about as well as conjugate gradients would. */
double ns_box_expected_uses(const ns_box_solver *solver, double condition) {
    return 1 + log(solver->tolerance) / log1p(-2 / (sqrt(condition) + 1));
}

static ns_box_dots combine(const ns_box_solver *solver, ns_box_sum sum, const double *other) {
    return ns_box_combine(solver->box, &solver->box->grid, sum, other);
}

static void precondition(const ns_box_solver *solver, const ns_box_inverse *inverse,
                         const double *in, double *out) {
    inverse->method->apply(solver, inverse->self, in, out);
    if (solver->floats) ns_box_remove_mean(solver->box, out);
}

/* Returns the dots of the result with itself and with `other`. */
static ns_box_dots act(const ns_box_solver *solver, const ns_box_inverse *inverse, const double *in,
                       double *out, const double *other) {
    ns_box_multiply(solver, solver->call, in, out);
    precondition(solver, inverse, out, out);
    return combine(solver, (ns_box_sum){NULL, {1}, {out}}, other);
}

bool ns_box_iterate(const ns_box_solver *solver, const ns_box_inverse *inverse, const double *right,
                    int most_uses) {
    double *x = solver->work[0], *r = solver->work[1], *shadow = solver->work[2];
    double *p = solver->work[3], *v = solver->work[4], *t = solver->work[5];
    precondition(solver, inverse, right, r);
    double size = combine(solver, (ns_box_sum){NULL, {1}, {r}}, NULL).square;
    ns_box_copy(solver->box, size < NEGLIGIBLE ? r : NULL, solver->box->modes, x,
                solver->box->modes);
    if (size < NEGLIGIBLE) return true;

    double goal = solver->tolerance * solver->tolerance * size, rho = 0, shadow_square = 0;
    for (int uses = 1; uses < most_uses; uses += 2) {
        if (rho == 0) {
            ns_box_copy(solver->box, r, solver->box->modes, p, solver->box->modes);
            rho = shadow_square = combine(solver, (ns_box_sum){shadow, {1}, {r}}, NULL).square;
        }
        double alpha = rho / act(solver, inverse, p, v, shadow).product;
        ns_box_dots left = combine(solver, (ns_box_sum){r, {1, -alpha}, {r, v}}, NULL);
        /* The recurrence cannot come back from so far with any digits left. */
        if (!(left.square < 1e10 * size)) return false;
        if (left.square <= goal) {
            combine(solver, (ns_box_sum){x, {1, alpha}, {x, p}}, NULL);
            return true;
        }
        ns_box_dots dots = act(solver, inverse, r, t, r);
        double omega = dots.product / dots.square;
        combine(solver, (ns_box_sum){x, {1, alpha, omega}, {x, p, r}}, NULL);
        left = combine(solver, (ns_box_sum){r, {1, -omega}, {r, t}}, shadow);
        if (left.square <= goal) return true;
        double beta = left.product / rho * alpha / omega;
        combine(solver, (ns_box_sum){p, {1, beta, -beta * omega}, {r, p, v}}, NULL);
        /* Once the shadow is nearly orthogonal to the residual, start afresh. */
        bool lost = fabs(left.product) < 1e-12 * sqrt(left.square) * sqrt(shadow_square);
        rho = lost || !isfinite(beta) ? 0 : left.product;
    }
    return false;
}
