/* Block Thomas elimination on the traces of each lane, specialised by the file that includes it:
 * FIELDS, MODES, COLUMNS, RIGHTWARD, LEFTWARD, SHARED and the array `field`.
 *
 * A cell's response takes (r, a, b') to (u, a', b), where r is its right-hand side, a and a' are
 * the traces that go right through its left and right faces, and b and b' those that go left.
 * After the cells up to a face have been eliminated,
 *
 *     a = G b + H a_0 + g      at that face, and
 *     b_0 = E b + F a_0 + f    at the lane's start.
 *
 * At the lane's end these are the response of the lane as a whole. The runtime solves the interface
 * system, and the backward sweep recovers each cell from b' and a_0. With SHARED, all lanes have
 * the same factors, which are then kept as plain doubles. */
#pragma once

#include "nullstep/forward.h"
#include "nullstep/invert.h"

/* [[H, G], [F, E]]: the traces out of the cells so far, by those that enter them. */
typedef struct {
    ns_vec of[TRACES + SPARE][TRACES + SPARE];
} LaneResponse;

/* A lane while it is being factored. A row takes its response a column at a time, those for a
 * first, so that little has to be kept in registers. */
typedef struct {
    ns_sweep sweep;
    int row;
    LaneResponse before, after;                  /* this row */
    ns_vec inverse_pivot[START_FACTORS + SPARE]; /* of I - G times the response of b to a */
} Factoring;

NS_INLINE void start_lane(Factoring *lane, const ns_sweep *sweep) {
    lane->sweep = *sweep;
    FOR (i, TRACES)
        FOR (j, TRACES) lane->before.of[i][j] = lane->after.of[i][j] = ns_splat(i == j);
}

/* Entry i of G times the response of b to input j. */
NS_INLINE ns_vec fill_in(const Factoring *lane, ns_vec response[OUTPUTS][OUTPUTS], int i, int j) {
    ns_vec sum = ns_splat(-0.0);
    FOR (k, LEFTWARD) sum += lane->before.of[i][RIGHTWARD + k] * response[KNOWN + k][j];
    return sum;
}

/* Stores the factors of input j, with g in the place of a. */
NS_INLINE void take_column(Factoring *lane, ns_vec response[OUTPUTS][OUTPUTS], int j) {
    bool of_g = j >= OWN && j < KNOWN;
    ns_vec arriving[RIGHTWARD + SPARE], merged[OUTPUTS];
    FOR (i, RIGHTWARD) {
        arriving[i] = of_g ? lane->inverse_pivot[i * RIGHTWARD + j - OWN] : ns_splat(-0.0);
        if (!of_g)
            FOR (k, RIGHTWARD)
                arriving[i] +=
                    lane->inverse_pivot[i * RIGHTWARD + k] * fill_in(lane, response, k, j);
    }
    FOR (i, OUTPUTS) {
        merged[i] = of_g ? ns_splat(-0.0) : response[i][j];
        FOR (k, RIGHTWARD) merged[i] += response[i][OWN + k] * arriving[k];
    }
    ptrdiff_t at = backward_start(&lane->sweep, lane->row) + START_FACTORS + j;
    FOR (i, OWN + LEFTWARD)
        store_factor(lane->sweep.factors, at + i * OUTPUTS, merged[i < OWN ? i : i + RIGHTWARD]);

    at = forward_start(&lane->sweep, lane->row) + j;
    FOR (i, TRACES) {
        ns_vec passed = i < RIGHTWARD ? merged[OWN + i] : ns_splat(-0.0);
        if (i >= RIGHTWARD)
            FOR (k, LEFTWARD) passed += lane->before.of[i][RIGHTWARD + k] * merged[KNOWN + k];
        if (j < KNOWN) store_factor(lane->sweep.factors, at + i * KNOWN, passed);
        if (j >= KNOWN) lane->after.of[i][j - OWN] = passed;
        if (of_g)
            FOR (k, RIGHTWARD) lane->after.of[i][k] += passed * lane->before.of[j - OWN][k];
    }
}

/* Takes the columns for a. */
NS_INLINE void start_row(Factoring *lane, ns_vec response[OUTPUTS][OUTPUTS], int row) {
    lane->row = row;
    FOR (i, TRACES)
        FOR (j, TRACES) lane->before.of[i][j] = lane->after.of[i][j];
    FOR (i, RIGHTWARD)
        FOR (j, RIGHTWARD) {
            store_factor(lane->sweep.factors, backward_start(&lane->sweep, row) + i * RIGHTWARD + j,
                         lane->before.of[i][j]);
            lane->after.of[i][j] = ns_splat(-0.0);
            lane->inverse_pivot[i * RIGHTWARD + j] = (i == j) - fill_in(lane, response, i, OWN + j);
        }
    ns_invert(RIGHTWARD, lane->inverse_pivot);
    FOR (j, RIGHTWARD) take_column(lane, response, OWN + j);
}

NS_INLINE void take_row(Factoring *lane, ns_vec response[OUTPUTS][OUTPUTS], int row) {
    start_row(lane, response, row);
    FOR (j, OUTPUTS)
        if (j < OWN || j >= KNOWN) take_column(lane, response, j);
}

NS_INLINE void finish_lane(const Factoring *lane) {
    ns_vec reaches = *(const ns_vec *)lane->sweep.in_last_row, *whole = lane->sweep.response;
    FOR (i, TRACES)
        FOR (j, TRACES)
            whole[i * TRACES + j] = ns_where(reaches, lane->after.of[i][j], lane->before.of[i][j]);
}

static void forward(const ns_sweep *shared, const void *vector) {
    Forward sweep = start_forward(shared);
    for (int row = sweep.of.first; row < sweep.of.end; row++)
        forward_row(&sweep, row, ((const ns_vec(*)[COLUMNS])vector)[row]);
}

static void backward(const ns_sweep *shared, void *vector) {
    const ns_sweep sweep = *shared;
    ns_vec(*solution)[COLUMNS] = vector;
    const ns_vec *carried = sweep.carried;
    ns_vec entering[TRACES + SPARE], input[OUTPUTS];
    FOR (i, TRACES) entering[i] = ((const ns_vec *)sweep.traces)[i];
    FOR (i, LEFTWARD) input[KNOWN + i] = entering[RIGHTWARD + i];
    for (int row = sweep.end - 1; row >= sweep.first; row--) {
        ptrdiff_t at = backward_start(&sweep, row);
        fetch_ahead(&sweep, at, BACKWARD_FACTORS);
        FOR (j, OWN) input[j] = solution[row][state_column(j)];
        FOR (i, RIGHTWARD) {
            input[OWN + i] = carried[(row - sweep.first) * RIGHTWARD + i];
            FOR (j, RIGHTWARD) input[OWN + i] += load_factor(sweep.factors, at++) * entering[j];
        }
        ns_vec output[OWN + LEFTWARD];
        FOR (i, OWN + LEFTWARD) {
            output[i] = ns_splat(-0.0);
            FOR (j, OUTPUTS) output[i] += load_factor(sweep.factors, at++) * input[j];
        }
        FOR (j, OWN) solution[row][state_column(j)] = output[j];
        FOR (i, LEFTWARD) input[KNOWN + i] = output[OWN + i];
        if (row == sweep.end - 1)
            FOR (i, LEFTWARD)
                input[KNOWN + i] = ns_where(*(const ns_vec *)sweep.in_last_row, output[OWN + i],
                                            entering[RIGHTWARD + i]);
    }
}
