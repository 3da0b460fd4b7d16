/* Derivatives of expressions that hold no unknown. They reach the reader as they were written, and
 * are taken exactly unless the expression jumps. */
#pragma once

#include "spec/problem.h"

/* Whether `e`, which is free of unknowns, is discontinuous along an axis. */
bool has_jump(const Problem *problem, Expr *e, int axis);
/* Takes every such derivative by the chain rule. */
Expr *take_known_derivatives(Expr *e);
/* The known G in the terms dx(G) of a rate as it was written. */
Expr *known_flux(Expr *written, int axis);
/* The rate as it was written, with each known G that jumps moved into the derivative that holds
 * its unknown flux. There the jump reaches the faces. */
Expr *with_jumps_in_flux(const Problem *problem, Expr *written);
/* Warns if a derivative in `e` would lose a jump. */
void warn_of_lost_jumps(const Problem *problem, Expr *e, Place place);
