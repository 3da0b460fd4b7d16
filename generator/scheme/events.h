/* Where known data switch or peak along one variable, read from their graphs by interval bounds. */
#pragma once

#include "expr/bounds.h"

/* Conditions on a slab, as expressions in its ends. Any one of a list is enough. A front that moves
 * in the other variables counts when it enters their ranges. */
typedef struct {
    ExprList switched;   /* the faces lie on different sides of a jump or a kink */
    ExprList may_switch; /* or else one cannot be ruled out between them */
    ExprList hides;      /* with no switch, a few samples across the slab could miss a pulse */
    unsigned axes;       /* a bit for each coordinate that these depend on */
    bool moves;          /* they depend on t */
} Events;

/* `data` may hold unknowns. Only their parts that are free of them are looked at. */
Events find_events(ExprList data, Slab *slab);
