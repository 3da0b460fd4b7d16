/* The highest derivatives that a field's equation takes of that field, outside multipliers. */
#pragma once

#include "spec/problem.h"

/* One way from the field out through the derivatives. */
typedef struct {
    int axis[MAX_ORDER]; /* innermost first */
    Expr *flux[MAX_ORDER];
    Expr *coefficient;           /* in jets: the product of the slopes on the way */
    int position;                /* the derivatives inside the coefficient */
    bool varies;                 /* whether `position` marks a coefficient that varies in space */
    int varying;                 /* the number of such coefficients on the way */
    bool negated[MAX_ORDER + 1]; /* where minus signs were written, which penalties can tell */
} Path;

typedef enum { SIGN_NEGATIVE = -1, SIGN_MIXED, SIGN_POSITIVE } Sign;

typedef struct {
    int order;
    LIST(Path) paths; /* no two along the same axes */
} Leading;

Leading leading_term(const Problem *problem, int field);

/* On the initial data. A coefficient that vanishes there counts as `if_zero`. */
Sign sign_of(const Problem *problem, Expr *coefficient, Sign if_zero);
/* The sign of c for which u_t = c D^order u decays; for odd orders, that for which waves come in
 * from the right. */
Sign natural_sign(int order);

/* A path such as u_xy, which has no sign of its own, in a term of even order. */
bool is_cross_term(const Path *path, int order);
Sign leading_sign(const Problem *problem, const Leading *leading);

/* Whether the linear terms hold all of the highest derivative. */
bool leads_linearly(const Problem *problem, int field, const Leading *leading);
/* The terms of order 2 to `highest` that are linear in the field with constant coefficients. */
Expr *linear_terms(const Problem *problem, int field, int highest);
