/* Which fields end at walls, and where the flow enters. */
#pragma once

#include "spec/problem.h"

/* The most derivatives along an axis that `e` takes of a field, or of any if `field` is -1. */
int derivatives_taken(Expr *e, int field, int axis);
/* The most that any equation takes of a field, on either of its sides. */
int derivatives_of(const Problem *problem, int field, int axis);
/* In jets: the speed at which a field's own first-order terms carry it inwards through an end. */
Expr *inward_speed(const Problem *problem, int field, int axis, int end);
/* The problem on a sliver of its domain beside an end. */
Problem beside_wall(const Problem *problem, int axis, int end);
/* Whether that speed is positive on part of the wall, on the initial data. */
bool flows_in(const Problem *problem, int field, int axis, int end);
/* `e` with the coordinate of a condition's wall. */
Expr *on_wall(const Problem *problem, const Condition *condition, Expr *e);
/* What a condition measures there, if the fields are these functions; as for with_fields. */
Expr *measured_on_wall(const Problem *problem, const Condition *condition, Expr *const *function);
int conditions_at(const Problem *problem, int field, int axis, int end);
/* Whether a condition is on a field that no equation differentiates across its wall. */
bool is_only_coupled(const Problem *problem, const Condition *condition);
/* Whether such a condition is needed. Beside enough others at its end, it can only repeat them. */
bool is_unreached(const Problem *problem, const Condition *condition);
/* Whether an axis of a Chebyshev grid takes Fourier points: it has no walls. One along which no
 * equation takes a derivative needs neither, and keeps the Gauss-Lobatto points. */
bool takes_fourier_points(const Problem *problem, int axis);
/* The number of axes of a Chebyshev grid that do not. */
int chebyshev_axes(const Problem *problem);
/* Once the conditions are read, decides for the fields and ends that have none. `empty` marks the
 * ends that are named with no condition. */
void settle_ends(Problem *problem, int axis, const bool empty[2]);
