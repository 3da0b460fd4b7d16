#include "base/fail.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static void report(Place place, const char *kind, const char *format, va_list arguments) {
    fputs(place.file ? place.file : "gen", stderr);
    if (place.line > 0) fprintf(stderr, ":%d", place.line);
    fprintf(stderr, ": %s: ", kind);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
}

void fail_input(Place place, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    report(place, "error", format, arguments);
    va_end(arguments);
    exit(STATUS_BAD_INPUT);
}

void fail_surroundings(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    report((Place){0}, "error", format, arguments);
    va_end(arguments);
    exit(STATUS_SURROUNDINGS);
}

void warn_input(Place place, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    report(place, "warning", format, arguments);
    va_end(arguments);
}
