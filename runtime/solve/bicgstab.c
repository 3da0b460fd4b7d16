/* BiCGStab (van der Vorst, 1992), for meshes on which the basis of GMRES would not fit. */
#include "solve/krylov.h"

#include <string.h>

/* Once the residual's square has grown so much, the recurrence has no digits left. */
static const double hopeless_growth = 1e10;
/* The cosine between the shadow and the residual below which the iteration breaks down. */
static const double breakdown = 1e-12;

static bool iterate(const ns_iteration *iteration, double *x) {
    const ns_vectors all = iteration->vectors;
    double *r = iteration->work, *shadow = r + all.size, *p = shadow + all.size;
    double *v = p + all.size, *t = v + all.size;
    double size = ns_update(all, (ns_sum){r, {1}, {x}}).square;
    double goal = iteration->tolerance * iteration->tolerance * size, rho = 0, shadow_square = 0;
    memset(x, 0, all.size * sizeof *x);
    for (int uses = 1; uses < iteration->most_uses; uses += 2) {
        if (rho == 0) {
            ns_update(all, (ns_sum){p, {1}, {r}});
            rho = shadow_square = ns_update(all, (ns_sum){shadow, {1}, {r}}).square;
        }
        double alpha = rho / ns_krylov_product(iteration, p, v, shadow).product;
        ns_dots left = ns_update(all, (ns_sum){r, {1, -alpha}, {r, v}});
        if (!(left.square < hopeless_growth * size)) return false;
        if (left.square <= goal) {
            ns_update(all, (ns_sum){x, {1, alpha}, {x, p}});
            return true;
        }
        ns_dots dots = ns_krylov_product(iteration, r, t, r);
        double omega = dots.product / dots.square;
        ns_update(all, (ns_sum){x, {1, alpha, omega}, {x, p, r}});
        left = ns_update(all, (ns_sum){r, {1, -omega}, {r, t}, shadow});
        if (left.square <= goal) return true;
        double beta = left.product / rho * alpha / omega;
        ns_update(all, (ns_sum){p, {1, beta, -beta * omega}, {r, p, v}});
        bool lost = fabs(left.product) < breakdown * sqrt(left.square) * sqrt(shadow_square);
        rho = lost || !isfinite(beta) ? 0 : left.product;
    }
    return false;
}

const ns_krylov ns_bicgstab = {5, iterate};
