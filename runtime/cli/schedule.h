/* The times of outputs. They depend only on the spec's start, so a restart meets the same ones. */
#pragma once

#include <stdbool.h>

typedef struct {
    double start, end; /* in the model's own time */
    double every;      /* zero for just the end */
    bool backwards;
} ns_schedule;

/* The first output after t, or the end. */
double ns_next_output(const ns_schedule *schedule, double t);
bool ns_is_output_time(const ns_schedule *schedule, double t);
