/* FFTW has one planner for the whole process. Our plans, and so our digits, should not depend on
 * what others have told it. This is a header, as only some solvers link FFTW. */
#pragma once

#include <fftw3.h>

/* NULL before FFTW 3.3.9. */
__attribute__((weak)) int
fftw_planner_nthreads(void); /* NOLINT(readability-redundant-declaration) */

/* Returns the number of threads that the host program plans for. */
static inline int ns_planner_enter(void) {
    fftw_make_planner_thread_safe();
    int threads = fftw_planner_nthreads ? fftw_planner_nthreads() : 1;
    if (threads > 1) fftw_plan_with_nthreads(1);
    return threads;
}

/* Sets `plan` by one of FFTW's planning functions, whose last argument, the flags, is left out.
 *
 * Measured plans take longer to find than most runs, and differ from one run to the next. Even an
 * estimate takes them from the host's wisdom, unless it asks for something that they were not made
 * for: here, to conserve memory. A few long transforms have no such plan. The critical section has
 * no name, so that the libraries of several solvers share it. */
#define NS_PLAN(plan, function, ...)                                                               \
    _Pragma("omp critical") do {                                                                   \
        int host_threads = ns_planner_enter();                                                     \
        (plan) = function(__VA_ARGS__, FFTW_ESTIMATE | FFTW_CONSERVE_MEMORY);                      \
        if (!(plan)) (plan) = function(__VA_ARGS__, FFTW_ESTIMATE);                                \
        if (host_threads > 1) fftw_plan_with_nthreads(host_threads);                               \
    }                                                                                              \
    while (0)
