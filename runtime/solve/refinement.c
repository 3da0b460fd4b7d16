/* Iterative refinement (Wilkinson, 1963). */
#include "solve/krylov.h"

/* A first correction larger than this share of the solution promises too little of the next. */
static const double slowest_contraction = 0.03;

/* Each correction multiplies the error by about the first one's share. Later ones cannot be judged
 * by their size, which the residual's own rounding sets. */
static bool iterate(const ns_iteration *iteration, double *x) {
    double *correction = iteration->work, contraction = 0, error = 1;
    while (error > iteration->tolerance) {
        ns_krylov_residual(iteration, x, correction);
        if (error == 1)
            error = contraction =
                ns_norm(iteration->vectors, correction) / ns_norm(iteration->vectors, x);
        if (contraction > slowest_contraction) return false;
        ns_update(iteration->vectors, (ns_sum){x, {1, 1}, {x, correction}});
        error *= contraction;
    }
    return true;
}

const ns_krylov ns_refinement = {1, iterate};
