#include "space/chebyshev/refusals.h"

#include "spec/ends.h"
#include "spec/orders.h"

/* A field needs no walls of its own if it is not differentiated, or if it is part of a first-order
 * system whose other fields have them. */
static void check_walls(const Problem *problem, int axis) {
    if (takes_fourier_points(problem, axis)) return;
    for (int f = 0; f < problem->fields.count; f++) {
        const Field *field = &problem->fields.item[f];
        if (field->walled[axis] || field->kind != FIELD_SHOWN ||
            derivatives_taken(field->equation, f, axis) +
                    derivatives_taken(mass_of(problem, f), f, axis) ==
                0)
            continue;
        bool leans = false;
        for (int other = 0; other < problem->fields.count && field->order == 1; other++)
            leans |= problem->fields.item[other].walled[axis] &&
                     !problem->fields.item[other].constrained &&
                     derivatives_taken(field->equation, other, axis) > 0;
        if (leans) continue;
        fail_input(place_of(problem, key_given(problem, "boundary") ? "boundary" : "space"),
                   "%s is periodic along %c, but other fields end in walls there; give it a "
                   "boundary at the %s and the %s, or use space = \"ldg\"",
                   field->name, "xyz"[axis], end_name(axis, 0), end_name(axis, 1));
    }
}

/* Of the domain's length: a point at a wall may be written otherwise than the wall is. */
static const double ROUND_OFF_AT_WALL = 1e-9;

static void check_samples(const Problem *problem, Expr *e, Place place) {
    ExprList nodes = nodes_below(&e, 1);
    EACH (node, nodes) {
        if ((*node)->op == OP_DERIVATIVE && nesting(*node) > MAX_ORDER)
            fail_input(place, "derivatives are nested past the limit of %d; use fewer", MAX_ORDER);
        if ((*node)->op != OP_AT || is_mean(*node)) continue;
        if (problem->dimension > 1)
            fail_input(place, "at() names a point of a line, but the domain is %dD; remove it",
                       problem->dimension);
        double x = default_value(problem, (*node)->arg[1]);
        double low = default_value(problem, problem->domain.along[0].low);
        double high = default_value(problem, problem->domain.along[0].high);
        if (!(x >= low - ROUND_OFF_AT_WALL * (high - low) &&
              x <= high + ROUND_OFF_AT_WALL * (high - low)))
            fail_input(place, "at() asks for x = %g; choose a point within [%g, %g]", x, low, high);
    }
}

void check_chebyshev(const Problem *problem) {
    if (problem->limiter != LIMITER_NONE)
        fail_input(place_of(problem, "limiter"),
                   "limiter: it works cell by cell, and a Chebyshev grid has no cells; remove it, "
                   "or use space = \"ldg\"");
    for (int axis = 0; axis < problem->dimension; axis++) {
        if (problem->mesh[axis].mapping || problem->mesh[axis].pattern.count)
            fail_input(place_of(problem, "mesh"),
                       "mesh: a Chebyshev grid has its own spacing and cannot be graded; remove "
                       "it, or use space = \"ldg\"");
        check_walls(problem, axis);
    }
    for (int f = 0; f < problem->fields.count; f++) {
        const Field *field = &problem->fields.item[f];
        check_samples(problem, add(field->equation, field->source), equation_place(problem, f));
    }
    EACH (integral, problem->integrals)
        check_samples(problem, integral->integrand, place_of(problem, "integrals"));
}
