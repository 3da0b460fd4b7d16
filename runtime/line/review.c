/* Warns when a mesh is too fine for double precision. */
#include "line/line.h"

#include <float.h>

/* The rate holds the solution's rounding, magnified by the highest derivative. The solve damps that
 * again, but leaves its own rounding of so large a right-hand side. */
void ns_line_review(ns_space *space, double t, double *state) {
    (void)t, (void)state;
    ns_line *line = space->self;
    double resolved =
        space->wavenumber * (space->domain.high[0] - space->domain.low[0]) / (2 * M_PI);
    for (int f = 0; f < space->model->fields && !line->warned; f++) {
        const ns_field *field = &space->model->field[f];
        double noise = DBL_EPSILON * DBL_EPSILON * pow(resolved, field->order);
        if (noise < 1e-7) continue;
        line->warned = true;
        ns_warn(space,
                "round-off may spoil %s: a derivative of order %d on cells of width %.3g magnifies "
                "it to as much as %.0e of the solution; use fewer cells and a higher degree",
                field->name, field->order, space->at.h, fmin(noise, 1));
    }
}
