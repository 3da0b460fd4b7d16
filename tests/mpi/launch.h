/* Starts ranks, on this machine alone, over shared memory and loopback. */
#pragma once

#include "cli/files.h"

typedef struct {
    const char *serial, *distributed;
} Programs;

/* Also sets the environment for mpiexec. */
Programs build_both(const char *spec);
/* The two lists, one after the other. */
const char *const *joined(const char *const *first, const char *const *second);
/* With --json. */
Results run_on(int ranks, const char *program, const char *const *options);
/* The same, and the status must be 0. */
Results succeed_on(int ranks, const char *program, const char *const *options);
/* Every value of u, to that share of the largest. */
void assert_alike_outputs(const char *one, const char *other, double share);
