/* Restarted GMRES, for what does not separate. */
#include "chebyshev/grid.h"
#include "core/vector.h"

#include <string.h>

enum { DEPTH = 50, MOST_CYCLES = 20 };

ns_status ns_cheb_iterate(ns_cheb *grid, int field, ns_linear_map *map, void *context,
                          double tolerance, double *u) {
    if (!grid->gmres.basis) NS_TRY(ns_gmres_create(grid->space, DEPTH, grid->area, &grid->gmres));
    const double *right = memcpy(grid->work[NS_CHEB_RIGHT], u, grid->area * sizeof *u);
    double enough = tolerance * sqrt(ns_dot(grid->area, right, right));
    /* The stepper reports a solution that is not finite, and says where. */
    if (!isfinite(enough) || enough == 0) return NS_OK;
    for (int cycle = 0; cycle < MOST_CYCLES; cycle++) {
        ns_gmres_residual(&grid->gmres, map, context, right, u);
        if (ns_gmres_cycle(&grid->gmres, map, context, enough, u) <= enough) return NS_OK;
    }
    const ns_field *own = &grid->space->model->field[field];
    return ns_fail(grid->space, NS_DIVERGED,
                   "diverged at t = %.9g: the solve for %s does not converge; %s, or use "
                   "space = \"ldg\"",
                   grid->space->at.t, own->name,
                   own->constrained ? "check that its constraint is elliptic everywhere"
                                    : "take a smaller dt");
}
