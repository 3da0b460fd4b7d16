/* Bounds the processor time and the memory of a stage of gen, whatever code is running. */
#pragma once

#include "base/fail.h"

#include <stddef.h>

typedef struct Budget {
    const char *work;   /* as in "running the spec" */
    const char *remedy; /* for either overrun */
    int seconds, mebibytes;
    volatile Place place; /* what to blame; the work may move it */
    /* Kept by budget_open. */
    struct Budget *outer;
    double deadline, seconds_spent;
    size_t bytes_spent;
} Budget;

/* Until it is closed, an overrun stops gen with status 2. Budgets nest, and all open ones hold.
 * One that is opened again goes on from what it has spent. */
void budget_open(Budget *budget);
void budget_close(Budget *budget);

void budget_spend(size_t bytes);
/* Stops at the place of the innermost budget, for code that knows no place of its own. */
_Noreturn void budget_refuse(const char *format, ...) PRINTF_LIKE(1);
