/* Errors and warnings. */
#include "core/solver.h"

#include <stdarg.h>
#include <stdio.h>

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
