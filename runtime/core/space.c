/* What every space may call on: memory and messages. */
#include "core/solver.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

enum { ALIGNMENT = 64, PAGE = 4096 };

struct ns_allocation {
    struct ns_allocation *older;
    size_t number;
};

void *ns_allocate(ns_space *space, size_t count, size_t size) {
    /* Large arrays start at different places within a page, or they would evict one another. */
    size_t number = space->allocations ? space->allocations->number + 1 : 0;
    size_t slack = sizeof(struct ns_allocation) + ALIGNMENT + PAGE;
    bool fits = !space->out_of_memory && (size == 0 || count <= (SIZE_MAX - slack) / size);
    bool large = fits && count * size >= PAGE;
    struct ns_allocation *block =
        fits ? calloc(1, count * size + slack - (large ? 0 : PAGE)) : NULL;
    space->out_of_memory = !block;
    if (!block) return NULL;
    *block = (struct ns_allocation){space->allocations, number};
    space->allocations = block;
    char *start = (char *)(block + 1);
    size_t period = large ? PAGE : ALIGNMENT;
    return start + (number * 7 * ALIGNMENT - (uintptr_t)start) % period;
}

ns_status ns_allocated(ns_space *space) {
    return space->out_of_memory ? ns_fail(space, NS_FAILED, "out of memory; use fewer cells")
                                : NS_OK;
}

ns_status ns_check_memory(ns_space *space, double bytes, double size) {
    enum { OTHER_STATES = 5 };
    const double gib = 1 << 30;
    double needed = bytes + size * sizeof(double) * (space->model->tableau->stages + OTHER_STATES);
    double available = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        available = fmin(available, (double)limit.rlim_cur);
    if (available <= 0 || needed <= available) return NS_OK;
    return ns_fail(
        space, NS_FAILED,
        "this mesh needs about %.1f GiB of memory, but there is only %.1f GiB; use fewer "
        "cells or a lower degree",
        needed / gib, available / gib);
}

void ns_space_destroy(ns_space *space) {
    if (!space) return;
    if (space->ops && space->ops->destroy) space->ops->destroy(space);
    while (space->allocations) {
        struct ns_allocation *block = space->allocations;
        space->allocations = block->older;
        free(block);
    }
    free(space);
}

ns_status ns_fail(ns_space *space, ns_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(space->message, sizeof space->message, format, arguments);
    va_end(arguments);
    return status;
}

void ns_warn(ns_space *space, const char *format, ...) {
    char message[NS_MESSAGE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (space->options.warn) space->options.warn(space->options.context, message);
}

ns_place ns_place_text(const ns_space *space, const double *x) {
    ns_place place;
    if (space->model->dimension == 1)
        snprintf(place.text, sizeof place.text, "x = %.6g", x[0]);
    else if (space->model->dimension == 2)
        snprintf(place.text, sizeof place.text, "(x, y) = (%.6g, %.6g)", x[0], x[1]);
    else
        snprintf(place.text, sizeof place.text, "(x, y, z) = (%.6g, %.6g, %.6g)", x[0], x[1], x[2]);
    return place;
}
