/* How gen stops and warns. Every message names a place, a cause and a remedy. */
#pragma once

enum { STATUS_SURROUNDINGS = 1, STATUS_BAD_INPUT = 2, STATUS_DIVERGED = 3 };

typedef struct {
    const char *file; /* or the option that the text came from; NULL if there is no place */
    int line;         /* 0 if unknown */
} Place;

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

_Noreturn void fail_input(Place place, const char *format, ...) PRINTF_LIKE(2);
_Noreturn void fail_surroundings(const char *format, ...) PRINTF_LIKE(1);
void warn_input(Place place, const char *format, ...) PRINTF_LIKE(2);
