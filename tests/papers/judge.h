/* What a row's run has earned. */
#pragma once

#include "papers/table.h"

/* In the order of the report's columns. A match is graded by the tolerance that it met. */
typedef enum {
    WITHIN_A_THOUSANDTH,
    WITHIN_A_HUNDREDTH,
    WITHIN_TOLERANCE,
    WITHIN_ALLOWANCE,
    BELOW_BOUND,
    FOUND_STABLE,
    FOUND_UNSTABLE,
    NOTED,
    NOT_JUDGED,
    NOT_RUN,
    DRAWN,
    FAILED,
} Grade;

typedef struct {
    int status;
    double value; /* the row's measure; NaN if the run gave none */
    double size;  /* the rms of the computed solution, for a `stable` row */
} Measured;

Grade judge(const Row *row, Measured measured);
