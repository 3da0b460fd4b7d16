/* Warnings for what is valid in a spec, but seldom means what its writer thought. */
#pragma once

#include "spec/values.h"

/* For dx(e, 4), where `weight` is the second argument of the running call. */
void warn_if_not_a_weight(Sandbox *sandbox, Expr *weight, int axis);

/* For max(u) or min(u), which is u itself. */
void warn_of_lone_argument(Sandbox *sandbox, Op op, const Expr *e);

/* Explains h or N in a key that states the problem rather than the method: with a warning, or with
 * a refusal if `allowed` lacks them. The flux of a derivative is part of the method. */
void check_use_of_mesh(const Reader *reader, Expr *e, unsigned allowed);
