/* Why reading or writing a file failed. Unlike a solver's message, it has room for paths. */
#pragma once

#include "nullstep/space.h"

typedef struct {
    char text[4 * NS_MESSAGE];
} ns_fault;

/* Sets the text, and returns `status`. */
ns_status ns_blame(ns_fault *fault, ns_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

static inline ns_status ns_no_memory(ns_fault *fault) {
    ns_blame(fault, NS_FAILED, "out of memory");
    return NS_FAILED;
}

/* Passes on the status of a call to the solver, with its message. */
static inline ns_status ns_relay(ns_fault *fault, const ns_solver *solver, ns_status status) {
    if (status != NS_OK) ns_blame(fault, status, "%s", ns_message(solver));
    return status;
}
