#include "papers/judge.h"

#include <math.h>

/* A stable run's error is at most this share of its solution. Neither u = 0 nor a solution that
 * has grown can meet it. */
static const double stable_share = 0.1;

static double allowed_difference(const Row *row) {
    const Allowance *wider = &row->allowance;
    return fmax(row->in.tolerance, wider->relative) * fabs(row_target(row)) + wider->absolute;
}

static Grade grade_match(const Row *row, double value) {
    double difference = fabs(value - row_target(row)), target = fabs(row_target(row));
    if (!(difference <= allowed_difference(row))) return FAILED;
    if (difference <= 0.001 * target) return WITHIN_A_THOUSANDTH;
    if (difference <= 0.01 * target) return WITHIN_A_HUNDREDTH;
    return difference <= STATED_TOLERANCE * target ? WITHIN_TOLERANCE : WITHIN_ALLOWANCE;
}

static Grade grade_below(const Row *row, double value) {
    double excess = value - row_target(row);
    if (!(excess <= allowed_difference(row))) return FAILED;
    return excess <= STATED_TOLERANCE * fabs(row_target(row)) ? BELOW_BOUND : WITHIN_ALLOWANCE;
}

Grade judge(const Row *row, Measured measured) {
    if (row->check == SKIP) return NOT_RUN;
    if (measured.status == STATUS_DIVERGED && row->check == UNSTABLE) return FOUND_UNSTABLE;
    if (measured.status == STATUS_DIVERGED && row->check == MARGINAL) return NOT_JUDGED;
    if (measured.status != 0) return FAILED;
    double value = measured.value;
    switch (row->check) {
    case MATCH: return grade_match(row, value);
    case BELOW: return grade_below(row, value);
    case STABLE: return value < stable_share * measured.size ? FOUND_STABLE : FAILED;
    case UNSTABLE: return value > row->in.blow_up ? FOUND_UNSTABLE : FAILED;
    case NOTE: return isfinite(value) ? NOTED : FAILED;
    case MARGINAL: return NOT_JUDGED;
    default: return DRAWN;
    }
}
