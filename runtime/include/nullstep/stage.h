/* The sums of a Runge-Kutta stage, which the rate kernel of a line takes row by row. Their loads
 * then hide behind its arithmetic, and the stage's state need never be stored. It is specialised as
 * sweep.h is. */
#pragma once

#include "nullstep/forward.h"

NS_INLINE void copy_row(const ns_vec *from, ns_vec *to) {
    NS_EACH_UNROLLED (column, COLUMNS) to[column] = from[column];
}

/* Where a row starts in any state, in vectors. */
NS_INLINE ptrdiff_t row_start(const ns_stage_sums *sums, int row) {
    return sums->start + (ptrdiff_t)row * COLUMNS;
}

NS_INLINE void add_terms(const ns_term *term, const ns_term *end, ptrdiff_t at, ns_vec *sum) {
    for (; term < end; term++)
        NS_EACH_UNROLLED (column, COLUMNS)
            sum[column] += term->weight * ((const ns_vec *)term->vector)[at + column];
}

NS_INLINE void sum_state(const ns_stage_sums *sums, int row, ns_vec *u) {
    ptrdiff_t at = row_start(sums, row);
    copy_row((const ns_vec *)sums->from + at, u);
    add_terms(sums->moves, sums->adds, at, u);
    if (sums->state) copy_row(u, (ns_vec *)sums->state + at);
}

NS_INLINE void finish_row(const ns_stage_sums *sums, Forward *sweep, int row, ns_vec *result) {
    ptrdiff_t at = row_start(sums, row);
    add_terms(sums->adds, sums->end, at, result);
    copy_row(result, (ns_vec *)sums->out + at);
    if (row >= sweep->of.first && row < sweep->of.end) forward_row(sweep, row, result);
}
