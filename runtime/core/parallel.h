#pragma once

#include "nullstep/space.h"

typedef void ns_task(void *context, int index);

/* Runs tasks 0 to count - 1 on the space's threads, all in the caller's floating-point mode. Cut
 * the work by its size alone, and results are the same bits at any thread count. */
void ns_parallel(const ns_space *space, int count, ns_task *task, void *context);
