/* Where the data jump or peak, read from the model's interval bounds rather than from samples. */
#pragma once

#include "space/space.h"

/* What the data do between two values of one variable: NS_NO_SWITCH, or one of the others. */
typedef int ns_span_look(void *context, double from, double to);

/* Within this of a switch, rounding decides the side. */
double ns_switch_margin(double at);
/* The first jump or kink after `start`, or `end` if none comes before. */
double ns_first_switch(ns_span_look *look, void *context, double start, double end);

/* Along each axis. All partitions hold both ends. */
struct ns_features {
    ns_partition jumps[NS_AXES]; /* and kinks, of the initial data and of terms that stay put */
    /* Those, cut again until a few samples in each piece can miss nothing: of the terms, and of the
     * initial data too. */
    ns_partition terms[NS_AXES], all[NS_AXES];
};

/* `space` need have no mesh yet. The arena knows if memory has run out. */
ns_features ns_read_features(const ns_space *space, ns_arena *arena);
/* The like of `terms`, at one time, for terms that move. */
ns_partition ns_read_moving_terms(const ns_space *space, int axis, double t, ns_arena *arena);

/* The narrowest piece that is worth telling from a point. */
double ns_finest_width(const ns_space *space, int axis);

/* sampling.c: looks at what the terms do between the mesh's samples at time t. The `last` look
 * warns if that mattered. */
void ns_check_sampling(ns_space *space, double t, bool last);
