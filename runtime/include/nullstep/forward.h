/* The factors of sweep.h, and its forward sweep, which a rate kernel may take row by row. It is
 * specialised in the same way. */
#pragma once

#include "nullstep/line.h"
#include "nullstep/simd.h"

enum {
    OWN = FIELDS * MODES,
    TRACES = RIGHTWARD + LEFTWARD,
    OUTPUTS = OWN + TRACES,
    KNOWN = OWN + RIGHTWARD, /* r and g, which the forward sweep has; b' follows them */
    SPARE = 1,               /* keeps arrays from being empty */
    /* The factors of one row. */
    FORWARD_FACTORS = TRACES * KNOWN,
    START_FACTORS = RIGHTWARD * RIGHTWARD,
    BACKWARD_FACTORS = START_FACTORS + (OWN + LEFTWARD) * OUTPUTS,
    ROW_BYTES = (FORWARD_FACTORS + BACKWARD_FACTORS) * (SHARED ? sizeof(double) : sizeof(ns_vec)),
};

#define FOR NS_EACH_UNROLLED

NS_INLINE void store_factor(void *factors, ptrdiff_t index, ns_vec value) {
    if (SHARED)
        ((double *)factors)[index] = value[0];
    else
        ((ns_vec *)factors)[index] = value;
}

NS_INLINE ns_vec load_factor(const void *factors, ptrdiff_t index) {
    return SHARED ? ns_splat(((const double *)factors)[index]) : ((const ns_vec *)factors)[index];
}

/* Each sweep's factors lie together, in the order in which it reads them. */
NS_INLINE ptrdiff_t forward_start(const ns_sweep *sweep, int row) {
    return (ptrdiff_t)(row - sweep->first) * FORWARD_FACTORS;
}

NS_INLINE ptrdiff_t backward_start(const ns_sweep *sweep, int row) {
    return forward_start(sweep, sweep->end) + (ptrdiff_t)(sweep->end - 1 - row) * BACKWARD_FACTORS;
}

/* Asks for the factors of a later row. That speeds up a lane that has left the cache, and slows
 * down one that has not. */
NS_INLINE void fetch_ahead(const ns_sweep *sweep, ptrdiff_t start, int count) {
    enum { CACHE = 1 << 20, AHEAD = 2048, LINE = 64 }; /* bytes: of L2, to hide a miss, of a line */
    if (SHARED || sweep->end < CACHE / ROW_BYTES) return;
    const char *later = (const char *)((const ns_vec *)sweep->factors + start) + AHEAD;
    FOR (line, count * (int)sizeof(ns_vec) / LINE)
        __builtin_prefetch(later + (ptrdiff_t)line * LINE);
}

NS_INLINE int state_column(int mode) { return field[mode / MODES] * MODES + mode % MODES; }

typedef struct {
    ns_sweep of;
    ns_vec sent[TRACES + SPARE]; /* g and f */
} Forward;

/* With no sweep, it has no rows. */
NS_INLINE Forward start_forward(const ns_sweep *sweep) {
    return (Forward){.of = sweep ? *sweep : (ns_sweep){0}};
}

/* Leaves the row's g in `carried`; and after the last, g and f in the sweep's traces. */
NS_INLINE void forward_row(Forward *sweep, int row, const ns_vec *right) {
    ptrdiff_t at = forward_start(&sweep->of, row);
    fetch_ahead(&sweep->of, at, FORWARD_FACTORS);
    ns_vec next[TRACES + SPARE], *sent = sweep->sent;
    FOR (i, TRACES) {
        next[i] = i < RIGHTWARD ? ns_splat(-0.0) : sent[i];
        FOR (j, KNOWN)
            next[i] += load_factor(sweep->of.factors, at++) *
                       (j < OWN ? right[state_column(j)] : sent[j - OWN]);
    }
    FOR (i, RIGHTWARD)
        ((ns_vec *)sweep->of.carried)[(row - sweep->of.first) * RIGHTWARD + i] = sent[i];
    if (__builtin_expect(row == sweep->of.end - 1, false))
        FOR (i, TRACES)
            ((ns_vec *)sweep->of.traces)[i] =
                ns_where(*(const ns_vec *)sweep->of.in_last_row, next[i], sent[i]);
    FOR (i, TRACES) sent[i] = next[i];
}
