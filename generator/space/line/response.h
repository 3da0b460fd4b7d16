/* The kernel that takes a cell's inputs to its outputs. */
#pragma once

#include "space/hoist.h"
#include "space/line/local.h"
#include "space/program.h"

/* Names a1, and the sums and differences of its mirrored samples. */
void name_a1(const LocalSystem *local, Kernel *kernel);

/* Of a cell that touches no wall. Returns whether all such cells have the same. */
bool put_response(const LocalSystem *local, FixedTable *fixed, Value *file);
