#pragma once

#include "space/program.h"

/* Adds the sizes and tables that nullstep/box_cell.h needs. Returns the number of modes. */
int put_cell_tables(const Problem *problem, Value *file);
