/* The inside of a solver. */
#pragma once

#include "step/stepper.h"

struct ns_solver {
    ns_arena *arena; /* it holds the rest */
    ns_fault *fault;
    ns_space *space;
    ns_stepper *stepper;
    double *parameter;
    bool initial; /* the state is still the spec's initial data */
};

/* Call after writing to the stepper's state or progress directly. */
ns_status ns_state_changed(ns_solver *solver);

/* Passes on the status of a call to the solver, with its message. */
static inline ns_status ns_relay(ns_fault *fault, const ns_solver *solver, ns_status status) {
    return status == NS_OK ? NS_OK : ns_fail(fault, status, "%s", ns_message(solver));
}
