/* The implicit solve along each lane, specialised by the constants of the file that includes it:
 * FIELDS, MODES, COLUMNS, RIGHTWARD, LEFTWARD, SHARED and the array `field`.
 *
 * A cell's response takes (r, a, b') to (u, a', b), where r is its right-hand side, a and a' are
 * the messages that go right through its left and right faces, and b and b' those that go left.
 * After the cells up to a face have been eliminated,
 *
 *     a = G b + H a_0 + g      at that face, and
 *     b_0 = E b + F a_0 + f    at the lane's start.
 *
 * At the lane's end these are the response of the lane as a whole. The runtime joins the lanes, and
 * the backward sweep recovers each cell from b' and a_0. With SHARED, all lanes have the same
 * factors, which are then kept as plain doubles. */
#pragma once

#include "nullstep/invert.h"
#include "nullstep/line.h"

enum {
    OWN = FIELDS * MODES,
    MESSAGES = RIGHTWARD + LEFTWARD,
    OUTPUTS = OWN + MESSAGES,
    KNOWN = OWN + RIGHTWARD, /* r and g, which the forward sweep has; b' follows them */
    SPARE = 1,               /* keeps arrays from being empty */
    /* The factors of one row. */
    FORWARD_FACTORS = MESSAGES * KNOWN,
    START_FACTORS = RIGHTWARD * RIGHTWARD,
    BACKWARD_FACTORS = START_FACTORS + (OWN + LEFTWARD) * OUTPUTS,
    ROW_BYTES = (FORWARD_FACTORS + BACKWARD_FACTORS) * (SHARED ? sizeof(double) : sizeof(ns_vec)),
};

#define FOR(index, count)                                                                          \
    NS_UNROLL                                                                                      \
    for (int index = 0; (index) < (count); (index)++)

/* [[H, G], [F, E]]: the messages out of the cells so far, by those that enter them. */
typedef struct {
    ns_vec of[MESSAGES + SPARE][MESSAGES + SPARE];
} LaneResponse;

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

NS_INLINE int state_column(int mode) { return field[mode / MODES] * MODES + mode % MODES; }

NS_INLINE LaneResponse empty_lane(void) {
    LaneResponse lane;
    FOR (i, MESSAGES)
        FOR (j, MESSAGES) lane.of[i][j] = ns_splat(i == j);
    return lane;
}

/* Rewrites a cell's response so that it takes g in the place of a. */
NS_INLINE void absorb_left(const LaneResponse *lane, ns_vec response[OUTPUTS][OUTPUTS],
                           ns_vec merged[OUTPUTS][OUTPUTS]) {
    ns_vec echo[RIGHTWARD + SPARE][OUTPUTS], loop[START_FACTORS + SPARE];
    FOR (i, RIGHTWARD)
        FOR (j, OUTPUTS) {
            echo[i][j] =
                LEFTWARD ? lane->of[i][RIGHTWARD] * response[KNOWN % OUTPUTS][j] : ns_splat(0);
            FOR (k, LEFTWARD - 1)
                echo[i][j] += lane->of[i][RIGHTWARD + k + 1] * response[KNOWN + k + 1][j];
        }
    FOR (i, RIGHTWARD)
        FOR (j, RIGHTWARD) loop[i * RIGHTWARD + j] = (i == j) - echo[i][OWN + j];
    ns_invert(RIGHTWARD, loop);
    FOR (j, OUTPUTS) {
        bool of_g = j >= OWN && j < KNOWN;
        ns_vec arriving[RIGHTWARD + SPARE];
        FOR (i, RIGHTWARD) {
            arriving[i] = of_g ? loop[i * RIGHTWARD + j - OWN] : ns_splat(-0.0);
            if (!of_g)
                FOR (k, RIGHTWARD) arriving[i] += loop[i * RIGHTWARD + k] * echo[k][j];
        }
        FOR (i, OUTPUTS) {
            merged[i][j] = of_g ? ns_splat(-0.0) : response[i][j];
            FOR (k, RIGHTWARD) merged[i][j] += response[i][OWN + k] * arriving[k];
        }
    }
}

NS_INLINE void factor_row(const ns_sweep *sweep, int row, ns_vec response[OUTPUTS][OUTPUTS],
                          LaneResponse *lane) {
    ns_vec merged[OUTPUTS][OUTPUTS], passed[MESSAGES + SPARE][OUTPUTS];
    absorb_left(lane, response, merged);
    FOR (j, OUTPUTS) {
        FOR (i, RIGHTWARD) passed[i][j] = merged[OWN + i][j];
        FOR (i, LEFTWARD) {
            passed[RIGHTWARD + i][j] = ns_splat(-0.0);
            FOR (k, LEFTWARD)
                passed[RIGHTWARD + i][j] +=
                    lane->of[RIGHTWARD + i][RIGHTWARD + k] * merged[KNOWN + k][j];
        }
    }
    void *factors = sweep->factors;
    ptrdiff_t at = forward_start(sweep, row);
    FOR (i, MESSAGES)
        FOR (j, KNOWN) store_factor(factors, at++, passed[i][j]);
    at = backward_start(sweep, row);
    FOR (i, RIGHTWARD)
        FOR (j, RIGHTWARD) store_factor(factors, at++, lane->of[i][j]);
    FOR (i, OWN + LEFTWARD)
        FOR (j, OUTPUTS) store_factor(factors, at++, merged[i < OWN ? i : i + RIGHTWARD][j]);

    LaneResponse next;
    FOR (i, MESSAGES) {
        FOR (j, LEFTWARD) next.of[i][RIGHTWARD + j] = passed[i][KNOWN + j];
        FOR (j, RIGHTWARD) {
            next.of[i][j] = i < RIGHTWARD ? ns_splat(-0.0) : lane->of[i][j];
            FOR (k, RIGHTWARD) next.of[i][j] += passed[i][OWN + k] * lane->of[k][j];
        }
    }
    if (row == sweep->end - 1) {
        ns_vec reaches = *(const ns_vec *)sweep->in_last_row, *whole = sweep->response;
        FOR (i, MESSAGES)
            FOR (j, MESSAGES)
                whole[i * MESSAGES + j] = ns_where(reaches, next.of[i][j], lane->of[i][j]);
    }
    FOR (i, MESSAGES)
        FOR (j, MESSAGES) lane->of[i][j] = next.of[i][j];
}

/* Leaves g and f in the sweep's messages, and each row's g in `carried`. */
static void forward(const ns_sweep *shared, const void *vector) {
    const ns_sweep sweep = *shared;
    const ns_vec(*right)[COLUMNS] = (const ns_vec(*)[COLUMNS])vector;
    ns_vec *carried = sweep.carried, *out = sweep.messages;
    ns_vec sent[MESSAGES + SPARE], next[MESSAGES + SPARE];
    FOR (i, MESSAGES) next[i] = sent[i] = ns_splat(0);
    for (int row = sweep.first; row < sweep.end; row++) {
        ptrdiff_t at = forward_start(&sweep, row);
        ns_vec own[OWN];
        FOR (j, OWN) own[j] = right[row][state_column(j)];
        FOR (i, MESSAGES) sent[i] = next[i];
        FOR (i, MESSAGES) {
            ns_vec sum = ns_splat(-0.0);
            FOR (j, KNOWN)
                sum += load_factor(sweep.factors, at++) * (j < OWN ? own[j] : sent[j - OWN]);
            next[i] = i < RIGHTWARD ? sum : sent[i] + sum;
        }
        FOR (i, RIGHTWARD) *carried++ = sent[i];
    }
    FOR (i, MESSAGES) out[i] = ns_where(*(const ns_vec *)sweep.in_last_row, next[i], sent[i]);
}

static void backward(const ns_sweep *shared, void *vector) {
    const ns_sweep sweep = *shared;
    ns_vec(*solution)[COLUMNS] = vector;
    const ns_vec *carried = sweep.carried;
    ns_vec entering[MESSAGES + SPARE], input[OUTPUTS];
    FOR (i, MESSAGES) entering[i] = ((const ns_vec *)sweep.messages)[i];
    FOR (i, LEFTWARD) input[KNOWN + i] = entering[RIGHTWARD + i];
    for (int row = sweep.end - 1; row >= sweep.first; row--) {
        ptrdiff_t at = backward_start(&sweep, row);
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
